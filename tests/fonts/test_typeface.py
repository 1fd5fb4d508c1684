import itertools

import pytest

from tests.fonts.support import BLOCKS, BOXES, bare, ink, load, picture, psf2
from wscons._fonts import load_typeface

BUILTIN = load_typeface("builtin", fallbacks=())
MARKED = {"e": ["#..."], "é": [".##."], "q": [".#.."], "\u0301": ["...#"], "\u0323": ["..#."]}


@pytest.mark.parametrize("character", "A┼█")
def test_font_comes_before_computed_and_builtin_glyphs(tmp_path, character):
    rows = ["#.#....."] * 16
    assert picture(load(tmp_path, psf2({character: rows})), character) == rows


def test_builtin_glyph_stays_sharp_in_a_slightly_larger_cell(tmp_path):
    assert ink(bare(tmp_path, 10, 20), "A") == {(x + 1, y + 3) for x, y in ink(BUILTIN, "A")}


@pytest.mark.parametrize("size", [(6, 12), (12, 24), (16, 32)], ids=str)
def test_builtin_glyph_is_resized_with_all_its_ink(tmp_path, size):
    expected = sum(BUILTIN.coverage("A")) * size[0] * size[1] / (8 * 16)
    assert sum(bare(tmp_path, *size).coverage("A")) == pytest.approx(expected, rel=0.08)


def test_missing_character_is_a_hollow_box(tmp_path):
    assert picture(bare(tmp_path, 6, 6), "漢") == ["......", ".####.", ".#..#.", ".#..#.", ".####.", "......"]


def test_missing_wide_character_is_a_box_over_both_cells(tmp_path):
    assert picture(bare(tmp_path, 3, 3), "漢", wide=True) == ["######", "#....#", "######"]


def test_narrow_glyph_is_centred_in_a_wide_cell():
    assert ink(BUILTIN, "A", wide=True) == {(x + 4, y) for x, y in ink(BUILTIN, "A")}


@pytest.mark.parametrize("text", [" ", "", "\xa0", "\u3000"])
def test_space_is_blank_whatever_the_font_says(tmp_path, text):
    assert picture(load(tmp_path, psf2({" ": ["##"]})), text, bold=True, italic=True) == [".."]


@pytest.mark.parametrize(
    ("text", "row"),
    [
        pytest.param("e\u0301", ".##.", id="composed"),
        pytest.param("q\u0301", ".#.#", id="overlaid"),
        pytest.param("q\u0323\u0301", ".###", id="both overlaid"),
        pytest.param("e\u0301\u20d7", ".##.", id="one composed, one dropped"),
        pytest.param("q\u20d7", ".#..", id="dropped"),
        pytest.param(" \u0301", "...#", id="on a space"),
    ],
)
def test_marks_are_composed_else_overlaid_else_dropped(tmp_path, text, row):
    assert picture(load(tmp_path, psf2(MARKED)), text) == [row]


def test_bold_keeps_gaps_of_one_pixel(tmp_path):
    assert picture(load(tmp_path, psf2({"m": ["#.#..#...#"]})), "m", bold=True) == ["#.##.##..#"]


def test_italic_leans_right():
    columns = [row.index("#") for row in picture(BUILTIN, "|", italic=True) if "#" in row]
    assert columns == sorted(columns, reverse=True)
    assert columns[0] > columns[-1]


def test_italic_loses_no_ink():
    for character in map(chr, range(0x21, 0x7F)):
        assert len(ink(BUILTIN, character, italic=True)) == len(ink(BUILTIN, character)), character


def test_italic_leaves_a_glyph_that_fills_its_cell_upright(tmp_path):
    rows = ["#..#"] * 16
    assert picture(load(tmp_path, psf2({"H": rows})), "H", italic=True) == rows


def test_boxes_and_blocks_ignore_bold_and_italic():
    for character in [*BOXES, *BLOCKS, *"⎺⎻⎼⎽"]:
        assert BUILTIN.coverage(character, bold=True, italic=True) == BUILTIN.coverage(character), character


@pytest.mark.parametrize(("style", "y"), [("underline", 14), ("strike", 8)])
@pytest.mark.parametrize("wide", [False, True])
def test_rule_spans_the_whole_cell(style, y, wide):
    assert ink(BUILTIN, " ", wide=wide, italic=True, **{style: True}) == {(x, y) for x in range(16 if wide else 8)}


@pytest.mark.parametrize("size", [(1, 1), (2, 3), (9, 16), (64, 1), (1, 128)], ids=str)
def test_any_text_in_any_style_fills_exactly_one_cell(tmp_path, size):
    typeface = bare(tmp_path, *size)
    texts = [*BOXES, *BLOCKS, "⎽", "g", "漢", "\0", "\ud800", "\u0301", "─\u0301", "i\u0308\u0301"]
    for text, wide, styled in itertools.product(texts, [False, True], [False, True]):
        cell = typeface.coverage(text, wide=wide, bold=styled, italic=styled, underline=styled, strike=styled)
        assert len(cell) == size[0] * size[1] * (1 + wide), text
