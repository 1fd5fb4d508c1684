"""Maps each byte to a character, for the encodings and for the character sets that escape sequences select."""

import codecs
from contextlib import suppress
from functools import cache

from wscons._core import lib, new_kernel_value
from wscons._errors import UserError

ASCII = "B"
PC, LINUX_GRAPHICS = "U", "V"  # the Linux VT's code page 437, and what it takes "0" for

# By the final byte that designates them: what they put in place of ASCII.
_REPLACEMENTS = {
    ASCII: {},
    "A": {"#": "£"},
    PC: {},
    "0": dict(zip("_`abcdefghijklmnopqrstuvwxyz{|}~", " ◆▒␉␌␍␊°±␤␋┘┐┌└┼⎺⎻─⎼⎽├┤┴┬│≤≥π≠£·", strict=True)),
}
_REPLACEMENTS[LINUX_GRAPHICS] = _REPLACEMENTS["0"] | dict(zip("+,-.0h", "→←↑↓█░", strict=True))
# The national replacement sets, each with the final bytes that designate it.
_NATIONAL = {
    "4": "£¾ĳ½|^_`¨ƒ¼´",  # Dutch
    "C5": "#@ÄÖÅÜ_éäöåü",  # Finnish
    "Rf": "£à°ç§^_`éùè¨",  # French
    "Q9": "#àâçêî_ôéùèû",  # French Canadian
    "K": "#§ÄÖÜ^_`äöüß",  # German
    "Y": "£§°çé^_ùàòèì",  # Italian
    "`E6": "#ÄÆØÅÜ_äæøåü",  # Norwegian and Danish
    "Z": "£§¡Ñ¿^_`°ñç~",  # Spanish
    "H7": "#ÉÄÖÅÜ_éäöåü",  # Swedish
    "=": "ùàéçêîèôäöüû",  # Swiss
}
NATIONAL = "".join(_NATIONAL)
_REPLACEMENTS |= {
    final: dict(zip("#@[\\]^_`{|}~", characters, strict=True))
    for finals, characters in _NATIONAL.items()
    for final in finals
}
# The sets that are the upper half of an encoding. Those of 96 characters have a dash before their final byte.
UPPER_HALVES = {"<": "latin-1", "-A": "latin-1", "-B": "iso8859-2", "-F": "iso8859-7", "-H": "iso8859-8"}
UPPER_HALVES |= {"-L": "iso8859-5", "-M": "iso8859-9"}
_REPLACEMENTS["<"] = dict(zip("(W]w}", "¤ŒŸœÿ", strict=True))  # where DEC's supplemental set is not Latin-1
NOTHING = ""  # a set that prints no character

ENCODINGS = ("utf-8", "latin-1", "cp437")


def find_encoding(name: str) -> str:
    """Any of its usual names will do: UTF8, ISO-8859-1, IBM437."""
    with suppress(LookupError, ValueError, StopIteration):
        return next(known for known in ENCODINGS if codecs.lookup(known).name == codecs.lookup(name).name)
    raise UserError(f"unknown encoding {name!r}", f"choose one of {', '.join(ENCODINGS)}")


def load_codecs() -> None:
    """Python would import each at its first use, which any escape sequence can bring about."""
    for encoding in (*ENCODINGS, *UPPER_HALVES.values()):
        codecs.lookup(encoding)


def exists(charset: str) -> bool:
    return charset in _REPLACEMENTS or charset in UPPER_HALVES


def _upper_half(charset: str) -> dict[str, str]:
    upper = bytes(range(0xA1, 0xFF)).decode(UPPER_HALVES[charset], "replace")
    narrow = {chr(code): c for code, c in enumerate(upper, 0x21) if lib.ws_width(ord(c)) == 1}
    return narrow | _REPLACEMENTS.get(charset, {})


@cache
def charmap(encoding: str, charset: str, delete_glyph: str = "") -> object:
    """For the grid. The scanner does not look up the high bytes of UTF-8."""
    if charset == NOTHING:
        return new_kernel_value("uint32_t[256]")
    characters = bytes(range(256)).decode("cp437" if charset == PC else "latin-1" if encoding == "utf-8" else encoding)
    replacements = _upper_half(charset) if charset in UPPER_HALVES else _REPLACEMENTS[charset]
    codes = [0 if c < " " or "\x7f" <= c <= "\x9f" else ord(replacements.get(c, c)) for c in characters]
    codes[0x7F] = ord(delete_glyph or "\0")
    return new_kernel_value("uint32_t[256]", codes)  # which is copied whole, unlike a list
