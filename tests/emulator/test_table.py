import pytest

from wscons._dialects import find, names
from wscons._emulator.dialect import Op, Rule, Size
from wscons._emulator.snapshot import snapshot
from wscons._emulator.stream import Stream
from wscons._emulator.table import compiled
from wscons._emulator.terminal import Profile, Terminal


def sun_with(sequence):
    sun = find("sun")
    return sun._replace(rules=[*sun.rules, Rule(sequence, "NEW", "Right", Op.CURSOR_FORWARD, (3,))])


def test_a_new_row_needs_no_c():
    terminal = Terminal(Profile(sun_with("CSI > n $ z")), Size(10, 1))
    Stream(terminal).feed(b"\x1b[>$za\x1b[>2$zb")
    assert snapshot(terminal)["lines"] == ["   a  b"]


def test_a_sequence_cannot_be_defined_twice():
    with pytest.raises(ValueError, match="sun defines CSI A twice"):
        compiled(sun_with("CSI count A"), False)


def test_a_misspelt_sequence_is_refused():
    with pytest.raises(ValueError, match="cannot read the sequence 'CSI 3 A'"):
        compiled(sun_with("CSI 3 A"), False)


@pytest.mark.parametrize("name", names())
def test_a_dialect_is_found_by_its_own_name(name):
    assert find(name.upper()).name == name
