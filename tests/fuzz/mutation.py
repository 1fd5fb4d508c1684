"""Damages inputs at random."""

import re

GROWTH = 16 * 1024  # the most bytes that damage adds to a seed
_BYTES = [b"\0", b"\1", b"\x7f", b"\x80", b"\xd8", b"\xfe", b"\xff", bytes(4), b"\xff" * 4, b"\xff" * 8, b"\0\4"]
_TEXTS = [
    "\n",
    "\r",
    "\b",
    "\t",
    " ",
    "\x1b",
    "\x1b[",
    "\\",
    '"',
    "[",
    "]",
    "-",
    ".",
    "İ",
    "²",
    "٣",
    "…",
    "\u0301",
    "漢",
]
_NUMBERS = [b"", b"0", b"-1", b"1.5", b"255", b"65536", b"999999999", b"9" * 20, b"9" * 5000, b"1e999", b"null", b"[]"]
_AWKWARD = _BYTES + [text.encode() for text in _TEXTS]
_NUMBER = re.compile(rb"[0-9]+")


def _place(data, chance):
    """Headers are where most decisions are."""
    return chance.randint(0, min(len(data), chance.choice([32, 512, len(data), len(data), len(data)])))


def _piece(data, chance):
    start = _place(data, chance)
    return slice(start, start + chance.choice([1, 2, 4, 8, 20, 60, 300]))


def _line(data, chance):
    start = data.rfind(b"\n", 0, chance.randint(0, len(data))) + 1
    return slice(start, data.find(b"\n", start) + 1 or len(data))


def _damage(data, seeds, chance):
    at, other = _place(data, chance), chance.choice(seeds)
    match chance.choices(range(9), [6, 4, 2, 3, 2, 3, 4, 0.3, 0.3])[0]:
        case 0:
            patch = chance.choice(_AWKWARD)
            data[at : at + len(patch)] = patch
        case 1:
            data[at : at + 1] = chance.randbytes(1)
        case 2:
            data[at:at] = chance.choice(_AWKWARD)
        case 3 if number := _NUMBER.search(data, at):
            data[number.start() : number.end()] = chance.choice(_NUMBERS)
        case 4:
            del data[chance.choice([_piece, _line])(data, chance)]
        case 5:
            data[at:at] = other[_piece(other, chance)]
        case 6:
            at = _line(data, chance).start
            data[at:at] = other[_line(other, chance)]
        case 7:
            del data[at:]
        case 8 if piece := data[(where := chance.choice([_piece, _line])(data, chance))]:  # shows what is quadratic
            data[where] = piece * (chance.choice([500, 4000, GROWTH]) // len(piece) + 1)


def damaged(data, seeds, chance):
    """`seeds` are where pieces are taken from."""
    result = bytearray(data)
    for _ in range(chance.choice([1, 1, 2, 4, 16])):
        _damage(result, seeds, chance)
    return bytes(result[: len(data) + GROWTH])
