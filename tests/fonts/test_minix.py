import gzip

import pytest

from tests.fonts.samples import minix
from tests.fonts.support import load, picture
from wscons._errors import UserError

NUMBERS = {"☺": 1, "A": 65, "⌂": 127, "Ç": 128, "░": 176, "│": 179, "╬": 206, "█": 219, "Ω": 234, "■": 254}


def rows_of(typeface, character):
    return [int(row.replace(".", "0").replace("#", "1"), 2) for row in picture(typeface, character)]


@pytest.mark.parametrize(
    ("data", "size", "height"),
    [
        (minix(8), None, 8),
        (minix(14), None, 14),
        (minix(16), None, 16),
        (gzip.compress(minix(16)), None, 16),
        (minix(16, 14, 8), None, 16),
        (minix(16, 14, 8), 14, 14),
        (minix(16, 14, 8), 8, 8),
        (minix(16, lines=32), None, 16),
        (minix(14, lines=32), 14, 14),
        (minix(8, lines=32), 8, 8),
        (minix(19, lines=32), None, 19),
        (minix(32), None, 32),
    ],
    ids=lambda value: len(value) if isinstance(value, bytes) else value,
)
def test_every_layout_is_read_in_cp437_order(tmp_path, data, size, height):
    typeface = load(tmp_path, data, size=size)
    assert (typeface.width, typeface.height) == (8, height)
    for character, number in NUMBERS.items():
        assert rows_of(typeface, character) == [number, *bytes(height - 2), height]


def test_short_glyphs_in_the_array_of_tiocsfon_get_the_cell_of_80x25(tmp_path):
    assert rows_of(load(tmp_path, minix(8, lines=32)), "A") == [65, *bytes(6), 8, *bytes(8)]


@pytest.mark.parametrize(
    ("data", "reason"),
    [(bytes(4096), "glyphs are blank"), (b"a line!\n" * 512, "it is text"), (minix(16)[:-1], "not a PSF, MINIX")],
    ids=["blank", "text", "short"],
)
def test_what_only_resembles_a_font_is_refused(tmp_path, data, reason):
    with pytest.raises(UserError, match=reason):
        load(tmp_path, data)
