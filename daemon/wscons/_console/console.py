"""One console: output from its sources goes to the stack or the screen, and input goes to its endpoint."""

import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial

from wscons._console.capture import Capture, answer_reader
from wscons._console.endpoint import Endpoint
from wscons._console.redirection import Redirection
from wscons._emulator.dialect import Size
from wscons._emulator.keyboard import encode_key
from wscons._emulator.operations import hard_reset
from wscons._emulator.stream import Stream
from wscons._emulator.terminal import Profile, Terminal
from wscons._keys import KeyPress, Modifiers
from wscons._loop import Loop

STRING_PATIENCE = 2.0  # seconds of silence after which an unterminated string is given up
_REPLY_BACKLOG = 4096  # a program that asks without reading gets no more answers than this
_RECALL_KEY, _RECALL_KEY_NAME = ("Home", Modifiers.CTRL | Modifiers.ALT), "Ctrl-Alt-Home"


class Source:
    """One writer's way onto the screen."""

    def __init__(
        self, terminal: Terminal, answer: Callable[[bytes], None] = lambda _: None, *, through_tty: bool = False
    ) -> None:
        """`answer` takes replies to this writer. `through_tty` says that its CRs have been put before its LFs."""
        self.answer = answer
        self.stream, self._through_tty = Stream(terminal), through_tty
        self._last_shown = 0.0

    def show(self, data: bytes) -> bytes:
        """Returns the terminal's replies."""
        now = time.monotonic()
        if now - self._last_shown > STRING_PATIENCE and self.stream.in_string:
            self.stream.give_up()
        self._last_shown = now
        return self.stream.feed(data if self._through_tty else data.replace(b"\n", b"\r\n"))


class Console:
    def __init__(self, loop: Loop, terminal: Terminal) -> None:
        self._loop, self.terminal = loop, terminal
        self.observers: list[Callable[[], None]] = []  # told when the screen may have changed
        self.on_new_term: Callable[[], None] = lambda: None
        self.output_bytes = 0
        self._endpoint_source = Source(terminal, self._answer_endpoint, through_tty=True)
        self.endpoint = Endpoint(loop, partial(self._output, self._endpoint_source))
        self.capture: Capture | None = None
        self.redirection = Redirection(
            loop,
            on_input=self._send_if_room,
            on_leftover=lambda data: self._route(Source(terminal), data),
            on_moved=self._announce,
        )
        self.redirection.refuse(self.endpoint.path)
        self.endpoint.set_size(terminal.size)
        self._match_erase()

    def start_capture(self) -> None:
        self.capture = Capture(self._loop, partial(self._output, Source(self.terminal, answer_reader)))
        self.redirection.refuse(self.capture.path)

    def close(self) -> None:
        if self.capture:
            self.capture.close()
        self.redirection.close()
        self.endpoint.close()

    def drain(self) -> None:
        """Takes in all that has been written so far, so that a request acts after it."""
        self.endpoint.drain()
        if self.capture:
            self.capture.drain()

    def adopt(self, profile: Profile) -> None:
        """A new size alone leaves the modes of a running program as they are."""
        terminal, term = self.terminal, self.terminal.dialect.term
        if profile._replace(size=None) == terminal.profile._replace(size=None):
            terminal.profile = profile
            return
        terminal.adopt(profile)
        self._match_erase()
        if terminal.dialect.term != term:
            self.on_new_term()

    def reset(self) -> None:
        self._endpoint_source.stream.give_up()
        hard_reset(self.terminal)
        self._changed()

    def resize(self, size: Size) -> None:
        self.terminal.resize(size)
        self.endpoint.set_size(size)
        self._changed()

    def press(self, press: KeyPress) -> None:
        if self.redirection.stack and (press.key, press.modifiers) == _RECALL_KEY:
            self.redirection.release_all()
            return
        if press.key == "Backspace":
            self._match_erase()  # agetty and login put DEL back, whatever the terminal
        self._send_if_room(encode_key(self.terminal, press))

    def _match_erase(self) -> None:
        terminal = self.terminal
        self.endpoint.set_erase(terminal.dialect.keys.plain["Backspace"].encode(), utf8=terminal.encoding == "utf-8")

    def _send_if_room(self, data: bytes) -> None:
        with suppress(OSError):
            self.endpoint.send(data)

    def _output(self, source: Source, data: bytes) -> None:
        self.output_bytes += len(data)
        self._route(source, data)

    def _route(self, source: Source, data: bytes) -> None:
        if target := self.redirection.stack.top:
            target.write(data)
            return
        replies = source.show(data)
        if replies:
            source.answer(replies)
        self._changed()

    def _answer_endpoint(self, replies: bytes) -> None:
        if self.endpoint.unread < _REPLY_BACKLOG:
            self._send_if_room(replies)

    def _announce(self, target_name: str | None) -> None:
        redirected = f"the console is redirected to {target_name}; {_RECALL_KEY_NAME} brings it back"
        self.show_notice(redirected if target_name else "the console is back")

    def show_notice(self, notice: str) -> None:
        """On the screen, wherever the console's output goes."""
        fresh_line = "\n" if self.terminal.grid.x else ""
        Source(self.terminal).show(f"{fresh_line}[wscons: {notice}]\n".encode())
        self._changed()

    def _changed(self) -> None:
        for observer in self.observers:
            observer()
