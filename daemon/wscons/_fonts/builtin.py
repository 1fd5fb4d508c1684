"""The built-in 8x16 font. Its glyphs are drawn in builtin.txt, and accented letters are composed from those glyphs."""

import functools
import unicodedata
from pathlib import Path

from wscons._fonts.bitmap import Rows, overlay
from wscons._fonts.font import BitmapFont

_DRAWINGS = Path(__file__).with_name("builtin.txt").read_bytes()  # now: it is the font that needs no disk
_CAPITAL_TOP = 3
_PIXEL_TO_DIGIT = str.maketrans(".#", "01")
_COMBINING_CLASS_ABOVE = 230
_DOTLESS = {"i": "ı", "j": "ȷ"}
_ALIASES = {
    **dict.fromkeys("\N{SOFT HYPHEN}\N{HYPHEN}\N{NON-BREAKING HYPHEN}\N{MINUS SIGN}", "-"),
    "\N{FIGURE DASH}": "–",
    "\N{HORIZONTAL BAR}": "—",
    "\N{SINGLE LOW-9 QUOTATION MARK}": ",",
    "\N{PRIME}": "'",
    "\N{DOUBLE PRIME}": '"',
    "\N{DIAERESIS}": "\N{COMBINING DIAERESIS}",
    "\N{MACRON}": "\N{COMBINING MACRON}",
    "\N{ACUTE ACCENT}": "\N{COMBINING ACUTE ACCENT}",
    "\N{CEDILLA}": "\N{COMBINING CEDILLA}",
    "\N{LATIN CAPITAL LETTER D WITH STROKE}": "Ð",
    "\N{GREEK SMALL LETTER MU}": "µ",
    "\N{BULLET OPERATOR}": "·",
    "▮": "■",
    "►": "▶",
    "▸": "▶",
    "‣": "▶",
    "◄": "◀",
    "♦": "◆",
    "✔": "✓",
    "✘": "✗",
}


class BuiltinFont(BitmapFont):
    name = "builtin"
    width = 8
    height = 16

    def glyph(self, text: str) -> Rows | None:
        return (_drawn(_ALIASES.get(text, text)) or _accented(text)) if len(text) == 1 else None

    def joining_glyph(self, character: str) -> Rows | None:
        return None


BUILTIN = BuiltinFont()


def _drawn(character: str) -> Rows | None:
    if character not in _index():
        return None
    strip, position = _index()[character]
    return [int(line.split()[position].translate(_PIXEL_TO_DIGIT), 2) for line in strip]


@functools.cache
def _index() -> dict[str, tuple[list[str], int]]:
    """For each drawn character, the lines of its strip and its position there."""
    _legend, *strips = _DRAWINGS.decode().split("\n\n")
    index = {}
    for strip in strips:
        labels, *lines = strip.splitlines()
        for position, label in enumerate(labels.split()):
            index[chr(int(label[2:], 16)) if label.startswith("U+") else label] = lines, position
    return index


def _accented(character: str) -> Rows | None:
    parts = unicodedata.normalize("NFD", character)
    if len(parts) != 2:
        return None
    base, mark = parts[0], parts[1]
    above = unicodedata.combining(mark) == _COMBINING_CLASS_ABOVE
    letter, accent = _drawn(_DOTLESS.get(base, base) if above else base), _drawn(mark)
    if letter is None or accent is None:
        return None
    if above:
        top = next(y for y, row in enumerate(letter) if row)
        drop = max(0, top - _CAPITAL_TOP)
        accent = ([0] * drop + accent)[: len(letter)]
    return overlay(letter, accent)
