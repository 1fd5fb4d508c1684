"""Which character each byte prints."""

from functools import cache

ASCII = "B"

# By the final byte that designates them: what they put in place of ASCII.
_REPLACEMENTS = {
    ASCII: {},
    "A": {"#": "£"},
    "0": dict(zip("_`abcdefghijklmnopqrstuvwxyz{|}~", " ◆▒␉␌␍␊°±␤␋┘┐┌└┼⎺⎻─⎼⎽├┤┴┬│≤≥π≠£·", strict=True)),
}

ENCODINGS = ("utf-8", "latin-1", "cp437")


@cache
def charmap(encoding: str, charset: str) -> list[int]:
    """For the grid. The scanner does not look up the high bytes of UTF-8."""
    characters = bytes(range(256)).decode("latin-1" if encoding == "utf-8" else encoding)
    replacements = _REPLACEMENTS[charset]
    return [0 if c < " " or "\x7f" <= c <= "\x9f" else ord(replacements.get(c, c)) for c in characters]
