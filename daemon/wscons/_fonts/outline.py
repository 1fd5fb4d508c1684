"""TrueType and OpenType fonts, anti-aliased at any size."""

import ctypes
import math

import freetype

from wscons._fonts import greys
from wscons._fonts.font import MAX_HEIGHT, MAX_WIDTH, Cell, Font, Look, snapped
from wscons._fonts.fontfile import CHOOSE_ANOTHER, REINSTALL, refusal
from wscons._fonts.freetype_face import ESSENTIAL_CHARACTERS, Face

_MIN_HEIGHT = 8
_SLANT = 0.2
_MOST_PIXELS_IN_A_DRAWN_EM = 64
_LARGEST_GLYPH = 4  # ems. Rendering a damaged outline could take a gigabyte
_ON_CURVE = 1
_UNIT = 0x10000  # of a matrix

_UNHINTED = freetype.FT_LOAD_NO_BITMAP | freetype.FT_LOAD_NO_HINTING
# FreeType's own hinter runs none of the font's programs.
_HINTED = freetype.FT_LOAD_NO_BITMAP | freetype.FT_LOAD_TARGET_LIGHT | freetype.FT_LOAD_FORCE_AUTOHINT


class OutlineFont(Font):
    scalable = True

    def __init__(self, name: str, face: Face) -> None:
        self.name, self._face = name, face
        native = face.native
        em = native.units_per_EM
        if not 0 < em <= 2 * (native.ascender - native.descender) <= 8 * em or native.ascender <= 0:
            raise refusal(name, "the height of its lines makes no sense", REINSTALL)
        # In ems.
        self._ascent, self._line = native.ascender / em, (native.ascender - native.descender) / em
        self._advance = face.advance(freetype.FT_LOAD_NO_SCALE) / em or 0.5
        if not 0.1 <= self._advance <= 2:
            raise refusal(name, f"its characters are {self._advance:.2g} ems wide", CHOOSE_ANOTHER)
        for index in filter(None, map(face.index, ESSENTIAL_CHARACTERS)):
            native.load_glyph(index, freetype.FT_LOAD_NO_SCALE)
        self._is_pixel_art, self._drawn_em = self._look_for_pixels()

    def cells(self) -> list[Cell]:
        cells = (
            Cell(max(1, round(self._advance * self._em(height))), height, self._baseline(height))
            for height in range(_MIN_HEIGHT, MAX_HEIGHT + 1)
        )
        return [cell for cell in cells if cell.width <= MAX_WIDTH]

    def draw(self, text: str, cell: Cell, look: Look) -> bytes | None:
        if not (index := self._face.index(text)):
            return None
        try:
            return self._render(index, cell, look)
        except freetype.FT_Exception:
            return None

    def _look_for_pixels(self) -> tuple[bool, int | None]:
        """Whether its outlines trace pixels, as Unifont's do, which hinting would distort; and how many make an em."""
        native = self._face.native
        native.load_glyph(self._face.index("S") or native.num_glyphs // 2, freetype.FT_LOAD_NO_SCALE)
        outline = native.glyph.outline
        if not all(tag & _ON_CURVE for tag in outline.tags):
            return False, None
        grain = math.gcd(native.units_per_EM, *(value for point in outline.points for value in point))
        pixels = native.units_per_EM // grain
        return True, pixels if _MIN_HEIGHT <= pixels <= _MOST_PIXELS_IN_A_DRAWN_EM else None

    def _em(self, height: int) -> int:
        """In pixels. The very top and bottom of a line are seldom inked, so it may be a little too tall."""
        return max(1, int(height / self._line + 0.3))

    def _baseline(self, height: int) -> int:
        return min(height, round(height * self._ascent / self._line))

    def _em_and_baseline(self, cell: Cell, look: Look) -> tuple[int, int]:
        em = self._em(cell.height)
        if not cell.borrowed:
            return em, cell.baseline
        em = max(1, min(em, int((cell.width + 0.5) / self._advance)))
        if self._drawn_em:
            em = round(self._drawn_em * snapped(em / self._drawn_em))
        centred = round((cell.height - em * self._line) / 2 + em * self._ascent)
        return em, centred if look.wide else cell.baseline

    def _render(self, index: int, cell: Cell, look: Look) -> bytes | None:
        native, room = self._face.native, look.width_of(cell)
        em, baseline = self._em_and_baseline(cell, look)
        native.set_pixel_sizes(em, em)
        native.load_glyph(index, _UNHINTED if self._is_pixel_art else _HINTED)
        slot = native.glyph
        if slot.format != freetype.FT_GLYPH_FORMAT_OUTLINE:
            return None
        outline = ctypes.byref(slot.outline._FT_Outline)
        if look.bold:
            # In 64ths of a pixel. The strokes of wide characters lie close together.
            strength = (32 if look.wide else 64) * max(1, em // 20)
            freetype.FT_Outline_EmboldenXY(outline, freetype.FT_Pos(strength), freetype.FT_Pos(0))
        if look.italic:
            _transform(outline, shear=_SLANT)
        box = slot.outline.get_cbox()
        width, advance = (box.xMax - box.xMin) / 64, slot.advance.x / 64
        if max(width, (box.yMax - box.yMin) / 64) > _LARGEST_GLYPH * em:
            return None
        if squeezed := width > room:
            freetype.FT_Outline_Translate(outline, freetype.FT_Pos(-box.xMin), freetype.FT_Pos(0))
            _transform(outline, squeeze=room / width)
        slot.render(freetype.FT_RENDER_MODE_NORMAL)
        centred = squeezed or not advance  # a mark has no width of its own
        left = (room - slot.bitmap.width) // 2 if centred else slot.bitmap_left + round((room - advance) / 2)
        return greys.placed(self._face.rendered_lines(), left, baseline - slot.bitmap_top, room, cell.height)


def _transform(outline: object, *, shear: float = 0, squeeze: float = 1) -> None:
    matrix = freetype.Matrix(int(squeeze * _UNIT), int(shear * _UNIT), 0, _UNIT)
    freetype.FT_Outline_Transform(outline, ctypes.byref(matrix))
