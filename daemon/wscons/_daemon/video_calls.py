"""A/UX's video calls, and screenshots."""

from __future__ import annotations

from typing import TYPE_CHECKING

from wscons._control.server import Answer, Handler, Request

if TYPE_CHECKING:
    from wscons._daemon.daemon import Daemon


class VideoCalls:
    def __init__(self, daemon: Daemon) -> None:
        self._daemon = daemon
        self.handlers: dict[str, Handler] = {"screenshot": self._screenshot}

    def _screenshot(self, request: Request) -> Answer:
        self._daemon.owners.visible_console(request)
        width, height, rgb = self._daemon.screen.capture()
        return Answer({"width": width, "height": height}, rgb)
