"""Fonts of one-bit pictures, fitted to cells of any size."""

import functools
import unicodedata
from abc import abstractmethod

from wscons._fonts import greys, styles
from wscons._fonts.bitmap import Rows, centred, magnified, to_coverage
from wscons._fonts.font import MAX_HEIGHT, MAX_WIDTH, Cell, Font, Look, snapped

_MOST_DISTORTION = 1.35
_ON_THE_BASELINE = "LMNP"  # categories: letters, marks, numbers and punctuation


class BitmapFont(Font):
    width: int
    height: int

    @abstractmethod
    def glyph(self, text: str) -> Rows | None:
        """The picture of a character, or of a sequence that the font has one for."""

    def glyph_width(self, text: str) -> int:
        return self.width

    def joining_glyph(self, character: str) -> Rows | None:
        return self.glyph(character)

    @functools.cached_property
    def baseline(self) -> int:
        inked = _inked_lines(self.glyph("H") or [])
        return inked.stop if inked else self.height - self.height // 5

    def cells(self) -> list[Cell]:
        scales = range(1, min(MAX_WIDTH // self.width, MAX_HEIGHT // self.height) + 1)
        return [Cell(scale * self.width, scale * self.height, scale * self.baseline) for scale in scales]

    def box_glyph(self, character: str, cell: Cell) -> Rows | None:
        rows = self.joining_glyph(character)
        return rows and magnified(rows, self.width, cell.height // self.height)

    def draw(self, text: str, cell: Cell, look: Look) -> bytes | None:
        rows = self.glyph(text)
        if rows is None:
            return None
        width = self.glyph_width(text)
        if look.wide and width == self.width:
            rows, width = centred(rows, width, 2 * width, self.height), 2 * width
        if look.bold:
            rows = styles.embolden(rows)
        if look.italic:
            rows = styles.slant(rows, width)
        if not cell.borrowed and (width, self.height) == (look.width_of(cell), cell.height):
            return to_coverage(rows, width)
        is_text = not look.wide and unicodedata.category(text[0])[0] in _ON_THE_BASELINE
        return self._fitted(rows, width, cell, look.width_of(cell), on_baseline=is_text)

    def _fitted(self, rows: Rows, width: int, cell: Cell, room: int, *, on_baseline: bool) -> bytes:
        inked = _inked_lines(rows)
        if not inked:
            return bytes(room * cell.height)
        across, down = cell.width / self.width, cell.height / self.height
        across, down = snapped(min(across, down * _MOST_DISTORTION)), snapped(min(down, across * _MOST_DISTORTION))
        if across == 1 > down and len(inked) <= cell.height:
            down = 1  # only blank lines are lost
        new_width, new_height = max(1, min(round(width * across), room)), max(1, round(len(inked) * down))
        lines = greys.split(to_coverage(rows[inked.start : inked.stop], width), width)
        top = cell.baseline - self.baseline * down if on_baseline else (cell.height - self.height * down) / 2
        left, top = (room - new_width) // 2, int(top + inked.start * down)
        return greys.placed(greys.resized(lines, new_width, new_height), left, top, room, cell.height)


def _inked_lines(rows: Rows) -> range:
    inked = [y for y, row in enumerate(rows) if row]
    return range(inked[0], inked[-1] + 1) if inked else range(0)
