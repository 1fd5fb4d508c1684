"""Console 0, which shows the system's messages as well as a login.

Its output goes to the top of the redirection stack, or else to the screen. Its keys go to a prompt, or else to its pty.
"""

import time
from collections.abc import Callable
from functools import partial
from typing import Protocol

from wscons._bindings import Bindings
from wscons._console.endpoint import LogEndpoint
from wscons._console.line import KernelVt, Line
from wscons._console.passthrough import ChangedModes
from wscons._console.redirection import Redirection
from wscons._console.source import ALL_SOURCES, CONSOLE, ECHO, LOG, SYSTEM, VT, Source, with_returns
from wscons._console.target import Throttle
from wscons._console.ttys import Device
from wscons._console.turns import Pieces
from wscons._console.virtual import VirtualConsole
from wscons._emulator.dialect import Size
from wscons._emulator.keyboard import NO_DETAILS
from wscons._emulator.terminal import Terminal
from wscons._events import KeyDetails, KeyPress
from wscons._os.loop import Hook, Loop

Masters = Callable[[str], int | None]  # from an endpoint's name to the pty that it is to have; None for a new one


class Prompt(Protocol):
    """Programs that read the system console, and so compete with the login for keys."""

    def wants_keys(self) -> bool: ...

    def offer(self, keys: bytes) -> bool:
        """True if one of them took the keys."""

    def toggle(self) -> bool:
        """Gives the keys to the other party. False if there is none."""


