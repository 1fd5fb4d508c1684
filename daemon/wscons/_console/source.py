"""A source is one writer of console output. Each has its own parser, so that writers cannot corrupt each other."""

from collections.abc import Callable
from functools import partial

from wscons._console.turns import Pieces, Turn
from wscons._emulator.stream import Stream
from wscons._emulator.terminal import Terminal

# The names are those of the recording.
CONSOLE, SYSTEM, LOG, KERNEL, VT, PROMPT = "console", "system", "log", "kernel", "vt", "prompt"
ECHO = "echo"  # of keys that were typed at a prompt; never recorded
ALL_SOURCES = {CONSOLE, SYSTEM, LOG, KERNEL, PROMPT, ECHO}

STRING_TIMEOUT = 2.0  # seconds of silence after which an unterminated string is given up


def with_returns(source_name: str, data: bytes) -> bytes:
    """Only the login's pty has a line discipline that puts CR before LF."""
    return data if source_name == CONSOLE else data.replace(b"\n", b"\r\n")


def _ignore(_replies: bytes) -> None:
    pass


class Source:
    def __init__(self, terminal: Terminal, name: str = "") -> None:
        self.name, self.stream = name, Stream(terminal)
        self.answer: Callable[[bytes], None] = _ignore  # takes the terminal's replies to this writer
        self._last_shown = 0.0

    def show(self, pieces: Pieces, now: float, *, answering: bool = True) -> None:
        if now - self._last_shown > STRING_TIMEOUT and self.stream.in_string:
            self.stream.give_up()
        self._last_shown = now
        if self.name == CONSOLE and isinstance(pieces, Turn):
            pieces.scan_into(self.stream)
        self.stream.feed_all(map(partial(with_returns, self.name), pieces), self.answer if answering else _ignore)
