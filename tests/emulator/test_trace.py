import random

import pytest

from tests.noise import noise
from tests.screens import Screen, as_bytes
from wscons._dialects import names
from wscons._emulator.trace import Tracer


def trace(output, dialect="xterm"):
    tracer = Tracer(Screen(dialect=dialect).terminal)
    return [tuple(step) for step in [*tracer.trace(as_bytes(output)), *tracer.finish()]]


def test_each_sequence_has_its_offset_and_mnemonic():
    assert trace("text⟦2;3H\n␛]104\a␛(0") == [
        (4, "CSI 2;3H", "CUP", "To a position"),
        (10, "LF", "LF", "One row down, scrolling"),
        (11, "OSC 104", "RSTCOLOR", "Reset palette entries"),
        (17, "ESC (0", "SCS", "G0 is line drawing"),
    ]


@pytest.mark.parametrize(
    ("dialect", "output", "meaning"),
    [
        ("sun", "⟦?25l", "ignored"),
        ("sun", "␛]R", "ignored"),
        ("aux", "\f", "ignored"),
        ("aux", "⟦?2004l", "ignored"),
        ("xterm", "⟦?9999h", "ignored"),
        ("xterm", "␛]0;title␛\\", "ignored"),
        ("xterm", "⟦?25;77h", "Set private modes: Show the cursor; ?77 ignored"),
        ("xterm", "⟦38;2;1;1;1;4:3;73m", "Indexed or 24-bit foreground; Underline; 73 ignored"),
        ("solaris", "⟦4;31m", "4 ignored; Red foreground"),
        ("sun", "⟦0;31m", "Reverse"),
        ("xterm", "⟦3", "ignored: unfinished"),
        ("xterm", "␛Pq\x18", "ignored: unfinished"),
    ],
)
def test_what_is_ignored_is_marked(dialect, output, meaning):
    assert [step[3] for step in trace(output, dialect)] == [meaning]


def test_a_sequence_that_another_cuts_short():
    assert [step[:3] for step in trace("␛]0;x⟦1␛M")] == [(0, "OSC 0;x", "-"), (5, "CSI 1", "-"), (8, "ESC M", "RI")]


@pytest.mark.parametrize("dialect", names())
def test_tracing_changes_no_screen_and_prints_only_plain_text(dialect):
    for seed in range(30):
        output, screen = noise(random.Random(seed), dialect), Screen(dialect=dialect)
        steps = list(Tracer(screen.terminal).trace(output))
        assert screen.state == Screen(output, dialect).state
        assert all(str(step).isprintable() for step in steps)