class SystemConsole(VirtualConsole):
    def __init__(self, loop: Loop, terminal: Terminal, bindings: Bindings, masters: Masters) -> None:
        super().__init__(loop, 0, terminal, masters(CONSOLE))
        self.bindings = bindings
        self.on_output = Hook[[str, bytes]]()  # given the source's name and its output, wherever that goes
        self.on_output.append(self._publish)
        self.on_drain = Hook[[]]()  # every source must deliver what it has
        self.mirrors: list[Line | KernelVt] = []
        self.base: Line | None = None  # a serial line that stands where the screen does
        self.prompt: Prompt | None = None

        self.sources = {name: Source(terminal, name) for name in {*ALL_SOURCES, VT}} | {CONSOLE: self._source}
        self.log_endpoint = LogEndpoint(loop, partial(self.take, LOG), masters(LOG))
        self._missed_modes = ChangedModes()  # by the screen, while the output goes elsewhere
        self.throttle = Throttle()
        self.redirection = Redirection(
            loop,
            self.throttle,
            on_input=self._take_targets_input,
            on_leftover=lambda data: self._route(Source(terminal), [data]),
            on_moved=self._announce,
        )
        for endpoint in (self.endpoint, self.log_endpoint):
            self.redirection.refuse(endpoint.path)
            self.on_drain.append(endpoint.drain)
            self.throttle.on_change.append(endpoint.set_reading)

    def close(self) -> None:
        self.throttle.on_change.clear()
        self.redirection.close()
        self.log_endpoint.close()
        super().close()

    def drain(self) -> None:
        self.on_drain()
        self._follow_window()

    def write(self, source_name: str, data: bytes) -> None:
        self.take(source_name, [data])

    def take(self, source_name: str, pieces: Pieces) -> None:
        """Only the screen is given them one by one, since each call costs a flood's writer time."""
        self._route(self.sources[source_name], pieces)
        data = b"".join(pieces)
        self.output_bytes += len(data)
        self.on_output(source_name, data)
        for mirror in self.mirrors:
            if source_name in mirror.sources:
                mirror.write(data)

    def take_passed_on(self, data: bytes, lines: set[Device]) -> None:
        """Output of /dev/console that `lines` have had already. The real console has answered any query in it."""
        others = [mirror for mirror in self.mirrors if mirror.device not in lines]
        if target := self.redirection.stack.top:
            target.show(SYSTEM, data)
        else:
            self.sources[SYSTEM].show([data], time.monotonic(), answering=False)
            self.on_change()
            if (base := self.base) and base.device not in lines:
                base.write(with_returns(SYSTEM, data) if base.is_raw else data)
        self.output_bytes += len(data)
        self.on_output(SYSTEM, data)
        for mirror in others:
            if SYSTEM in mirror.sources:
                mirror.write(data)

    def hint(self, action: str, effect: str) -> str:
        """The end of a notice, which names a hotkey if the action has one."""
        key = self.bindings.key_for(action)
        return f"; {key} {effect}" if key else ""

    def press(self, press: KeyPress, user: int | None = None, details: KeyDetails = NO_DETAILS) -> None:
        """These two hotkeys are here because they work through `wscons attach` too."""
        action = self.bindings.action_of(press)
        if action == "release-all" and self.redirection.stack:
            self.redirection.release_all(user)
        elif not (action == "toggle-prompt" and user is None and self.prompt and self.prompt.toggle()):
            super().press(press, user, details)

    def send(self, keys: bytes, user: int | None = None, plain: bytes | None = None) -> None:
        """A prompt may be a root shell, so it takes nothing from the owner's programs."""
        plain = keys if plain is None else plain
        if not (user is None and self.prompt and self.prompt.offer(plain)):
            super().send(keys, user)
        elif b"\r" in plain or b"\n" in plain:  # not at each key, or the owner could time the keys of a password
            self.recent.clear()

    def is_prompting(self) -> bool:
        return self.prompt is not None and self.prompt.wants_keys()

    def take_base_input(self, keys: bytes) -> None:
        self._take_targets_input(keys, None)

    def _take_targets_input(self, keys: bytes, user: int | None) -> None:
        self._follow_window()
        try:
            if user is not None:
                self.input_gate.admit(keys, user)
            self.send(keys, user)
        except PermissionError as error:
            self._route(Source(self.terminal), [f"\r\n[wscons: {error.strerror}]\r\n".encode()])
        except OSError:
            pass  # too much is waiting, and a terminal drops such keys too

    def _take_output(self, pieces: Pieces) -> None:
        self.take(CONSOLE, pieces)

    def _publish(self, source_name: str, data: bytes) -> None:
        if source_name != ECHO:
            self.on_public_output(source_name, data)

    def _wanted_window(self) -> Size:
        top = self.redirection.stack.top
        return (top and top.size) or super()._wanted_window()

    def _route(self, source: Source, pieces: Pieces) -> None:
        """A target too gets the pieces one by one, so that costly output ends the source's turn in time."""
        if not self.redirection.stack.top:
            self._show(source, pieces)
            return
        for data in pieces:
            if not (target := self.redirection.stack.top):  # it has just hung up
                self._show(source, [data])
                continue
            if source.name == CONSOLE:
                self._missed_modes.feed(data)
            if withheld := target.show(source.name, data):
                source.show([withheld], time.monotonic())  # they concern this console's keys and answers
                source.stream.give_up()  # the last may have been cut short
                self.on_change()
        self._follow_window()  # nothing tells of a change in a target's size

    def _show(self, source: Source, pieces: Pieces) -> None:
        base = self.base
        if base and (not source.name or source.name in base.sources):
            source.show(pieces, time.monotonic(), answering=False)  # that terminal answers for itself
            data = b"".join(pieces)
            base.write(with_returns(source.name, data) if base.is_raw else data)
            self.on_change()
        else:
            super()._show(source, pieces)

    def _announce(self, target_name: str | None) -> None:
        self._follow_window()
        if not target_name:  # a program that was full-screen may have ended meanwhile
            missed, self._missed_modes = self._missed_modes, ChangedModes()
            self._show(Source(self.terminal), [missed.catch_up(on_alternate_screen=self.terminal.alternate_screen)])
        redirected = f"the console is redirected to {target_name}" + self.hint("release-all", "brings it back")
        self.show_notice(redirected if target_name else "the console is back")
