"""Recognises a font file's format, and calls the right reader. FreeType is given only the formats listed here."""

import importlib
import os
import re

from wscons._fonts import psf, raw
from wscons._fonts.font import Font
from wscons._fonts.fontfile import CHOOSE_ANOTHER, REINSTALL, read_font_file, refusal

_BDF_MAGIC = b"STARTFONT"
_FREETYPE_MAGICS = (b"\0\1\0\0", b"OTTO", b"true", b"ttcf", _BDF_MAGIC, b"\1fcp")
_COMBINATION = b"# combine partial fonts\n"
_PART_FOLDERS = ("", "partialfonts", "../partialfonts")  # the last is where kbd's source has them
_MAX_PARTS, _MAX_PARTS_MEBIBYTES = 32, 1
_BYTE_ORDER_MARK = b"\xef\xbb\xbf"
_BDF_BOX = b"BBX" + 2 * rb"[ \t+]++0*+([0-9]{0,9})[^ \t+\r\n]*+"


def read_fonts(name: str, data: bytes | None = None) -> list[Font]:
    """Each size that the file holds, the usual one first. Without `data`, `name` is its path."""
    if data is None:
        data = read_font_file(name)
    if data.startswith(psf.MAGICS):
        return [psf.PsfFont(name, data)]
    if data.startswith((_BDF_MAGIC, _BYTE_ORDER_MARK + _BDF_MAGIC)):
        data = _checked_bdf(name, data)
    if data.startswith(_FREETYPE_MAGICS):
        require_freetype(name)
        from wscons._fonts.freetype_fonts import read_freetype_fonts  # FreeType is optional, and takes 20 ms

        return read_freetype_fonts(name, data)
    if data.startswith(_COMBINATION):
        return [_combined(name, data)]
    if raw.is_raw(data):
        return list(raw.read_raw_fonts(name, data))
    reason = "it is not a PSF, MINIX, raw, BDF, PCF, OTB, TrueType or OpenType font" if data else "it is empty"
    raise refusal(name, reason, CHOOSE_ANOTHER)


def _combined(name: str, data: bytes) -> Font:
    names, parts = os.fsdecode(data.removeprefix(_COMBINATION)).split(maxsplit=_MAX_PARTS), []
    size = 0
    if len(names) > _MAX_PARTS:
        raise refusal(name, f"it names more than {_MAX_PARTS} partial fonts", REINSTALL)
    for part in names:
        stems = (os.path.join(os.path.dirname(name), folder, part) for folder in _PART_FOLDERS)
        paths = (stem + kind + packing for stem in stems for kind in ("", ".psfu", ".psf") for packing in ("", ".gz"))
        path = next(filter(os.path.isfile, paths), None)
        if not path or not (content := read_font_file(path)).startswith(psf.MAGICS):
            raise refusal(name, f"its part {part[:80]!r} is missing, or is not a PSF font", REINSTALL)
        if (size := size + len(content)) > _MAX_PARTS_MEBIBYTES << 20:
            raise refusal(name, f"its parts are larger than {_MAX_PARTS_MEBIBYTES} MiB in all", CHOOSE_ANOTHER)
        parts.append(psf.PsfFont(path, content))
    return psf.CombinedFont(name, parts)


def _checked_bdf(name: str, data: bytes) -> bytes:
    # FreeType sets aside the room that each glyph claims, so a small file could take gigabytes.
    claimed = sum(int(box[1] or 0) * int(box[2] or 0) for box in re.finditer(_BDF_BOX, data))
    if claimed > 4 * len(data):  # a hexadecimal digit holds four pixels
        raise refusal(name, "its glyphs claim more pixels than it holds", REINSTALL)
    # Editors add a byte order mark and drop the last newline, and FreeType refuses both.
    return data.removeprefix(_BYTE_ORDER_MARK) + b"\n"


def require_freetype(name: str) -> None:
    try:
        importlib.import_module("freetype")
    except (ImportError, OSError, RuntimeError, AttributeError) as error:
        raise refusal(name, "it needs FreeType", "install freetype-py and libfreetype6, or name a PSF font") from error
