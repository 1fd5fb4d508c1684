"""Opening a font with FreeType. It gets a copy in memory: a mapped file that shrinks would kill the process."""

import io
import struct

import freetype

from wscons._fonts.font import USUAL_HEIGHT, Font
from wscons._fonts.fontfile import CHOOSE_ANOTHER, REINSTALL, refusal
from wscons._fonts.freetype_face import Face
from wscons._fonts.outline import OutlineFont
from wscons._fonts.strike import StrikeFont

_MAX_STRIKES = 64
_SFNT_HEADER = struct.Struct(">4xH6x")
_SFNT_TABLE = struct.Struct(">8xII")


def read_freetype_fonts(name: str, data: bytes) -> list[Font]:
    try:
        face = Face(freetype.Face(io.BytesIO(data)))
        if face.native.is_sfnt and not data.startswith(b"ttcf") and _ends_early(data):
            raise refusal(name, "it is cut short", REINSTALL)
        if not face.native.num_charmaps:
            raise refusal(name, "it does not say which characters its glyphs show", CHOOSE_ANOTHER)
        if face.native.is_scalable:
            return [OutlineFont(name, face)]
        if not 1 <= (count := face.native.num_fixed_sizes) <= _MAX_STRIKES:
            raise refusal(name, f"it has no outlines and {count} sizes of bitmap", REINSTALL)
        strikes = [StrikeFont(name, face, index) for index in range(count)]
    except freetype.FT_Exception as error:
        words = str(error).partition("(")[2].rstrip(")") or "unknown error"
        raise refusal(name, f"it is damaged; FreeType says {words!r}", REINSTALL) from error
    strikes.sort(key=lambda strike: abs(strike.height - USUAL_HEIGHT))
    return list(strikes)


def _ends_early(data: bytes) -> bool:
    """FreeType passes over the tables that are missing, and draws what it can."""
    (count,) = _SFNT_HEADER.unpack_from(data)
    directory = data[_SFNT_HEADER.size :][: count * _SFNT_TABLE.size]
    if len(directory) < count * _SFNT_TABLE.size:
        return True
    return any(offset + length > len(data) for offset, length in _SFNT_TABLE.iter_unpack(directory))
