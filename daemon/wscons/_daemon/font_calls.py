"""The calls that change the font. Each changes every console, and FreeType parses the file with the daemon's rights."""

from __future__ import annotations

from typing import TYPE_CHECKING

from wscons._control.server import Answer, Handler, Request
from wscons._fonts.files import choose_file
from wscons._fonts.loading import choose_font

if TYPE_CHECKING:
    from wscons._daemon.daemon import Daemon

_UNNAMED = "(unnamed)"


class FontCalls:
    def __init__(self, daemon: Daemon) -> None:
        self._daemon = daemon
        self.handlers: dict[str, Handler] = {"load_font": self._load, "set_font_size": self._resize, "zoom": self._zoom}

    def _load(self, request: Request) -> Answer:
        self._daemon.owners.require_trust(request)
        name, size = request.optional("name", str), request.optional("size", int)
        if request.fds:
            self._daemon.fonts.load(choose_file(name or _UNNAMED, request.fd), size)
        else:
            self._daemon.fonts.load(None if name is None else choose_font(name), size)
        return self._font_in_force()

    def _resize(self, request: Request) -> Answer:
        self._daemon.owners.require_trust(request)
        self._daemon.fonts.resize(request.get("size", int))
        return self._font_in_force()

    def _zoom(self, request: Request) -> Answer:
        self._daemon.owners.require_trust(request)
        self._daemon.fonts.zoom(request.get("steps", int))
        return self._font_in_force()

    def _font_in_force(self) -> Answer:
        typeface = self._daemon.fonts.typeface
        return Answer({"name": typeface.name, "width": typeface.width, "height": typeface.height})
