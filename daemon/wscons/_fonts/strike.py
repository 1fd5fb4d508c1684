"""One size of a BDF, PCF or OTB font."""

import functools

import freetype

from wscons._fonts import greys
from wscons._fonts.bitmap import Rows
from wscons._fonts.bitmap_font import BitmapFont
from wscons._fonts.font import MAX_HEIGHT, MAX_WIDTH
from wscons._fonts.fontfile import require_cell
from wscons._fonts.freetype_face import ESSENTIAL_CHARACTERS, Face

_COVERAGE_TO_DIGIT = b"0" * 128 + b"1" * 128


class StrikeFont(BitmapFont):
    def __init__(self, name: str, face: Face, number: int) -> None:
        self.name, self._face, self._number = name, face, number
        native = face.native
        native.select_size(number)
        listed = native.available_sizes[number]
        self._ascent = native.size.ascender >> 6
        self.height = self._ascent - (native.size.descender >> 6) or listed.height
        self.width = face.advance(freetype.FT_LOAD_DEFAULT) >> 6 or listed.width
        require_cell(name, self.width, self.height)
        # A strike of an OTB font may lack glyphs that its others have.
        if not native.is_sfnt:
            for index in filter(None, map(face.index, ESSENTIAL_CHARACTERS)):
                native.load_glyph(index, freetype.FT_LOAD_DEFAULT)
                face.rendered_lines()

    def glyph(self, text: str) -> Rows | None:
        return self._picture(text)[0]

    def glyph_width(self, text: str) -> int:
        return self._picture(text)[1]

    def joining_glyph(self, character: str) -> Rows | None:
        return self.glyph(character) if self._lines_join and self.glyph_width(character) == self.width else None

    @functools.cached_property
    def _lines_join(self) -> bool:
        """Nothing makes the glyphs of these formats as large as the cell."""
        upright, flat = self.glyph("│") or [0], self.glyph("─") or []
        return all(upright) and (1 << self.width) - 1 in flat

    def _picture(self, text: str) -> tuple[Rows | None, int]:
        native = self._face.native
        if not (index := self._face.index(text)):
            return None, self.width
        try:
            native.select_size(self._number)
            native.load_glyph(index, freetype.FT_LOAD_DEFAULT)
            slot = native.glyph
            if slot.bitmap.width > 2 * MAX_WIDTH or slot.bitmap.rows > 2 * MAX_HEIGHT:
                return None, self.width
            lines = self._face.rendered_lines()
        except freetype.FT_Exception:
            return None, self.width
        advance = slot.advance.x >> 6
        width = 2 * self.width if advance >= 1.5 * self.width else self.width
        left = slot.bitmap_left + (width - advance) // 2 if advance else slot.bitmap_left % width
        coverage = greys.placed(lines, left, self._ascent - slot.bitmap_top, width, self.height)
        return [int(line, 2) for line in greys.split(coverage.translate(_COVERAGE_TO_DIGIT), width)], width
