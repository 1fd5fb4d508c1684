"""One console: output from its sources goes to the stack or the screen, and input to a prompt or its endpoint."""

import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Protocol

from wscons._console.endpoint import Endpoint
from wscons._console.line import Line
from wscons._console.log_endpoint import LogEndpoint
from wscons._console.redirection import Redirection
from wscons._console.source import ALL_SOURCES, CONSOLE, LOG, VT, Source, with_returns
from wscons._console.throttle import Throttle
from wscons._emulator.dialect import Size
from wscons._emulator.keyboard import encode_key
from wscons._emulator.operations import hard_reset
from wscons._emulator.terminal import Profile, Terminal
from wscons._keys import KeyPress, Modifiers
from wscons._loop import Loop

_REPLY_BACKLOG = 4096  # a program that asks without reading gets no more answers than this
_HOT = Modifiers.CTRL | Modifiers.ALT


class Prompt(Protocol):
    """Programs that read the system console, and so compete with the login for keys."""

    def offer(self, keys: bytes) -> bool:
        """True if one of them took the keys."""

    def toggle(self) -> bool:
        """Gives the keys to the other party. False if there is none."""


class Console:
    """`user` is None for the keyboard, root and the daemon's user; otherwise the uid of the console's owner."""

    def __init__(self, loop: Loop, terminal: Terminal) -> None:
        self.terminal = terminal
        self.observers: list[Callable[[], None]] = []  # told when the screen may have changed
        self.taps: list[Callable[[str, bytes], None]] = []  # shown all output, by source, wherever it goes
        self.drains: list[Callable[[], None]] = []
        self.on_new_term: Callable[[], None] = lambda: None
        self.on_reshaped: Callable[[], None] = lambda: None
        self.on_reset: Callable[[], None] = lambda: None
        self.mirrors: list[Line] = []
        self.base: Line | None = None  # a serial line that stands where the screen does
        self.prompt: Prompt | None = None
        self.output_bytes = 0

        self.sources = {name: Source(terminal, name) for name in {*ALL_SOURCES, VT}}
        self.sources[CONSOLE].answer = self._answer_endpoint
        self.endpoint = Endpoint(loop, partial(self.write, CONSOLE))
        self.log_endpoint = LogEndpoint(loop, partial(self.write, LOG))
        self.throttle = Throttle()
        self.redirection = Redirection(
            loop,
            self.throttle,
            on_input=self._take_targets_input,
            on_leftover=lambda data: self._route(Source(terminal), data),
            on_moved=self._announce,
        )
        for endpoint in (self.endpoint, self.log_endpoint):
            self.redirection.refuse(endpoint.path)
            self.drains.append(endpoint.drain)
            self.throttle.sources.append(endpoint.set_reading)
        self._window: Size | None = None
        self._follow_window()
        self._match_erase()

    def close(self) -> None:
        self.throttle.sources.clear()
        self.redirection.close()
        self.log_endpoint.close()
        self.endpoint.close()

    def drain(self) -> None:
        """Takes in all that has been written so far, so that a request acts after it."""
        for drain in self.drains:
            drain()
        self._follow_window()

    def adopt(self, profile: Profile) -> None:
        """A new size alone leaves the modes of a running program as they are."""
        terminal, term = self.terminal, self.terminal.dialect.term
        if profile._replace(size=None) == terminal.profile._replace(size=None):
            terminal.profile = profile
            return
        terminal.adopt(profile)
        self._match_erase()
        self.on_reshaped()
        if terminal.dialect.term != term:
            self.on_new_term()

    def reset(self) -> None:
        self.sources[CONSOLE].stream.give_up()
        hard_reset(self.terminal)
        self.on_reset()
        self._changed()

    def resize(self, size: Size) -> None:
        if size != self.terminal.size:
            self.terminal.resize(size)
            self._follow_window()
            self.on_reshaped()
        self._changed()

    def write(self, source_name: str, data: bytes) -> None:
        self.output_bytes += len(data)
        for tap in self.taps:
            tap(source_name, data)
        for mirror in self.mirrors:
            if source_name in mirror.sources:
                mirror.write(data)
        self._route(self.sources[source_name], data)

    def show_notice(self, notice: str) -> None:
        """On the screen, wherever the console's output goes."""
        fresh_line = "\n" if self.terminal.grid.x else ""
        self._show(Source(self.terminal), f"{fresh_line}[wscons: {notice}]\n".encode(errors="replace"))

    def press(self, press: KeyPress, user: int | None = None) -> None:
        if press.modifiers == _HOT and press.key == "Home" and self.redirection.stack:
            self.redirection.release_all(user)
        elif not (press.modifiers == _HOT and press.key == "End" and user is None and self._toggle_prompt()):
            if press.key == "Backspace":
                self._match_erase()  # agetty and login put DEL back, whatever the terminal
            with suppress(OSError):
                self.send(encode_key(self.terminal, press), user)

    def send(self, keys: bytes, user: int | None = None) -> None:
        """A prompt may be a root shell, so it takes nothing from the owner's programs. Raises OSError when full."""
        if not (user is None and self.prompt and self.prompt.offer(keys)):
            self.endpoint.send(keys)

    def _toggle_prompt(self) -> bool:
        return self.prompt is not None and self.prompt.toggle()

    def _take_targets_input(self, keys: bytes, user: int | None) -> None:
        self._follow_window()
        with suppress(OSError):
            self.send(keys, user)

    def take_base_input(self, keys: bytes) -> None:
        self._take_targets_input(keys, None)

    def _follow_window(self) -> None:
        """Nothing tells of a change in a target's size, so this looks whenever there is traffic."""
        top = self.redirection.stack.top
        window = (top and top.size) or self.terminal.size
        if window != self._window:
            self._window = window
            self.endpoint.set_size(window)

    def _match_erase(self) -> None:
        terminal = self.terminal
        self.endpoint.set_erase(terminal.dialect.keys.plain["Backspace"].encode(), utf8=terminal.encoding == "utf-8")

    def _route(self, source: Source, data: bytes) -> None:
        if target := self.redirection.stack.top:
            target.write(data)
            self._follow_window()
        else:
            self._show(source, data)

    def _show(self, source: Source, data: bytes) -> None:
        replies, base = source.show(data, time.monotonic()), self.base
        if base and (not source.name or source.name in base.sources):
            base.write(with_returns(source.name, data) if base.is_raw else data)  # that terminal answers for itself
        elif replies:
            source.answer(replies)
        self._changed()

    def _answer_endpoint(self, replies: bytes) -> None:
        if self.endpoint.unread < _REPLY_BACKLOG:
            with suppress(OSError):
                self.endpoint.send(replies)

    def _announce(self, target_name: str | None) -> None:
        self._follow_window()
        redirected = f"the console is redirected to {target_name}; Ctrl-Alt-Home brings it back"
        self.show_notice(redirected if target_name else "the console is back")

    def _changed(self) -> None:
        for observer in self.observers:
            observer()
