"""Reads setfont's maps, which say what character each glyph of a console font shows. See mapscrn(8), loadunimap(8)."""

import os
import re
import struct
from collections.abc import Iterator

from wscons._errors import UserError
from wscons._fonts.bitmap import Rows
from wscons._fonts.font import BitmapFont, NumberedFont
from wscons._fonts.fontfile import read_font_file
from wscons._os.textfiles import decode

MAP_FOLDERS = (
    "/usr/share/consoletrans",  # Debian
    "/usr/share/unimaps",
    *(f"{kbd}/{kind}" for kbd in ("/usr/lib/kbd", "/usr/share/kbd") for kind in ("unimaps", "consoletrans")),
)
_MAX_GLYPHS = 512
_MAX_BYTES = 1 << 20
_MAX_ENTRIES = 65535  # as for the kernel
_DIRECT_TO_FONT = range(0xF000, 0xF200)
_NUMBER = r"(0[xX][0-9a-fA-F]{1,4}|[0-9]{1,5})"
_UNIMAP_LINE = re.compile(rf"\s*{_NUMBER}(?:\s*-\s*{_NUMBER})?(?![0-9])([^#]*).*")
_SCREEN_MAP_LINE = re.compile(rf"\s*{_NUMBER}\s+(?:U\+([0-9a-fA-F]{{4}})|'(.)'|{_NUMBER})")

Numbers = dict[str, int]  # the glyph of each character


class MappedFont(BitmapFont):
    def __init__(self, font: NumberedFont, numbers: Numbers) -> None:
        self.name, self.width, self.height = font.name, font.width, font.height
        self._font, self._numbers = font, numbers

    def glyph(self, text: str) -> Rows | None:
        return self._font.numbered(self._numbers[text]) if text in self._numbers else None


def read_unimap(name: str) -> Numbers:
    """FONT_UNIMAP, or `setfont -u`."""
    entries = list[tuple[str, int]]()
    for count, line in enumerate(decode(_read(name, ("", ".uni", ".sfm"))).split("\n"), 1):
        try:
            entries += _unimap_entries(line) if line.partition("#")[0].strip() else ()
        except ValueError:
            raise _refusal(name, f"line {count} makes no sense") from None
        if len(entries) > _MAX_ENTRIES:
            raise _refusal(name, f"it has more than {_MAX_ENTRIES} entries")
    if not entries:
        raise _refusal(name, "it names no character")
    return dict(entries)


def read_screen_map(name: str) -> Numbers | None:
    """FONT_MAP, or `setfont -m`, as the order of a font's glyphs. None if the map names no Unicode characters."""
    data = _read(name, ("", ".trans", "_to_uni.trans", ".acm"))
    if len(data) == 2 * 256 and b"\0" in data:
        codes = dict(enumerate(struct.unpack("=256H", data)))
    else:
        lines = filter(None, map(_SCREEN_MAP_LINE.match, (text := decode(data)).split("\n")))
        codes = {_number(m[1]): int(m[2], 16) if m[2] else ord(m[3]) if m[3] else _number(m[4]) for m in lines}
        if "U+" not in text and max(codes.values(), default=0) < 256:
            return None
    named = {chr(code): byte for byte, code in codes.items() if code not in _DIRECT_TO_FONT}
    return {chr(byte): byte for byte in range(0x20, 0x7F) if byte not in codes} | named if named else None


def _unimap_entries(line: str) -> Iterator[tuple[str, int]]:
    if not (match := _UNIMAP_LINE.fullmatch(line)):
        raise ValueError
    glyphs = range(_number(match[1]), _number(match[2] or match[1]) + 1)
    codes = [int(code, 16) for code in re.findall(r"U\+([0-9a-fA-F]{4})", match[3])]
    if not glyphs or glyphs.stop > _MAX_GLYPHS:
        raise ValueError
    if not match[2]:
        return ((chr(code), glyphs.start) for code in codes)
    if match[3].strip().startswith("idem"):
        return ((chr(glyph), glyph) for glyph in glyphs)
    if len(codes) == 1:
        return iter([(chr(codes[0]), glyphs[-1])])
    first, last = codes
    return zip(map(chr, range(first, last + 1)), glyphs, strict=True)


def _number(text: str) -> int:
    return int(text, 8) if re.fullmatch("0[0-7]+", text) else int(text, 16 if text[1:2] in ("x", "X") else 10)


def _read(name: str, suffixes: tuple[str, ...]) -> bytes:
    paths = (os.path.join(folder, name + end + gz) for folder in MAP_FOLDERS for end in suffixes for gz in ("", ".gz"))
    if not (path := next(filter(os.path.isfile, paths), None)):
        raise _refusal(name, "no file has that name")
    if len(data := read_font_file(path)) > _MAX_BYTES:
        raise _refusal(name, f"it is larger than {_MAX_BYTES >> 20} MiB")
    return data


def _refusal(name: str, reason: str) -> UserError:
    return UserError(f"cannot load the font's map {name!r}: {reason}", "correct it in /etc/vconsole.conf")
