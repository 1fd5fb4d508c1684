import errno
import json
import termios

import pytest

from tests.running import run
from tests.screens import Screen
from wscons._console.source import Source


def test_queries_are_answered_on_the_endpoint(daemon):
    daemon.program.write("ab⟦6n")
    assert daemon.program.expect("R") == b"\x1b[1;3R"


def test_a_program_that_asks_without_reading_stalls_nothing(daemon):
    daemon.program.write("⟦6n" * 300_000 + "done")
    daemon.see("done".__eq__)
    daemon.client.type("key")
    assert len(daemon.program.expect("key")) < 100_000


def test_long_input_arrives_whole_and_too_much_is_refused(daemon):
    program, text = daemon.program, "0123456789" * 90_000
    daemon.client.type(text)
    with pytest.raises(OSError, match="1 MiB") as caught:
        daemon.client.type(text)
    assert caught.value.errno == errno.ENOBUFS
    daemon.client.type(".")
    assert program.expect(".") == f"{text}.".encode()


@pytest.mark.parametrize(("dialect", "size", "erase"), [("xterm", (24, 80), b"\x7f"), ("sun", (24, 80), b"\b")])
def test_the_pty_follows_the_dialect_as_far_as_the_display_allows(start_daemon, dialect, size, erase):
    fd = start_daemon("--dialect", dialect).program.fd
    assert (termios.tcgetwinsize(fd), termios.tcgetattr(fd)[6][termios.VERASE]) == (size, erase)


@pytest.mark.parametrize(("silence", "text"), [(1, ""), (3, "seen")])
def test_an_unterminated_string_ends_after_a_silence(silence, text):
    screen = Screen()
    source = Source(screen.terminal)
    source.show([b"\x1b]0;never ended"], 100)
    source.show([b"seen"], 100 + silence)
    assert screen.text == text


def test_a_replay_is_reset_with_the_console(start_daemon, tmp_path):
    daemon = start_daemon("--log-dir", tmp_path / "log")
    daemon.program.write("old⟦8m")
    daemon.client.reset()
    daemon.program.write("new")
    replayed = json.loads(run("wscons", "replay", "--format", "json").stdout)
    assert (replayed["lines"][0], replayed["styles"]) == ("new", [])
