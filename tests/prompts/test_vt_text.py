import random
import termios
from unittest.mock import Mock

import pytest

from tests.screens import CELL_DIALECTS, Screen
from wscons._emulator.dialect import Size
from wscons._prompts import vt_text
from wscons._prompts.keys import Echo
from wscons._prompts.vt_text import VtFollower, VtText


class Following:
    """An emulator stands for the kernel's VT, and a second one shows what the follower makes of it."""

    def __init__(self, dialect="xterm", rows=6, before=""):
        self.vt, self.ours, self.follower = Screen(size=(20, 6)), Screen(before, dialect, (21, rows)), VtFollower()

    def feed(self, output):
        row, col = self.vt.feed(output).cursor
        update = self.follower.update(VtText(self.vt.state["lines"], col - 1, row - 1), Size(*self.ours.terminal.size))
        self.ours.feed(update.replace("\n", "\r\n"))
        return update


def test_a_prompt_carries_on_below_what_is_on_our_screen():
    pair = Following(before="boot\r\nmessages\r\n")
    pair.feed("Password: ")
    pair.feed("*")
    assert pair.ours.text == "boot|messages|Password: *"
    pair.feed("\b \b\r\n# ")
    assert (pair.ours.text, pair.ours.cursor) == ("boot|messages|Password:|#", (4, 3))


def test_scrolling_sends_only_the_new_row():
    pair = Following()
    pair.feed("".join(f"row {n}\r\n" for n in range(5)))
    assert pair.feed("row 5\r\n") == "row 5\n"


def test_other_output_makes_it_write_the_cursors_row_anew():
    pair = Following()
    pair.feed("intro\r\nPassword:")
    pair.ours.feed("\r\nkernel\r\n")
    pair.follower.lost_place()
    pair.feed("*")
    assert pair.ours.text == "intro|Password:|kernel|Password:*"


@pytest.mark.parametrize("rows", [3, 6, 9])
@pytest.mark.parametrize("dialect", CELL_DIALECTS)
def test_the_cursors_row_and_the_rows_above_it_always_match(dialect, rows):
    chooser, pair = random.Random(rows), Following(dialect, rows)
    for step in range(500):
        pair.feed(
            chooser.choice([f"w{step} ", f"w{step} ", "\r\n", f"\r\nl{step}\r\n", "\b⟦K", "⟦H⟦J" * (step % 5 == 0)])
        )
        (vt_row, vt_col), (row, col) = pair.vt.cursor, pair.ours.cursor
        shared = min(vt_row, row)
        assert pair.ours.state["lines"][row - shared : row] == pair.vt.state["lines"][vt_row - shared : vt_row]
        assert col == vt_col


def test_a_vt_may_have_more_rows_and_columns_than_the_header_of_vcsa_can_say(simulated, monkeypatch):
    rows = [f"row {y}" for y in range(270)]
    text = "".join(row.ljust(960) for row in rows)
    files = {"vcsa2": bytes([255, 255, 0, 0]) + text.encode("utf-16")[2:], "vcsu2": text.encode("utf-32")[4:]}
    monkeypatch.setattr(vt_text, "Path", lambda path: Mock(read_bytes=lambda: files[path.removeprefix("/dev/")]))
    termios.tcsetwinsize(simulated.kernel.vt(2).master, (270, 960))
    assert VtText.read(2).rows == rows


@pytest.mark.parametrize(
    ("flags", "shown"),
    [
        (termios.ECHO | termios.ICANON, "ab\b \bé\b \b\b \b\n".encode()),
        (termios.ICANON | termios.ECHONL, b"\n"),
        (termios.ICANON, b""),
    ],
)
def test_echo_follows_the_readers_settings(flags, shown):
    settings = [0, 0, 0, flags, 0, 0, {termios.VERASE: b"\x7f", termios.VKILL: b"\x15"}]
    assert Echo().of("ab\x7fé\x15\x7f\r".encode(), settings) == shown
