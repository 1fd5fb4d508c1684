"""What `wscons status --json` prints."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from wscons._daemon.daemon import Daemon


def status_of(daemon: Daemon) -> dict[str, Any]:
    console, screen, seat, system = daemon.console, daemon.screen, daemon.seat, daemon.system
    terminal, layout, typeface = console.terminal, screen.display.surface.layout, screen.typeface
    asker = system and system.prompts.asker
    return {
        "pid": os.getpid(),
        "displays": [
            {
                "name": screen.display.name,
                "width": layout.width,
                "height": layout.height,
                "bits_per_pixel": 8 * layout.bytes_per_pixel,
            }
        ],
        "font": {"name": typeface.name, "width": typeface.width, "height": typeface.height},
        "vt": seat and {"number": seat.vt.number, "in_front": seat.vt.in_front},
        "input_devices": seat.keyboards.describe() if seat else [],
        "consoles": [
            {
                "number": 0,
                "name": "console",
                "tty": console.endpoint.path,
                "dialect": terminal.dialect.name,
                "encoding": terminal.encoding,
                "term": terminal.dialect.term,
                "size": terminal.size._asdict(),
                "reverse_video": terminal.profile.reverse_video,
                "owner": daemon.ownership.owner,
            }
        ],
        "capture": ("held" if system.capture.held else "waiting") if system else "off",
        "prompt": system and asker and {"pid": asker.pid, "name": asker.name, "has_keys": system.prompts.has_keys},
        "stack": [
            {"tty": entry.name, "input": entry.takes_input, "backlog": entry.backlog}
            for entry in console.redirection.stack
        ],
        "mirrors": [line.path for line in console.mirrors],
        "recording": daemon.recorder and daemon.recorder.status(),
        "counters": {"output_bytes": console.output_bytes, "frames": screen.frames, "cells_drawn": screen.cells_drawn},
    }
