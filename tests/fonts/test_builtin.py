import itertools

import pytest

from tests.fonts.support import ink, is_missing
from wscons._fonts import builtin, load_typeface

BUILTIN = load_typeface("builtin", fallbacks=())
ASCII = "".join(map(chr, range(0x20, 0x7F)))
REPERTOIRES = {
    "ascii": ASCII,
    "latin-1": "".join(map(chr, range(0xA0, 0x100))),
    "dec graphics": "◆▒␉␌␍␊°±␤␋┘┐┌└┼⎺⎻─⎼⎽├┤┴┬│≤≥π≠£·",
    "acsc": "←↑→↓▮☃",
    "systemd": "●○…×✓✗‣",
    "typography": "‘’‚“”„–—−•€\ufffd",
}


@pytest.mark.parametrize("repertoire", REPERTOIRES)
def test_repertoire_is_complete(repertoire):
    assert [character for character in REPERTOIRES[repertoire] if is_missing(BUILTIN, character)] == []


def test_every_drawing_is_8x16_with_an_empty_first_column():
    for character in builtin._index():
        rows = builtin.BUILTIN.glyph(character)
        assert len(rows) == 16, character
        assert max(rows) < 0x80, character


def test_every_alias_has_a_drawing():
    assert set(builtin._ALIASES.values()) <= set(builtin._index())


def test_every_drawing_is_different():
    assert len({BUILTIN.coverage(character) for character in builtin._index()}) == len(builtin._index())


@pytest.mark.parametrize("style", [{}, {"bold": True}, {"italic": True}, {"bold": True, "italic": True}])
def test_ascii_stays_distinct_in_every_style(style):
    assert len({BUILTIN.coverage(character, **style) for character in ASCII}) == 95


@pytest.mark.parametrize("lookalikes", ["0O", "1lI|", "5S", "8B", "2Z"])
def test_lookalikes_differ_by_many_pixels(lookalikes):
    for first, second in itertools.combinations(lookalikes, 2):
        assert len(ink(BUILTIN, first) ^ ink(BUILTIN, second)) >= 8, (first, second)


def test_letters_and_digits_share_a_baseline():
    standing = [character for character in ASCII if character.isalnum() and character not in "Qgjpqy"]
    assert {max(y for _, y in ink(BUILTIN, character)) for character in standing} == {12}


@pytest.mark.parametrize(("accented", "base"), ["ée", "ÉE", "ñn", "ÜU", "ïı"])
def test_accent_sits_one_row_above_its_letter(accented, base):
    letter, whole = ink(BUILTIN, base), ink(BUILTIN, accented)
    assert letter < whole
    assert max(y for _, y in whole - letter) == min(y for _, y in letter) - 2
