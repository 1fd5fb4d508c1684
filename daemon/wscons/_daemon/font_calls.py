"""The calls that change the font."""

from __future__ import annotations

from typing import TYPE_CHECKING

from wscons._control.server import Handler

if TYPE_CHECKING:
    from wscons._daemon.daemon import Daemon


class FontCalls:
    def __init__(self, daemon: Daemon) -> None:
        self._daemon = daemon
        self.handlers: dict[str, Handler] = {}
