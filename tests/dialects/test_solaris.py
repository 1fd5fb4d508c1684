"""Solaris's wscons(7D). What it shares with SunOS's manual is checked with the same cases."""

import pytest

from tests.dialects.sun_cases import SHARED_WITH_SOLARIS
from tests.screens import FOUR_ROWS, PLAIN, Screen, table

pytestmark = pytest.mark.parametrize("dialect", ["solaris", "solaris-x86"])

BLOCK = "abc\r\ndef\r\nghi⟦2;2H"
CASES = table(
    ("only the first parameter counts", f"{FOUR_ROWS}⟦H⟦2;1M", "c|d", (1, 1)),
    ("an omitted first parameter is 1", f"{FOUR_ROWS}⟦H⟦;3M", "b|c|d", (1, 1)),
    ("an omitted last parameter is dropped", f"{FOUR_ROWS}⟦H⟦3;M", "d", (1, 1)),
    ("the first two parameters position", "⟦2;3;9;9H", "", (2, 3)),
    ("VT goes down and scrolls", f"{FOUR_ROWS}\vx", "b|c|d| x", (4, 3)),
    ("ED 0", f"{BLOCK}⟦J", "abc|d", (2, 2)),
    ("ED 1", f"{BLOCK}⟦1J", "|  f|ghi", (2, 2)),
    ("ED 2 keeps the cursor", f"{BLOCK}⟦2J", "", (2, 2)),
    ("EL 1", f"{BLOCK}⟦1K", "abc|  f|ghi", (2, 2)),
    ("EL 2", f"{BLOCK}⟦2K", "abc||ghi", (2, 2)),
)


@pytest.mark.parametrize(("output", "text", "cursor"), SHARED_WITH_SOLARIS + CASES)
def test_manual(dialect, output, text, cursor):
    screen = Screen(output, dialect)
    assert (screen.text, screen.cursor) == (text, cursor)


@pytest.mark.parametrize(
    ("params", "style"),
    [
        *((f"3{colour};4{7 - colour}", (colour, 7 - colour)) for colour in range(8)),
        ("1;5;7", (None, None, "bold", "blink", "reverse")),
        ("1;5;7;22;25;27;31;41;39;49", PLAIN),
        ("7;31;0;1", (None, None, "bold")),
        ("4;8;91", PLAIN),
        ("7;31m⟦s⟦4", PLAIN),
    ],
)
def test_renditions_apply_in_order(dialect, params, style):
    assert Screen(f"⟦{params}mx", dialect).style() == style


def test_erased_cells_are_plain(dialect):
    assert Screen("⟦7;44m⟦K⟦2J⟦L⟦@⟦P\f", dialect).state["styles"] == []


def test_p_gives_the_starting_polarity_and_q_the_other(dialect):
    starts_light = dialect == "solaris"
    seen = [Screen(output, dialect).state["light"] for output in ("", "⟦q", "⟦q⟦p", "⟦q⟦s")]
    assert seen == [starts_light, not starts_light, starts_light, starts_light]
