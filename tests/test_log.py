import io
import sys

import pytest

from wscons._log import Log, to_stderr


def test_only_warnings_are_printed_unless_someone_listens(capsys):
    log, heard = Log(), []
    with log.heard_by(lambda *message: heard.append(message)):
        log.info("%d%% of %s", 50, "it")
        log.warning("100% full")
    log.info("unheard")
    log.warning("printed")
    assert heard == [("50% of it", False), ("100% full", True)]
    assert capsys.readouterr().err == "printed\n"


@pytest.mark.parametrize(("can_import", "ending"), [(True, "KeyError: 'lost'"), (False, "KeyError('lost')")])
def test_a_traceback_is_no_warning_so_it_stays_off_the_screen(monkeypatch, can_import, ending):
    if not can_import:
        monkeypatch.setitem(sys.modules, "traceback", None)
    log, heard = Log(), []
    with log.heard_by(lambda *message: heard.append(message)):
        try:
            raise KeyError("lost")
        except KeyError:
            log.exception("it failed")
    assert heard[0] == ("it failed", True)
    assert [(text.splitlines()[-1], is_warning) for text, is_warning in heard[1:]] == [(ending, False)]


@pytest.mark.parametrize("error", [BrokenPipeError, ValueError])
def test_a_broken_stderr_does_not_stop_the_daemon(monkeypatch, error):
    tried = []

    class Broken(io.StringIO):
        def write(self, text):
            tried.append(text)
            raise error

    monkeypatch.setattr(sys, "stderr", Broken())
    to_stderr("lost")
    assert tried == ["lost\n"]
