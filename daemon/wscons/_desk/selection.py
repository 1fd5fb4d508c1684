"""Selecting text by character, word and line."""

from collections.abc import Iterator
from enum import IntEnum
from itertools import islice, takewhile

from wscons._desk.text import Place, Span, Text

_IN_WORDS = "-_./~:@%+=?&#"  # so that a path or an address is one word
_LONGEST_WORD = 4096


class Unit(IntEnum):
    """By the number of clicks."""

    CHARACTER = 1
    WORD = 2
    LINE = 3


def _kind(characters: str) -> str:
    return "word" if characters[0].isalnum() or characters[0] in _IN_WORDS else characters


def _cells_from(text: Text, place: Place, step: int) -> Iterator[tuple[Place, str]]:
    """To one end of the line, over the places where it was wrapped."""
    row, col = place
    while True:
        cells = [(Place(row, at), cell) for at, cell in enumerate(text.cells(row)) if cell]
        yield from (cell for cell in cells[::step] if row != place.row or (cell[0].col - col) * step >= 0)
        if not text.row(min(row, row + step))[1]:
            return
        row += step


def _word_at(text: Text, place: Place) -> Span:
    cells = text.cells(place.row)
    if place.col >= len(cells):
        return Span(place, Place(place.row, place.col + 1))
    place = Place(place.row, place.col - (not cells[place.col]))
    kind = _kind(cells[place.col])
    first, last = (
        [*islice(takewhile(lambda cell: _kind(cell[1]) == kind, _cells_from(text, place, step)), _LONGEST_WORD)][-1][0]
        for step in (-1, 1)
    )
    return Span(first, Place(last.row, last.col + 1))


def _unit_at(text: Text, place: Place, unit: Unit) -> Span:
    if unit == Unit.LINE:
        rows = text.line_around(place.row)
        return Span(Place(rows.start, 0), Place(rows.stop, 0))
    return _word_at(text, place) if unit == Unit.WORD else Span(place, Place(place.row, place.col + 1))


def select(text: Text, anchor: Place, head: Place, unit: Unit) -> Span:
    first, last = sorted((anchor, head))
    return Span(_unit_at(text, first, unit).start, _unit_at(text, last, unit).end)
