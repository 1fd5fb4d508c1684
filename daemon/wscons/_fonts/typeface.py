"""Choosing a source for each character's picture, and dressing it for its cell."""

import functools
import unicodedata

from wscons._fonts import builtin, styles
from wscons._fonts.bitmap import Rows, centred, erase, overlay, rectangle, stroke_thickness, to_coverage
from wscons._fonts.blocks import draw_block, is_block
from wscons._fonts.boxes import draw_box, is_box
from wscons._fonts.lanes import Lanes, measure_lanes
from wscons._fonts.psf import PsfFont


class Typeface:
    """A picture for every character: the font's, else a computed one, else the built-in one, else a hollow box."""

    def __init__(self, name: str, font: PsfFont | None) -> None:
        self.name = name
        self.width = font.width if font else builtin.WIDTH
        self.height = font.height if font else builtin.HEIGHT
        self._font = font

    def coverage(
        self,
        text: str,
        *,
        wide: bool = False,
        bold: bool = False,
        italic: bool = False,
        underline: bool = False,
        strike: bool = False,
    ) -> bytes:
        """One cell's picture of a base character and its marks: a byte per pixel, 0 or 255, top row first."""
        width = 2 * self.width if wide else self.width
        rows = self._cluster(text or " ")
        if rows is None:
            rows = self._hollow_box(width)
        else:
            if wide:
                rows = centred(rows, self.width, width, self.height)
            if bold and not _joins_neighbours(text[:1]):
                rows = styles.embolden(rows)
            if italic and not _joins_neighbours(text[:1]):
                rows = styles.slant(rows, width)
        if underline:
            rows = styles.underlined(rows, width)
        if strike:
            rows = styles.struck(rows, width)
        return to_coverage(rows, width)

    def _cluster(self, text: str) -> Rows | None:
        """The longest start of `text` that has a picture, under whichever of the remaining marks have one."""
        for length in range(len(text), 0, -1):
            start = text[:length]
            rows = self._glyph(start) or self._glyph(unicodedata.normalize("NFC", start))
            if rows:
                return functools.reduce(overlay, filter(None, map(self._glyph, text[length:])), rows)
        return None

    def _glyph(self, text: str) -> Rows | None:
        if text == " ":
            return [0] * self.height
        if rows := self._font_glyph(text):
            return rows
        if len(text) > 1:
            return None
        if is_box(text):
            return draw_box(text, *self._lanes)
        if is_block(text):
            return draw_block(text, self.width, self.height)
        if unicodedata.category(text) == "Zs":
            return [0] * self.height
        if self.width >= builtin.WIDTH and self.height >= builtin.HEIGHT and (rows := builtin.glyph(text)):
            return centred(rows, builtin.WIDTH, self.width, self.height)
        return None

    def _font_glyph(self, text: str) -> Rows | None:
        if self._font is None:
            return None
        # Short of glyphs, Debian's fonts show double, heavy and dashed lines as light ones. We can draw the real thing.
        return self._font.own_glyph(text) if is_box(text) else self._font.glyph(text)

    @functools.cached_property
    def _lanes(self) -> tuple[Lanes, Lanes]:
        return measure_lanes(self._font_glyph, self.width, self.height)

    def _hollow_box(self, width: int) -> Rows:
        def inset(extra: int) -> Rows:
            side, end = self.width // 6 + extra, self.height // 6 + extra
            return rectangle(width, self.height, range(side, width - side), range(end, self.height - end))

        return erase(inset(0), inset(stroke_thickness(self.width, self.height)))


def _joins_neighbours(character: str) -> bool:
    return is_box(character) or is_block(character)
