import logging
import os
import threading

import pytest

from wscons._log import log, warnings_to
from wscons._os.stderr import Stderr


@pytest.fixture
def printed(monkeypatch, capfd):
    """Logs as the daemon does. The function returns what has gone to standard error."""
    handler = Stderr("wsconsd")
    monkeypatch.setattr("wscons._os.stderr._FLUSH_WAIT", 20)
    monkeypatch.setattr(log, "handlers", [handler])
    monkeypatch.setattr(log, "propagate", False)
    log.setLevel(logging.INFO)
    yield lambda: handler.flush() or capfd.readouterr().err
    log.setLevel(logging.NOTSET)


@pytest.mark.parametrize(("only", "expected"), [(False, "wsconsd: 50% of it\nwsconsd: 100% full\n"), (True, "")])
def test_a_listener_hears_only_warnings_and_may_silence_stderr(printed, only, expected):
    heard = []
    with warnings_to(heard.append, only=only):
        log.info("%d%% of %s", 50, "it")
        log.warning("100% full")
    log.warning("later")
    assert heard == ["100% full"]
    assert printed() == f"{expected}wsconsd: later\n"


def test_a_traceback_goes_to_stderr_and_stays_off_the_screen(printed):
    heard = []
    with warnings_to(heard.append):
        try:
            raise KeyError("lost")
        except KeyError:
            log.exception("it failed")
    assert heard == ["it failed"]
    assert printed().splitlines()[-1] == "KeyError: 'lost'"


def test_a_broken_stderr_does_not_stop_the_daemon(printed, monkeypatch):
    def fail(*_):
        raise BrokenPipeError

    with monkeypatch.context() as patch:
        patch.setattr(os, "write", fail)
        log.warning("lost")
        assert printed() == ""
    log.warning("later")
    assert printed() == "wsconsd: later\n"


def test_a_stalled_stderr_holds_up_nobody_and_the_loss_is_counted(printed, monkeypatch):
    stalled, released, write = threading.Event(), threading.Event(), os.write
    monkeypatch.setattr(os, "write", lambda *arguments: stalled.set() or (released.wait() and write(*arguments)))
    log.info("first")
    assert stalled.wait(20)
    for number in range(250):
        log.info("%d", number)
    released.set()
    assert printed().replace("wsconsd: ", "").splitlines() == [
        "first",
        *map(str, range(200)),
        "50 messages were dropped, because standard error was not being read",
    ]
