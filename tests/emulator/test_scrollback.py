from random import Random

import pytest

from tests.noise import noise
from tests.screens import FOUR_ROWS, Screen, table
from wscons._core import lib, row_bytes, watching_scrolled_rows
from wscons._dialects import names
from wscons._emulator.dialect import Size
from wscons._emulator.snapshot import scrollback_lines


def screen_with(limit, **options):
    screen = Screen(**options)
    assert lib.ws_history_reset(screen.terminal.grid, limit)
    return screen


@pytest.mark.parametrize(
    ("output", "kept"),
    table(
        ("line feeds", "\r\n\r\n", "a|b"),
        ("the oldest go", "\r\n1\r\n2\r\n3\r\n4\r\n5", "c|d|1"),
        ("SU", "⟦2S", "a|b"),
        ("a region at the top", "⟦1;2r⟦2H\n", "a"),
        ("not a lower region", "⟦2;4r⟦4H\n", ""),
        ("not deleted rows", "⟦H⟦2M", ""),
        ("not the alternate screen", "⟦?1049h" + "x\r\n" * 9, ""),
        ("ED 3 clears", "\r\n\r\n⟦3J\r\n", "c"),
        ("ED 2 and RIS do not", "\r\n⟦2J␛c", "a"),
    ),
)
def test_what_is_kept(output, kept):
    assert "|".join(scrollback_lines(screen_with(3).feed(FOUR_ROWS + output).terminal)) == kept


def test_ed_3_leaves_the_screen():
    assert screen_with(3).feed(FOUR_ROWS + "⟦3J").text == "a|b|c|d"


@pytest.mark.parametrize("then", ["", "⟦?1049h"])
def test_rows_that_a_resize_drops_are_kept(then):
    terminal = screen_with(9).feed(FOUR_ROWS + then).terminal
    terminal.resize(Size(10, 2))
    assert scrollback_lines(terminal) == ["a", "b"]


@pytest.mark.parametrize("dialect", names())
def test_every_cell_comes_back_as_it_left(dialect):
    screen, left = screen_with(500, dialect=dialect, encoding="utf-8"), []
    grid = screen.terminal.grid
    with watching_scrolled_rows(grid, left.append):
        screen.feed(noise(Random(7), dialect, 3000))
        screen.feed("␛c⟦1r" + "⟦31mú⟦1m日😀e\u0301⟦42m⟦K\r\n" * 20)
    assert grid.history.count >= 16
    assert [row_bytes(grid, y) for y in range(-grid.history.count, 0)] == left[-grid.history.count :]
