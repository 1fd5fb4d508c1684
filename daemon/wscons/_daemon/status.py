"""What `wscons status --json` prints."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from wscons._console.virtual import VirtualConsole
    from wscons._daemon.daemon import Daemon
    from wscons._input.keyboard import Keyboard


def _console_status(daemon: Daemon, console: VirtualConsole) -> dict[str, Any]:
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
        "owner": daemon.owners.of[console].owner,
        "visible": console is daemon.consoles.visible,
        "vt": console.vt,
        "scrollback": terminal.grid.history.count,
        "raw_keys": console in daemon.controls.raw_keys.holders,
        "raw_mouse": console is daemon.controls.raw_mouse.console,
    }


def _keyboard_status(keyboard: Keyboard) -> dict[str, Any]:
    return {
        "keymap": keyboard.state.keymap.name,
        "layout": keyboard.state.layout,
        "locks": keyboard.state.locks._asdict(),
        "repeat_delay": keyboard.repeat_delay,
        "repeat_rate": keyboard.repeat_rate,
    }


def summary_of(daemon: Daemon) -> str:
    """For `systemctl status`."""
    displays = ", ".join(display["name"] for display in daemon.screen.describe()["displays"]) or "no display"
    vts = f", VT {' '.join(map(str, daemon.seat.numbers))}" if daemon.seat else ""
    return f"{len(daemon.consoles)} console{'s' * (len(daemon.consoles) > 1)} on {displays}{vts}"


def status_of(daemon: Daemon) -> dict[str, Any]:
    console, screen, seat, system = daemon.consoles.system, daemon.screen, daemon.seat, daemon.system
    asker = system and system.prompts.asker
    output_bytes = sum(each.output_bytes for each in daemon.consoles)
    return {
        "pid": os.getpid(),
        **screen.describe(),
        "vt": seat and {"number": daemon.consoles.visible.vt, "in_front": seat.in_front},
        "input_devices": seat.devices.describe() if seat else [],
        "keyboard": _keyboard_status(daemon.controls.keyboard) if daemon.controls.has_keyboard else None,
        "consoles": [_console_status(daemon, each) for each in daemon.consoles],
        "capture": ("held" if system.capture.held else "waiting") if system else "off",
        "prompt": system and asker and {"pid": asker.pid, "name": asker.name, "has_keys": system.prompts.has_keys},
        "stack": [
            {"tty": entry.name, "input": entry.takes_input, "backlog": entry.backlog}
            for entry in console.redirection.stack
        ],
        "mirrors": [line.path for line in console.mirrors],
        "recording": daemon.recorder and daemon.recorder.status(),
        "counters": {"output_bytes": output_bytes, "frames": screen.frames, "cells_drawn": screen.cells_drawn},
    }
