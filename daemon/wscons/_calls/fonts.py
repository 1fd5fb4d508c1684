"""Handles the calls that change the font. Only root may make them: FreeType parses a file with the daemon's rights."""

from wscons._calls.server import Answer, Request
from wscons._console.virtual import VirtualConsole
from wscons._fonts.fontfile import read_font_file
from wscons._os import disk
from wscons._screen.fonts import Fonts, FontSource

_UNNAMED = "(unnamed)"


class FontCalls:
    def __init__(self, fonts: Fonts) -> None:
        self._fonts = fonts

    def load(self, request: Request, console: VirtualConsole) -> Answer:
        name, size = request.optional("name", str), request.optional("size", int)
        disk.require()
        if request.fds:
            name = name or _UNNAMED
            self._fonts.load(FontSource(name, read_font_file(name, request.fd)), size)
        else:
            self._fonts.load(None if name is None else FontSource(name), size)
        return self._font_in_force()

    def resize(self, request: Request, console: VirtualConsole) -> Answer:
        self._fonts.resize(request.get("size", int))
        return self._font_in_force()

    def zoom(self, request: Request, console: VirtualConsole) -> Answer:
        self._fonts.zoom(request.get("steps", int))
        return self._font_in_force()

    def _font_in_force(self) -> Answer:
        typeface = self._fonts.typeface
        return Answer({"name": typeface.name, "width": typeface.width, "height": typeface.height})
