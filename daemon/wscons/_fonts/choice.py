"""Picks the size of a chosen font: the size that the user gave, or a size that is readable on the monitor."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Literal, NamedTuple

from wscons._errors import UserError
from wscons._fonts.fallbacks import Fallbacks
from wscons._fonts.family import Family, Rendering
from wscons._fonts.font import MAX_HEIGHT, MAX_WIDTH, USUAL_HEIGHT, Font
from wscons._fonts.typeface import Typeface
from wscons._os import disk

_USUAL_DPI = 100
_USUAL_LINES = 1080
_PLAUSIBLE_DPI = (50, 700)
_TELEVISION_MM = 900  # anything as wide is watched from afar
_ASPECT_RATIO_AS_MM = (160,)  # some monitors and projectors claim to be 16 by 9 centimetres
_STEP = 4

LEAST_GRID = (20, 4)  # columns and rows


class Panel(NamedTuple):
    width: int
    height: int
    width_mm: int = 0

    def holds(self, cols: int, rows: int, cell_width: int, cell_height: int) -> bool:
        return cols * cell_width <= self.width and rows * cell_height <= self.height

    @property
    def readable_height(self) -> int:
        """Of a cell that is half as wide. Readable comes second to 80x24 cells, except on the smallest panels."""
        wanted = max(USUAL_HEIGHT, _STEP * round(USUAL_HEIGHT * self._density / _STEP))
        least = 12 if self.holds(40, 12, 6, 12) else 8
        return max(least, min(wanted, self.width // 40, self.height // 24))

    @property
    def _density(self) -> float:
        if 0 < self.width_mm < _TELEVISION_MM and self.width_mm not in _ASPECT_RATIO_AS_MM:
            dpi = 25.4 * self.width / self.width_mm
            if _PLAUSIBLE_DPI[0] <= dpi <= _PLAUSIBLE_DPI[1]:
                return dpi / _USUAL_DPI
        return min(self.width, self.height) / _USUAL_LINES


def _until_stalled(fonts: Iterator[Font]) -> Iterator[Font]:
    with suppress(disk.Stalled):
        yield from fonts


class Choice(NamedTuple):
    family: Family
    # What the size of the file that was named means.
    own_size: Literal["kept", "preferred", "ignored"]

    def of_size(self, height: int | None) -> Rendering:
        if height is None:
            return self.family.natural
        if not 1 <= height <= MAX_HEIGHT:
            raise UserError(f"bad font size {height}", f"give a cell's height in pixels, from 1 to {MAX_HEIGHT}")
        return self.family.within(MAX_WIDTH, height)

    def for_panel(self, panel: Panel) -> Rendering:
        natural, wanted = self.family.natural, panel.readable_height
        if self.own_size == "kept" or not (panel.width and panel.height) or self._prefers_own_size(panel):
            return natural
        if natural.cell.height == wanted:
            return natural
        renderings = self.family.renderings
        roomy = [each for each in renderings if each.cell.height <= wanted or panel.holds(80, 24, *each.cell[:2])]
        return min(reversed(roomy), key=lambda each: abs(each.cell.height - wanted), default=renderings[0])

    def typeface(self, rendering: Rendering, fallbacks: Fallbacks) -> Typeface:
        font, cell = rendering
        return Typeface(
            font,
            cell,
            lambda bold, italic: self.family.in_style(font, bold, italic),
            lambda wanted: _until_stalled(
                other.within(*cell[:2]).font for other in fallbacks.families(wanted, smooth_first=font.scalable)
            ),
            lambda wanted: _until_stalled(other.natural.font for other in fallbacks.in_colour(wanted)),
        )

    def _prefers_own_size(self, panel: Panel) -> bool:
        """Installers write the usual height whatever the panel, so only another one shows that someone has chosen."""
        width, height = self.family.natural.cell[:2]
        too_small = panel.readable_height > max(height, USUAL_HEIGHT)
        chosen = self.own_size == "preferred" and height != USUAL_HEIGHT
        return chosen and not too_small and panel.holds(*LEAST_GRID, width, height)
