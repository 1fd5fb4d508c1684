"""SunOS's console(4S), paragraph by paragraph."""

import pytest

from tests.dialects.sun_cases import SHARED_WITH_SOLARIS
from tests.screens import FOUR_ROWS, PLAIN, Screen, table

CASES = table(
    ("only the last parameter counts", f"{FOUR_ROWS}⟦H⟦23;15;32;1M", "b|c|d", (1, 1)),
    ("the last of very many parameters counts", f"{FOUR_ROWS}⟦H⟦{'1;' * 100}2M", "c|d", (1, 1)),
    ("an omitted last parameter is 1", f"{FOUR_ROWS}⟦H⟦3;M", "b|c|d", (1, 1)),
    ("an omitted first parameter is dropped", f"{FOUR_ROWS}⟦H⟦;2M", "c|d", (1, 1)),
    ("the manual's long example moves one row", "⟦123;456;0;;3;B", "", (2, 1)),
    ("the last two parameters position", "⟦9;9;2;3H", "", (2, 3)),
    ("VT goes up", "\n\nab\vc", "|  c|ab", (2, 4)),
    ("VT stays at the top", "a\v", "a", (1, 2)),
    ("ED erases to the end, whatever its parameter", "abc\r\ndef\r\ng⟦2;2H⟦2J", "abc|d", (2, 2)),
    ("EL erases to the end, whatever its parameter", "abc\r\ndef⟦1;2H⟦1K", "a|def", (1, 2)),
)


@pytest.mark.parametrize(("output", "text", "cursor"), SHARED_WITH_SOLARIS + CASES)
def test_manual(output, text, cursor):
    screen = Screen(output, "sun")
    assert (screen.text, screen.cursor) == (text, cursor)


@pytest.mark.parametrize("params", ["7", "1", "31", "999", "0;7", "38;5;1"])
def test_any_last_rendition_but_zero_reverses(params):
    assert Screen(f"⟦{params}mx", "sun").style() == (None, None, "reverse")


@pytest.mark.parametrize("sequence", ["⟦m", "⟦0m", "⟦7;0m", "⟦7;m", "⟦s"])
def test_back_to_normal_rendition(sequence):
    assert Screen(f"⟦7m{sequence}x", "sun").style() == PLAIN


def test_erased_cells_are_plain():
    assert Screen("⟦7m⟦K⟦J⟦L⟦@⟦P\f", "sun").state["styles"] == []


@pytest.mark.parametrize(
    ("output", "light"), [("", True), ("⟦q", False), ("⟦q⟦q", False), ("⟦q⟦p", True), ("⟦q⟦s", True)]
)
def test_polarity_changes_and_keeps_the_text(output, light):
    screen = Screen(f"hi{output}", "sun")
    assert (screen.state["light"], screen.text) == (light, "hi")


def test_no_query_is_answered():
    assert Screen("⟦6n⟦c", "sun").replies == b""
