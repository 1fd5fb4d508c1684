from random import Random

import pytest

from tests.noise import noise
from tests.screens import CELL_DIALECTS, FOUR_ROWS, Screen, table
from wscons._core import lib, row_bytes, watching_scrolled_rows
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


@pytest.mark.parametrize(
    ("output", "width", "rows", "cursor"),
    table(
        ("a long row is wrapped", "abcdefgh\r\n$ ", 5, "abcde|fgh|$", (3, 3)),
        ("a wrapped line is joined", "abcdefghijkl", 20, "abcdefghijkl", (1, 13)),
        ("a wide character stays whole", "abcd日本", 5, "abcd|日本", (2, 5)),
        ("the cursor stays on its character", "abcdefgh⟦7G", 5, "abcde|fgh", (2, 2)),
        ("blanks take no row", "⟦44mab⟦K\r\nc", 5, "ab|c", (2, 2)),
        ("rows below the cursor stay", "abcdefgh⟦3Hz⟦2H", 5, "abcde|fgh||z", (3, 1)),
        ("behind the alternate screen", "abcdefgh\r\n⟦?1049hvi", 5, "abcde|fgh", (3, 1)),
    ),
)
def test_a_new_width_keeps_the_text(output, width, rows, cursor):
    screen = Screen(output)
    screen.terminal.resize(Size(width, 4))
    screen.feed("⟦?1049l" * screen.terminal.alternate_screen)
    assert (screen.text, screen.cursor) == (rows, cursor)


def test_no_character_is_lost_or_overwritten_through_many_sizes():
    chooser, screen, written = Random(3), screen_with(5000), ""
    for _ in range(300):
        text = "".join(chooser.choices(["a", "b", "日", "e\u0301", "\r\n"], [9, 9, 3, 1, 1], k=chooser.randrange(30)))
        written += text.replace("\r\n", "")
        screen.feed(text).terminal.resize(Size(chooser.randint(2, 30), chooser.randint(1, 8)))
    assert "".join(scrollback_lines(screen.terminal) + screen.state["lines"]) == written


@pytest.mark.parametrize("limit", [1, 7, 300])
@pytest.mark.parametrize("kinds", [3, 4])
def test_rows_of_every_size_come_back_while_their_memory_is_compressed_and_used_again(limit, kinds):
    chooser, screen, left = Random(limit), screen_with(limit, size=(1024, 1)), []
    grid, pairs = screen.terminal.grid, ["ab", "aж", "⟦31ma⟦32mb", "⟦31m𝐚⟦32m𝐛"][:kinds]
    with watching_scrolled_rows(grid, left.append):
        for _ in range(12):
            for _ in range(50):
                screen.feed(chooser.choice(pairs) * chooser.choice([0, 3, 40, 511]) + "x⟦m\r\n")
            lib.ws_history_compress_some(grid)
            rows = chooser.sample(range(-grid.history.count, 0), grid.history.count)
            assert [row_bytes(grid, y) for y in rows] == [left[y] for y in rows]
    assert grid.history.count == limit


def test_clusters_among_compressed_rows_are_renumbered():
    lines = ["o\u0301", *["." * 900] * 100, "e\u0301", *["," * 900] * 100]
    screen = screen_with(len(lines), size=(1024, 1)).feed("a\u0301\r" + "\r\n".join([*lines, ""]))
    blocks = sum(iter(lambda: lib.ws_history_compress_some(screen.terminal.grid), False))
    lib.ws_grid_collect(screen.terminal.grid)
    assert (blocks, screen.terminal.grid.clusters.count, scrollback_lines(screen.terminal)) == (3, 2, lines)


@pytest.mark.parametrize("dialect", CELL_DIALECTS)
def test_every_cell_comes_back_as_it_left(dialect):
    screen, left = screen_with(500, dialect=dialect, encoding="utf-8"), []
    grid = screen.terminal.grid
    with watching_scrolled_rows(grid, left.append):
        screen.feed(noise(Random(7), dialect, 3000))
        screen.feed("␛c⟦1r" + "⟦31mú⟦1m日😀e\u0301⟦42m⟦K\r\n" * 20)
    assert grid.history.count >= 16
    assert [row_bytes(grid, y) for y in range(-grid.history.count, 0)] == left[-grid.history.count :]
