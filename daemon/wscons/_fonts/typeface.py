"""Choosing a source for each character's picture, and dressing it for its cell."""

import functools
import unicodedata
from collections.abc import Callable, Iterable

from wscons._fonts import greys, styles
from wscons._fonts.bitmap import Rows, centred, erase, rectangle, stroke_thickness, to_coverage
from wscons._fonts.blocks import draw_block, is_block
from wscons._fonts.boxes import draw_box, is_box
from wscons._fonts.builtin import BUILTIN
from wscons._fonts.font import Cell, Font, Look
from wscons._fonts.lanes import Lanes, measure_lanes

CACHE_BYTES = 1 << 20
_ENTRY_OVERHEAD = 400  # bytes, about
_LEAST_HEIGHT_TO_BORROW = 8  # shrunk any further, a glyph is a smudge


class Typeface:
    """A picture for every character: the font's, else a computed one, a fallback's, the built-in one or a hollow box.

    `companion` gives the family's bold or italic font, and `fallbacks` the fonts to borrow from.
    """

    def __init__(
        self,
        font: Font,
        cell: Cell,
        companion: Callable[[bool, bool], Font | None],
        fallbacks: Callable[[], Iterable[Font]],
    ) -> None:
        self.name, self.width, self.height = font.name, cell.width, cell.height
        self._font, self._cell, self._companion, self._fallbacks = font, cell, companion, fallbacks
        entries = CACHE_BYTES // (2 * cell.width * cell.height + _ENTRY_OVERHEAD)
        self._cached_cluster = functools.lru_cache(entries)(self._cluster)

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
        """One cell's picture of a base character and its marks: a byte per pixel, 0 to 255, top row first."""
        look = Look(wide, bold, italic)
        coverage = self._cached_cluster(text or " ", look)
        if underline:
            coverage = styles.underlined(coverage, look.width_of(self._cell), self._cell)
        if strike:
            coverage = styles.struck(coverage, look.width_of(self._cell), self._cell)
        return coverage

    def _cluster(self, text: str, look: Look) -> bytes:
        """The longest start of `text` that has a picture, under whichever of the remaining marks have one."""
        text = text[0] + "".join(filter(_is_visible_mark, text[1:]))
        for length in range(len(text), 0, -1):
            if picture := self._glyph(text[:length], look):
                marks = (self._glyph(mark, look) for mark in text[length:])
                return functools.reduce(greys.overlay, filter(None, marks), picture)
        return self._hollow_box(look.width_of(self._cell))

    def _glyph(self, text: str, look: Look) -> bytes | None:
        composed = unicodedata.normalize("NFC", text)
        # A few single characters have no composed form but a sequence.
        lent = composed if len(composed) == 1 else text
        return self._native(text, look) or self._native(composed, look) or self._borrowed(lent, look)

    def _native(self, text: str, look: Look) -> bytes | None:
        width = look.width_of(self._cell)
        if is_box(text) or is_block(text):
            return to_coverage(centred(self._joining_glyph(text), self.width, width, self.height), width)
        if text != " " and (picture := self._styled(text, look)):
            return picture
        return bytes(width * self.height) if len(text) == 1 and unicodedata.category(text) == "Zs" else None

    def _borrowed(self, text: str, look: Look) -> bytes | None:
        if len(text) > 1 or self.height < _LEAST_HEIGHT_TO_BORROW:
            return None
        cell = self._cell._replace(borrowed=True)
        borrowed = (font.draw(text, cell, look) for font in self._fallbacks())
        return next(filter(None, borrowed), None) or BUILTIN.draw(text, cell, look)

    def _styled(self, text: str, look: Look) -> bytes | None:
        """From the companion that has the most of the look. The rest of it is made up."""
        for bold, italic in (True, True), (False, True), (True, False):
            if bold <= look.bold and italic <= look.italic and (font := self._companion(bold, italic)):
                rest = Look(look.wide, look.bold and not bold, look.italic and not italic)
                if picture := font.draw(text, self._cell, rest):
                    return picture
        return self._font.draw(text, self._cell, look)

    def _joining_glyph(self, character: str) -> Rows:
        if rows := self._font.box_glyph(character, self._cell):
            return rows
        return draw_box(character, *self._lanes) if is_box(character) else draw_block(character, *self._cell[:2])

    @functools.cached_property
    def _lanes(self) -> tuple[Lanes, Lanes]:
        return measure_lanes(lambda character: self._font.box_glyph(character, self._cell), self.width, self.height)

    def _hollow_box(self, width: int) -> bytes:
        def inset(extra: int) -> Rows:
            side, end = self.width // 6 + extra, self.height // 6 + extra
            return rectangle(width, self.height, range(side, width - side), range(end, self.height - end))

        return to_coverage(erase(inset(0), inset(stroke_thickness(self.width, self.height))), width)


def _is_visible_mark(mark: str) -> bool:
    """Unifont has labelled boxes for joiners and variation selectors, which must not cover the character."""
    name = unicodedata.name(mark, "")
    return unicodedata.category(mark) != "Cf" and "VARIATION SELECTOR" not in name and "JOINER" not in name
