"""Neither vector instructions nor the scanner's short cuts may change a cell. Single bytes take none of them."""

import random

import pytest

from tests.noise import noise
from tests.screens import CELL_DIALECTS, Screen, as_bytes, table
from wscons._core import lib, row_bytes
from wscons._dialects import find
from wscons._emulator.charsets import ENCODINGS, charmap
from wscons._emulator.dialect import Size
from wscons._emulator.snapshot import snapshot
from wscons._emulator.stream import Stream
from wscons._emulator.terminal import Profile, Terminal

TEXTS = ["héllo wörld ", "日本語 漢字", "⟦3D", "␛(B", "␛(0", "\r\n", "⟦31mx⟦42my", "⟦?25l", "⟦?25h", "\x7f"]
NEARLY_UTF8 = [
    b"\xc3\xa9\xc0\xaf..",
    b"\xc3\xa9\xe0\x9f\xbf",
    b"\xc3\xa9\xed\xa0\x80",
    b"\xc3\xa9\xc2\x85.",
    b"\xe6\x97x",
]


@pytest.fixture(autouse=True)
def _vectors_restored():
    yield
    lib.ws_use_vectors(True)


def outcome(dialect, size, pieces, *, vectors):
    lib.ws_use_vectors(vectors)
    terminal = Terminal(Profile(find(dialect), "utf-8"), size, 20)
    stream, grid = Stream(terminal), terminal.grid
    replies = b"".join(map(stream.feed, pieces))
    assert lib.ws_grid_is_sound(grid)
    rows = [row_bytes(grid, y).rstrip(b"\0") for y in range(-grid.history.count, grid.rows)]
    modes = {name: value for name, value in vars(terminal).items() if isinstance(value, int)}
    return rows, replies, modes, snapshot(terminal), grid.wrap_pending, grid.last_printed


@pytest.mark.parametrize("dialect", CELL_DIALECTS)
def test_every_path_gives_the_same_cells(dialect):
    chooser = random.Random(dialect)
    for cols in (1, 2, 3, 9, 33, 80, 131) * 2:
        output, size = b"", Size(cols, chooser.randint(1, 6))
        for _ in range(40):
            output += noise(chooser, dialect, 2) + bytes(chooser.choices(range(0x20, 0x7F), k=chooser.randrange(70)))
            output += as_bytes(chooser.choice(TEXTS + NEARLY_UTF8))
        expected = outcome(dialect, size, [bytes([byte]) for byte in output], vectors=False)
        assert outcome(dialect, size, [output], vectors=False) == expected
        assert outcome(dialect, size, [output], vectors=True) == expected


@pytest.mark.parametrize("dialect", CELL_DIALECTS)
@pytest.mark.parametrize("setting", ["", "⟦4h", "⟦?7l", "⟦?69h⟦3;8s", "␛(0", "␛]8;;http://a␛\\", "日本語日本語⟦2G"])
def test_a_new_style_for_every_character_gives_the_same_cells(dialect, setting):
    chooser = random.Random(dialect + setting)
    simple = ["", "0", "31;42", "1;4", ";7", "24;", "01;34", "1;2;3;4"]
    others = ["1;2;3;4;5", "38;5;9", "38", "4:3", "104", "?4", "1 ", "3\r1"]
    styled = (f"⟦{codes}m{chooser.choice('abq ')}" for codes in chooser.choices(5 * simple + others, k=150))
    output = as_bytes(setting + "".join(each + chooser.choice([*[""] * 20, "語⟦3D", "⟦A", "xy"]) for each in styled))
    for size in (Size(1, 2), Size(13, 3), Size(200, 2)):
        expected = outcome(dialect, size, [bytes([byte]) for byte in output], vectors=False)
        assert outcome(dialect, size, [output], vectors=True) == expected


@pytest.mark.parametrize(("begin", "end"), [('⟦1"q', '⟦0"q'), ("␛]8;;http://a␛\\", "␛]8;;␛\\"), ("⟦4:3m", "⟦m")])
def test_the_half_that_is_left_of_a_wide_character_keeps_no_extras(begin, end):
    output = as_bytes(f"{begin}日本{end}\ré\r\n")
    expected = outcome("xterm", Size(10, 2), [bytes([byte]) for byte in output], vectors=False)
    assert outcome("xterm", Size(10, 2), [output], vectors=False) == expected


def test_text_that_is_inserted_across_the_left_margin_shifts_what_lies_beyond():
    assert Screen("abcdef⟦?69h⟦4;8s⟦4h12345").text == "12345def"


@pytest.mark.parametrize("modes", ["", "⟦4h", "⟦?7l", "⟦?69h⟦3;8s⟦1;4H", "日本語日本⟦2G"])
@pytest.mark.parametrize("character", ["x", "語"])
def test_repeating_is_printing_again(modes, character):
    for count in range(1, 60):
        assert Screen(f"{modes}{character}⟦{count}b").state == Screen(modes + character * (count + 1)).state


@pytest.mark.parametrize(
    ("output", "reply"),
    table(
        ("last_switch_counts", "⟦?25l⟦?25h⟦?25l⟦?25$p", "⟦?25;2$y"),
        ("later_list_overrides", "⟦?25l⟦?12;25h⟦?25$p", "⟦?25;1$y"),
        ("later_reset_overrides", "⟦?25l␛c⟦?25$p", "⟦?25;1$y"),
        ("saving_sees_it", "⟦?25l⟦?25s⟦?25h⟦?25r⟦?25$p", "⟦?25;2$y"),
    ),
)
def test_a_postponed_mode_keeps_its_turn(output, reply):
    assert Screen(output).replies == as_bytes(reply)


def test_a_repeated_designation_counts_once_something_has_undone_it():
    screen = Screen("␛(0q␛(0q␛7␛(Bq␛8␛(Bq␛(0")
    Stream(screen.terminal).feed(b"\x1b(B")
    assert screen.feed("␛(0q").text == "──q─"


@pytest.mark.parametrize("vectors", [True, False])
@pytest.mark.parametrize("largest", ["x", "ÿ", "Ā", "語", "\ufffd", "😀", "e\u0301\u0302"])
def test_the_scrollback_gives_back_every_bit_of_a_row(largest, vectors):
    lib.ws_use_vectors(vectors)
    chooser = random.Random(largest)
    terminal = Terminal(Profile(find("xterm")), Size(lib.WS_MAX_SIDE, 1), 2)
    pieces = ["a", "bcd ", largest, "⟦C", "⟦m", "⟦1m", "⟦31m", "⟦48;2;1;2;3m", "⟦9m"]
    rows = ["".join(chooser.choices(pieces, k=count)) for count in [*range(25), 400, 3, 200, 0]]
    for row in [*rows, "⟦?7l" + f"⟦41m{largest}⟦42m{largest}" * 512]:
        Stream(terminal).feed(as_bytes(row))
        before = row_bytes(terminal.grid, 0)
        Stream(terminal).feed(as_bytes("⟦m\r\n"))
        assert row_bytes(terminal.grid, -1) == before


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_every_character_of_one_byte_takes_one_cell(encoding):
    assert {lib.ws_width(code) for charset in "BA0" for code in charmap(encoding, charset) if code} == {1}
