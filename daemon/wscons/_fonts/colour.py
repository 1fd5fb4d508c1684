"""Draws colour emoji. HarfBuzz finds the glyph of a sequence, and its PNG picture. FreeType paints layered glyphs.

The FreeType that comes with freetype-py cannot read PNG, so libpng does that. HarfBuzz depends on libpng.
"""

import ctypes
import functools
import weakref
from ctypes import POINTER, byref, c_char_p, c_int, c_size_t, c_uint, c_uint32, c_void_p
from typing import Any, NamedTuple

import freetype

from wscons._fonts import greys
from wscons._fonts.font import MAX_HEIGHT, Cell, Font, Style
from wscons._fonts.fontfile import refusal

HARFBUZZ, LIBPNG = "libharfbuzz.so.0", "libpng16.so.16"
_READ_ONLY = 1
_REMOVE_INVISIBLES = 8
_PNG_VERSION, _PNG_BGRA = 1, 0x13
_MAX_SIDE = 2 * MAX_HEIGHT
_MAX_LAYERS = 1024
_LEAST_EM = 64  # pixels. A layered glyph is painted large and then shrunk, like a picture

_FUNCTIONS: dict[str, tuple[Any, ...]] = {  # the result, and the arguments
    "hb_blob_create": (c_void_p, c_char_p, c_uint, c_int, c_void_p, c_void_p),
    "hb_blob_get_data": (c_void_p, c_void_p, POINTER(c_uint)),
    "hb_blob_destroy": (None, c_void_p),
    "hb_face_create": (c_void_p, c_void_p, c_uint),
    "hb_face_destroy": (None, c_void_p),
    "hb_font_create": (c_void_p, c_void_p),
    "hb_font_destroy": (None, c_void_p),
    "hb_buffer_create": (c_void_p,),
    "hb_buffer_set_flags": (None, c_void_p, c_int),
    "hb_buffer_add_utf8": (None, c_void_p, c_char_p, c_int, c_uint, c_int),
    "hb_buffer_guess_segment_properties": (None, c_void_p),
    "hb_buffer_get_glyph_infos": (POINTER(c_uint32), c_void_p, POINTER(c_uint)),
    "hb_buffer_destroy": (None, c_void_p),
    "hb_shape": (None, c_void_p, c_void_p, c_void_p, c_uint),
    "hb_ot_color_glyph_reference_png": (c_void_p, c_void_p, c_uint32),
}


class _PngImage(ctypes.Structure):
    _fields_ = (
        ("opaque", c_void_p),
        *((name, c_uint32) for name in ("version", "width", "height", "format", "flags", "colours", "failure")),
        ("message", ctypes.c_char * 64),
    )


class _LayerIterator(ctypes.Structure):
    _fields_ = (("count", c_uint), ("layer", c_uint), ("place", c_void_p))


class _Picture(NamedTuple):
    width: int
    height: int
    channels: list[bytes]  # blue, green and red, each multiplied by the fourth, which is alpha


@functools.cache
def _libraries() -> tuple[Any, Any]:
    harfbuzz = ctypes.CDLL(HARFBUZZ)
    for name, (result, *arguments) in _FUNCTIONS.items():
        function = getattr(harfbuzz, name)
        function.restype, function.argtypes = result, arguments
    return harfbuzz, ctypes.CDLL(LIBPNG)


