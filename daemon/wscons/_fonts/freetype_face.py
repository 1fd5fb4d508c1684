"""What outlines and bitmaps both need of a FreeType face."""

import codecs
import ctypes
from typing import Any

import freetype

from wscons._fonts.bitmap import to_coverage
from wscons._fonts.greys import Lines

# A font that fails on one of these is refused.
ESSENTIAL_CHARACTERS = [chr(code) for code in range(0x21, 0x7F)]

_UNIMPLEMENTED_FEATURE = 0x07


class Face:
    def __init__(self, native: Any) -> None:
        self.native = native
        self._codec: str | None = None
        if native.charmaps and all(charmap.encoding != freetype.FT_ENCODING_UNICODE for charmap in native.charmaps):
            native.set_charmap(native.charmaps[0])
            self._codec = _codec_of(native)

    def index(self, text: str) -> int:
        """The number of a character's glyph, or 0."""
        if len(text) != 1:
            return 0
        if self._codec is None:
            return int(self.native.get_char_index(ord(text)))
        code = text.encode(self._codec, "ignore")
        return int(self.native.get_char_index(code[0])) if len(code) == 1 else 0

    def advance(self, flags: int) -> int:
        """That of an ordinary narrow character, or 0 if it has none."""
        for index in filter(None, map(self.index, "0MA ")):
            self.native.load_glyph(index, flags)
            return int(self.native.glyph.advance.x)
        return 0

    def rendered_lines(self) -> Lines:
        """The bitmap of the glyph that was loaded last."""
        bitmap = self.native.glyph.bitmap
        width, pitch = bitmap.width, bitmap.pitch
        if not (width and bitmap.rows):
            return []
        depth = {freetype.FT_PIXEL_MODE_MONO: 1, freetype.FT_PIXEL_MODE_GRAY: 8}.get(bitmap.pixel_mode)
        # The public `buffer` builds a list, one byte at a time.
        buffer = bitmap._FT_Bitmap.buffer
        if not depth or not buffer or 8 * pitch < depth * width:
            raise freetype.FT_Exception(_UNIMPLEMENTED_FEATURE)
        data = ctypes.string_at(buffer, bitmap.rows * pitch)
        if depth == 1:
            data, pitch = to_coverage([int.from_bytes(data)], 8 * len(data)), 8 * pitch
        return [data[start : start + width] for start in range(0, len(data), pitch)]


def _codec_of(native: Any) -> str:
    """For an X11 font that is not in Unicode's order, such as KOI8-R."""
    encoding, registry = ctypes.c_char_p(), ctypes.c_char_p()
    freetype.raw._lib.FT_Get_BDF_Charset_ID(native._FT_Face, ctypes.byref(encoding), ctypes.byref(registry))
    first, second = ((part.value or b"").decode("ascii", "ignore") for part in (registry, encoding))
    for name in f"{first}-{second}", second:
        try:
            "A".encode(name, "ignore")
        except (LookupError, ValueError):
            continue
        return codecs.lookup(name).name
    return "ascii"
