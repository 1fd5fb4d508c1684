"""A font with its other sizes and its bold and italic styles, which are read on demand from the same folder."""

import contextlib
import os
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from wscons._errors import UserError
from wscons._fonts import installed
from wscons._fonts.font import USUAL_HEIGHT, Cell, Font
from wscons._fonts.formats import read_fonts
from wscons._fonts.installed import sized_name
from wscons._os import disk

_MOST_CHANGE_OF_SHAPE = 1.15

_MAX_SIZES = 32
_SHARED_LETTERS = 3


class Rendering(NamedTuple):
    font: Font
    cell: Cell


class Family:
    def __init__(self, fonts: list[Font], path: str | None) -> None:
        """`fonts` are those of one file, and other sizes and styles are looked for beside `path`."""
        self._fonts, self._path = fonts, path
        self._styles: dict[tuple[Font, bool, bool], Font | None] = {}
        self._renderings: list[Rendering] = []
        self.scalable = fonts[0].scalable
        cells = fonts[0].cells()
        usual = min(cells, key=lambda cell: abs(cell.height - USUAL_HEIGHT)) if self.scalable else cells[0]
        self.natural = Rendering(fonts[0], usual)

    @property
    def renderings(self) -> list[Rendering]:
        """One for each height, smallest first. Pixels are magnified only above the largest size that was drawn."""
        if not self._renderings and self.scalable:
            self._renderings = [Rendering(self.natural.font, cell) for cell in self.natural.font.cells()]
        elif not self._renderings:
            try:
                others = disk.read(self._other_sizes, patience=disk.PATIENTLY) if self._path else []
            except disk.Stalled:
                return self._renderings_of(self._fonts)
            self._renderings = self._renderings_of([*self._fonts, *others])
        return self._renderings

    def _renderings_of(self, fonts: list[Font]) -> list[Rendering]:
        drawn = [Rendering(font, font.cells()[0]) for font in fonts]
        largest = max(cell.height for _, cell in drawn)
        magnified = [
            Rendering(font, cell)
            for font, own in sorted(drawn, key=lambda rendering: -rendering.cell.height)
            if self._has_natural_shape(own)
            for cell in font.cells()
            if cell.height > largest
        ]
        by_height = {rendering.cell.height: rendering for rendering in reversed([*drawn, *magnified])}
        return [by_height[height] for height in sorted(by_height)]

    def within(self, width: int, height: int) -> Rendering:
        """The largest that fits, or else the smallest."""
        if self.natural.cell.height == height and self.natural.cell.width <= width:
            return self.natural
        fitting = [each for each in self.renderings if each.cell.width <= width and each.cell.height <= height]
        return fitting[-1] if fitting else self.renderings[0]

    def in_style(self, font: Font, bold: bool, italic: bool) -> Font | None:
        if (key := (font, bold, italic)) not in self._styles:
            path = font.name if self._path and font not in self._fonts else self._path
            with contextlib.suppress(disk.Stalled):
                self._styles[key] = disk.read(_read_in_style, path, font, bold, italic) if path else None
        return self._styles.get(key)

    def _has_natural_shape(self, cell: Cell) -> bool:
        change = cell.width / cell.height / (self.natural.cell.width / self.natural.cell.height)
        return 1 / _MOST_CHANGE_OF_SHAPE <= change <= _MOST_CHANGE_OF_SHAPE

    def _other_sizes(self) -> list[Font]:
        if not (self._path and _names_height(self._path, self.natural.cell.height)):
            return []
        fonts = _readable(_files_of_other_sizes(self._path))
        return [font for font in fonts if not font.scalable and _names_height(font.name, font.cells()[0].height)]


def _read_in_style(path: str, font: Font, bold: bool, italic: bool) -> Font | None:
    others = _readable(_files_in_style(path, bold, italic))
    return next((other for other in others if _fills_same_cells(font, other)), None)


def _fills_same_cells(font: Font, other: Font) -> bool:
    return font.scalable == other.scalable and (font.scalable or font.cells()[0][:2] == other.cells()[0][:2])


def _names_height(path: str, height: int) -> bool:
    """The number in a name may be something else, such as a code page."""
    name = sized_name(path)
    return name is not None and height in map(int, name.size.split("x"))


def _files_of_other_sizes(path: str) -> list[str]:
    """The files whose names differ from this one's by the size alone."""
    own = sized_name(path)
    if not own:
        return []
    alike = (other for other in _beside(path) if (name := sized_name(other)) and name._replace(size=own.size) == own)
    return list(alike)[:_MAX_SIZES]


def _files_in_style(path: str, bold: bool, italic: bool) -> Iterator[str]:
    """The files that may hold the same font in this style, likeliest first."""
    if name := sized_name(path):
        renamed = [name._replace(after=name.after + "B" * bold + "O" * italic)]  # 8x13B
        if not italic:
            renamed += [name._replace(before=name.before + "Bold"), name._replace(after=name.after[:-1] + "b")]
        yield from (os.path.join(os.path.dirname(path), "".join(other)) for other in renamed if other != name)
    if installed.is_sfnt(path) and (own := installed.describe(path)):
        start = os.path.basename(path)[:_SHARED_LETTERS]
        near = (other for other in _beside(path) if os.path.basename(other).startswith(start))
        style = (bold or own.bold, italic or own.italic)
        faces = [
            face
            for face in installed.describe_all(filter(installed.is_sfnt, near))
            if face.family == own.family and (face.bold, face.italic) == style != (own.bold, own.italic)
        ]
        faces.sort(key=lambda face: (len(face.variant ^ own.variant), face.path))
        yield from (face.path for face in faces)


def _readable(paths: Iterable[str]) -> Iterator[Font]:
    for path in paths:
        with contextlib.suppress(UserError):
            yield from read_fonts(path)


def _beside(path: str) -> list[str]:
    folder, own = os.path.split(path)
    with contextlib.suppress(OSError, ValueError):
        return [os.path.join(folder, name) for name in sorted(os.listdir(folder or ".")) if name != own]
    return []
