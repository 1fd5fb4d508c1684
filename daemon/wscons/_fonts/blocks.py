"""Block elements, U+2580 to U+259F, at any cell size."""

import unicodedata

from wscons._fonts.bitmap import Rows, filled

# Left, top, right and bottom, in eighths of the cell.
_Area = tuple[int, int, int, int]

_BARS: dict[str, _Area] = {
    "▀": (0, 0, 8, 4),
    "▐": (4, 0, 8, 8),
    "▔": (0, 0, 8, 1),
    "▕": (7, 0, 8, 8),
    **{bar: (0, 8 - eighths, 8, 8) for eighths, bar in enumerate("▁▂▃▄▅▆▇█", start=1)},
    **{bar: (0, 0, eighths, 8) for eighths, bar in enumerate("▏▎▍▌▋▊▉", start=1)},
}
_QUADRANTS: dict[str, _Area] = {
    "UPPER LEFT": (0, 0, 4, 4),
    "UPPER RIGHT": (4, 0, 8, 4),
    "LOWER LEFT": (0, 4, 4, 8),
    "LOWER RIGHT": (4, 4, 8, 8),
}
# The patterns of even and of odd rows.
_SHADES = {"░": ("1000", "0010"), "▒": ("10", "01"), "▓": ("0111", "1101")}


def is_block(character: str) -> bool:
    return len(character) == 1 and "\u2580" <= character <= "\u259f"


def draw_block(character: str, width: int, height: int) -> Rows:
    if character in _SHADES:
        patterns = [int((pattern * width)[:width], 2) for pattern in _SHADES[character]]
        return [patterns[y % 2] for y in range(height)]
    if character in _BARS:
        areas = [_BARS[character]]
    else:
        name = unicodedata.name(character)
        areas = [area for quadrant, area in _QUADRANTS.items() if quadrant in name]
    pixels = [(_span(left, right, width), _span(top, bottom, height)) for left, top, right, bottom in areas]
    return filled(width, height, pixels)


def _span(first_eighth: int, last_eighth: int, size: int) -> range:
    """Both ends round alike, so opposite halves never overlap or part; the thinnest bar keeps one pixel."""
    start = min((first_eighth * size + 4) // 8, size - 1)
    return range(start, max((last_eighth * size + 4) // 8, start + 1))
