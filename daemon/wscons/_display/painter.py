"""Drives the C blitter, and gives it the glyphs that it asks for."""

from wscons._core import lib, new_blitter
from wscons._display.surface import Surface
from wscons._emulator import palette, style
from wscons._emulator.dialect import Size
from wscons._emulator.scene import Scene
from wscons._emulator.terminal import Terminal
from wscons._fonts import Typeface


class Painter:
    def __init__(self, surface: Surface, typeface: Typeface, size: Size) -> None:
        self.surface, self.size, self._typeface = surface, size, typeface
        self._blitter = new_blitter(surface.native, *size, typeface.width, typeface.height)
        self._look: object = None

    def paint(self, terminal: Terminal, *, flash: bool = False) -> int:
        return self.paint_scene(Scene(terminal, terminal.grid, terminal.cursor_visible, flash))

    def paint_scene(self, scene: Scene) -> int:
        """Brings the pixels up to date, and returns how many cells that took."""
        blitter = self._blitter
        self._take_look(scene.terminal, scene.flash)
        blitter.cells_drawn = 0
        while not lib.ws_blit(blitter, scene.grid, scene.cursor_visible):
            self._supply_glyph()
        return blitter.cells_drawn

    def _take_look(self, terminal: Terminal, flash: bool) -> None:
        """What changes the picture without changing a cell."""
        inverted, underline_as_colour = terminal.light != flash, terminal.dialect.underline_as_colour
        look = (terminal.palette, inverted, terminal.cursor_shape, terminal.cursor_has_colour, underline_as_colour)
        if look != self._look:
            self._look, blitter = look, self._blitter
            blitter.palette = list(palette.inverted(terminal.palette) if inverted else terminal.palette)
            blitter.cursor_shape = terminal.cursor_shape
            blitter.cursor_has_colour = terminal.cursor_has_colour
            blitter.underline_as_colour = underline_as_colour
            lib.ws_blitter_invalidate(blitter)

    def _supply_glyph(self) -> None:
        wanted = self._blitter.wanted
        coverage = self._typeface.coverage(
            style.characters(wanted.text),
            wide=bool(wanted.flags & lib.WS_WIDE),
            bold=bool(wanted.flags & lib.WS_BOLD),
            italic=bool(wanted.flags & lib.WS_ITALIC),
            underline=bool(wanted.flags & lib.WS_UNDERLINE),
            strike=bool(wanted.flags & lib.WS_STRIKE),
        )
        if not lib.ws_blitter_add_glyph(self._blitter, coverage, len(coverage)):
            raise AssertionError(f"{self._typeface.name} drew a glyph of the wrong size")
