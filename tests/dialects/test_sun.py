"""SunOS's console(4S), paragraph by paragraph."""

import pytest

from tests.screens import FOUR_ROWS, PLAIN, Screen, table

CASES = table(
    ("printing moves right", "ab", "ab", (1, 3)),
    ("the right edge wraps at once", "0123456789", "0123456789", (2, 1)),
    ("the last cell scrolls", "a⟦4;10Hx", "||         x", (4, 1)),
    ("the last cell scrolls by the step", f"{FOUR_ROWS}⟦2r⟦4;10Hx", "c|d        x", (3, 1)),
    ("the last cell wraps to the top in wrap mode", f"{FOUR_ROWS}⟦r⟦4;10Hx", "|b|c|d        x", (1, 1)),
    ("unknown sequences vanish", "a⟦?25lb⟦5;5zc⟦2 qd␛(0q␛7␛]0;title\ae", "abcdqe", (1, 7)),
    ("a private marker makes a sequence unknown", "abc⟦?2D⟦>1K", "abc", (1, 4)),
    ("unknown controls vanish", "a\0\x01\x0e\x18\x1f\x7fb", "ab", (1, 3)),
    ("Latin-1 prints and C1 does not", b"caf\xe9\x9b\x85!", "café!", (1, 6)),
    ("only the last parameter counts", f"{FOUR_ROWS}⟦H⟦23;15;32;1M", "b|c|d", (1, 1)),
    ("the last of very many parameters counts", f"{FOUR_ROWS}⟦H⟦{'1;' * 100}2M", "c|d", (1, 1)),
    ("an omitted last parameter is 1", f"{FOUR_ROWS}⟦H⟦3;M", "b|c|d", (1, 1)),
    ("an omitted first parameter is dropped", f"{FOUR_ROWS}⟦H⟦;2M", "c|d", (1, 1)),
    ("0 is 1", f"{FOUR_ROWS}⟦H⟦0M", "b|c|d", (1, 1)),
    ("the manual's long example moves one row", "⟦123;456;0;;3;B", "", (2, 1)),
    ("the last two parameters position", "⟦9;9;2;3H", "", (2, 3)),
    ("BEL leaves no mark", "a\ab", "ab", (1, 3)),
    ("BS moves left without erasing", "ab\b", "ab", (1, 2)),
    ("BS stays at the left edge", "\n\b", "", (2, 1)),
    ("TAB goes to a multiple of 8 without erasing", "abc\r\t", "abc", (1, 9)),
    ("TAB stays at the right edge", "\t\t\t", "", (1, 10)),
    ("LF keeps the column", "a\nb", "a| b", (2, 3)),
    ("LF scrolls at the bottom", f"{FOUR_ROWS}\n", "b|c|d", (4, 2)),
    ("LF scrolls by the step", f"⟦3r{FOUR_ROWS}\n", "d", (2, 2)),
    ("a step of the height clears", f"⟦34r{FOUR_ROWS}\n", "", (1, 2)),
    ("wrap mode clears each row entered", f"{FOUR_ROWS}⟦0r⟦1;3H\n", "a||c|d", (2, 3)),
    ("wrap mode leads to the top", f"⟦r{FOUR_ROWS}\n", "|b|c|d", (1, 2)),
    ("step 1 ends wrap mode", f"⟦r⟦1r{FOUR_ROWS}\n", "b|c|d", (4, 2)),
    ("VT goes up", "\n\nab\vc", "|  c|ab", (2, 4)),
    ("VT stays at the top", "a\v", "a", (1, 2)),
    ("FF clears and homes", f"{FOUR_ROWS}\f", "", (1, 1)),
    ("CR goes to column 1", "\nab\r", "|ab", (2, 1)),
    ("ICH shifts the tail off the row", "012345678⟦1;2H⟦3@", "0   123456", (1, 2)),
    ("CUU stops at the top", "⟦3;3H⟦A⟦9A", "", (1, 3)),
    ("CUD stops at the bottom", "a⟦9B", "a", (4, 2)),
    ("CUF stops at the edge", "⟦2Ca⟦99C", "  a", (1, 10)),
    ("CUB stops at the edge", "\nabc⟦2Dx⟦99D", "|axc", (2, 1)),
    ("CNL goes to column 1", "ab⟦2E", "ab", (3, 1)),
    ("CNL stops at the bottom", "ab⟦9E", "ab", (4, 1)),
    ("CUP and HVP position", "⟦2;3Hx⟦3;5f", "|  x", (3, 5)),
    ("CUP alone homes", "\nab⟦H", "|ab", (1, 1)),
    ("a lone CUP parameter is the row", "abc⟦3H", "abc", (3, 1)),
    ("CUP stays on the screen", "⟦99;99H", "", (4, 10)),
    ("ED erases to the end, whatever its parameter", "abc\r\ndef\r\ng⟦2;2H⟦2J", "abc|d", (2, 2)),
    ("EL erases to the end, whatever its parameter", "abc\r\ndef⟦1;2H⟦1K", "a|def", (1, 2)),
    ("IL keeps the cursor", f"{FOUR_ROWS}⟦2;2H⟦2L", "a|||b", (2, 2)),
    ("DL keeps the cursor", f"{FOUR_ROWS}⟦2;2H⟦2M", "a|d", (2, 2)),
    ("DCH pulls the tail in", "abcdef⟦1;2H⟦2P", "adef", (1, 2)),
    ("reset restores the step and keeps text and cursor", f"⟦r{FOUR_ROWS}⟦s\n", "b|c|d", (4, 2)),
)


@pytest.mark.parametrize(("output", "text", "cursor"), CASES)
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