class ColourFont(Font):
    scalable = has_colour = True

    def __init__(self, name: str, data: bytes, face: Any) -> None:
        self.name, self._data, self._face = name, data, face  # HarfBuzz reads `data` in place
        try:
            self._harfbuzz, self._libpng = _libraries()
        except (OSError, AttributeError):
            raise refusal(name, "colour glyphs need HarfBuzz and libpng", "install libharfbuzz0b") from None
        blob = self._harfbuzz.hb_blob_create(data, len(data), _READ_ONLY, None, None)
        shaping_face = self._harfbuzz.hb_face_create(blob, 0)
        self._font = self._harfbuzz.hb_font_create(shaping_face)
        self._harfbuzz.hb_face_destroy(shaping_face)
        self._harfbuzz.hb_blob_destroy(blob)
        weakref.finalize(self, self._harfbuzz.hb_font_destroy, self._font)

    def cells(self) -> list[Cell]:
        return [Cell(8, 16, 13)]  # it is never the main font, and fills any cell

    def draw(self, text: str, cell: Cell, style: Style) -> bytes | None:
        return None

    def draw_in_colour(self, text: str, width: int, height: int) -> bytes | None:
        glyph = self._first_glyph(text)
        picture = glyph and (self._from_png(glyph) or self._from_layers(glyph, max(height, _LEAST_EM)))
        return _fitted(picture, width, height) if picture else None

    def _first_glyph(self, text: str) -> int:
        """That of the whole sequence, if the font has one. 0 is none."""
        harfbuzz, encoded, count = self._harfbuzz, text.encode(errors="replace"), c_uint()
        buffer = harfbuzz.hb_buffer_create()
        harfbuzz.hb_buffer_set_flags(buffer, _REMOVE_INVISIBLES)
        harfbuzz.hb_buffer_add_utf8(buffer, encoded, len(encoded), 0, len(encoded))
        harfbuzz.hb_buffer_guess_segment_properties(buffer)
        harfbuzz.hb_shape(self._font, buffer, None, 0)
        glyphs = harfbuzz.hb_buffer_get_glyph_infos(buffer, byref(count))
        glyph = int(glyphs[0]) if count.value else 0
        harfbuzz.hb_buffer_destroy(buffer)
        return glyph

    def _from_png(self, glyph: int) -> _Picture | None:
        blob, length = self._harfbuzz.hb_ot_color_glyph_reference_png(self._font, glyph), c_uint()
        start = self._harfbuzz.hb_blob_get_data(blob, byref(length))
        png = ctypes.string_at(start, length.value) if start else b""
        self._harfbuzz.hb_blob_destroy(blob)
        image = _PngImage(version=_PNG_VERSION)
        if not (png and self._libpng.png_image_begin_read_from_memory(byref(image), png, c_size_t(len(png)))):
            return None
        if max(image.width, image.height) > _MAX_SIDE:
            self._libpng.png_image_free(byref(image))
            return None
        image.format, pixels = _PNG_BGRA, ctypes.create_string_buffer(4 * image.width * image.height)
        if not self._libpng.png_image_finish_read(byref(image), None, pixels, 0, None):
            return None
        *colours, alpha = _channels(pixels.raw)
        multiplied = [
            bytes([value * share // 255 for value, share in zip(each, alpha, strict=True)]) for each in colours
        ]
        return _Picture(image.width, image.height, [*multiplied, alpha])

    def _from_layers(self, glyph: int, em: int) -> _Picture | None:
        """COLR version 0. FreeType does not paint version 1."""
        try:
            self._face.set_pixel_sizes(em, em)
            if len(layers := self._layers(glyph)) > _MAX_LAYERS or not all(map(self._is_small, [glyph, *layers])):
                return None
            self._face.load_glyph(glyph, freetype.FT_LOAD_COLOR | freetype.FT_LOAD_NO_HINTING | freetype.FT_LOAD_RENDER)
        except freetype.FT_Exception:
            return None
        bitmap = self._face.glyph.bitmap
        width, height, is_bgra = bitmap.width, bitmap.rows, bitmap.pitch == 4 * bitmap.width
        if not (is_bgra and 0 < min(width, height) <= max(width, height) <= _MAX_SIDE):
            return None
        return _Picture(width, height, _channels(ctypes.string_at(bitmap._FT_Bitmap.buffer, 4 * width * height)))

    def _layers(self, glyph: int) -> list[int]:
        layers, layer, colour, iterator = [], c_uint(), c_uint(), _LayerIterator()
        next_layer = freetype.raw._lib["FT_Get_Color_Glyph_Layer"]  # only some versions of freetype-py declare it
        while next_layer(self._face._FT_Face, glyph, byref(layer), byref(colour), byref(iterator)) & 0xFF:
            layers.append(layer.value)
        return layers

    def _is_small(self, glyph: int) -> bool:
        """Painting an outline that is far too large could take gigabytes."""
        self._face.load_glyph(glyph, freetype.FT_LOAD_NO_HINTING | freetype.FT_LOAD_NO_BITMAP)
        box = self._face.glyph.outline.get_cbox()
        return bool(max(-box.xMin, -box.yMin, box.xMax, box.yMax) <= 64 * _MAX_SIDE)


def _channels(pixels: bytes) -> list[bytes]:
    return [pixels[channel::4] for channel in range(4)]


def _fitted(picture: _Picture, width: int, height: int) -> bytes:
    """As large as fits, in the middle."""
    scale = min(width / picture.width, height / picture.height)
    across, down = max(1, round(picture.width * scale)), max(1, round(picture.height * scale))
    pixels = bytearray(4 * width * height)
    for index, channel in enumerate(picture.channels):
        lines = greys.resized(greys.split(channel, picture.width), across, down)
        pixels[index::4] = greys.placed(lines, (width - across) // 2, (height - down) // 2, width, height)
    return bytes(pixels)
