"""Handles the calls about the daemon as a whole: its status, its settings and reloading."""

import os
from collections.abc import Callable
from typing import Any, NamedTuple

from wscons._calls.server import Answer, Request
from wscons._capture.capture import Capture
from wscons._config.settings import LiveSettings
from wscons._console.consoles import Consoles
from wscons._console.logins import Logins
from wscons._console.virtual import VirtualConsole
from wscons._input.keyboard import Keyboard
from wscons._prompts.prompts import Prompts
from wscons._recording.recorder import Recorder
from wscons._screen.screen import Screen
from wscons._seat.seat import Seat
from wscons._ui.controls import Controls


class Status(NamedTuple):
    """Asks each part about itself."""

    consoles: Consoles
    logins: Logins
    screen: Screen
    seat: Seat
    keyboard: Keyboard
    controls: Controls
    capture: Capture | None
    prompts: Prompts | None
    recorder: Recorder | None

    def summary(self) -> str:
        """For `systemctl status`."""
        displays = ", ".join(display["name"] for display in self.screen.describe()["displays"]) or "no display"
        vts = f", VT {' '.join(map(str, self.seat.numbers))}" if self.seat.numbers else ""
        return f"{len(self.consoles)} console{'s' * (len(self.consoles) > 1)} on {displays}{vts}"

    def describe(self) -> dict[str, Any]:
        """What `wscons status --json` prints."""
        system, screen, seat = self.consoles.system, self.screen, self.seat
        output_bytes = sum(console.output_bytes for console in self.consoles)
        return {
            "pid": os.getpid(),
            **screen.describe(),
            "vt": {"number": self.consoles.visible.vt, "in_front": seat.in_front} if seat.numbers else None,
            "input_devices": seat.describe_devices(),
            "keyboard": self._describe_keyboard() if self.keyboard.is_loaded else None,
            "locked_by": self.controls.lock.uid,
            "consoles": list(map(self._describe_console, self.consoles)),
            "capture": ("held" if self.capture.system.held else "waiting") if self.capture else "off",
            "prompt": self.prompts and self.prompts.describe(),
            "stack": [
                {"tty": entry.name, "input": entry.takes_input, "backlog": entry.backlog}
                for entry in system.redirection.stack
            ],
            "mirrors": [line.path for line in system.mirrors],
            "recording": self.recorder and self.recorder.status(),
            "counters": {"output_bytes": output_bytes, "frames": screen.frames, "cells_drawn": screen.cells_drawn},
        }

    def _describe_console(self, console: VirtualConsole) -> dict[str, Any]:
        terminal = console.terminal
        return {
            "number": console.number,
            "name": console.name,
            "tty": console.endpoint.path,
            "dialect": terminal.dialect.name,
            "encoding": terminal.encoding,
            "term": terminal.dialect.term,
            "size": terminal.size._asdict(),
            "reverse_video": terminal.profile.reverse_video,
            "owner": self.logins.of[console].owner,
            "visible": console is self.consoles.visible,
            "vt": console.vt,
            "scrollback": terminal.grid.history.count,
            "raw_keys": console in self.controls.raw_keys.clients,
            "raw_mouse": console is self.controls.raw_mouse.console,
        }

    def _describe_keyboard(self) -> dict[str, Any]:
        keyboard = self.keyboard
        return {
            "keymap": keyboard.state.keymap.name,
            "layout": keyboard.state.layout,
            "locks": keyboard.state.locks._asdict(),
            "repeat_delay": keyboard.repeat_delay,
            "repeat_rate": keyboard.repeat_rate,
        }


class DaemonCalls:
    def __init__(self, status: Status, settings: LiveSettings, reload: Callable[[], list[str]]) -> None:
        self._status, self._settings, self._reload = status, settings, reload

    def status(self, request: Request, console: VirtualConsole) -> Answer:
        return Answer(self._status.describe())

    def settings(self, request: Request, console: VirtualConsole) -> Answer:
        return Answer(dict(self._settings.current.origins))

    def reload(self, request: Request, console: VirtualConsole) -> Answer:
        return Answer(self._reload())
