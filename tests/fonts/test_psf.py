import gzip

import pytest

from tests.fonts.support import is_missing, load, picture, psf1, psf2, psf2_header

GLYPH = b"\x81\x60"
ROWS = ["#......#", ".##....."]


@pytest.mark.parametrize(
    ("number", "character"), [(1, "☺"), (16, "►"), (31, "▼"), (65, "A"), (127, "⌂"), (130, "é"), (201, "╔"), (254, "■")]
)
def test_font_without_table_is_in_cp437_order(tmp_path, number, character):
    assert picture(load(tmp_path, psf1({number: GLYPH}, height=2)), character) == ROWS


def test_short_font_without_table_lacks_the_rest_of_cp437(tmp_path):
    typeface = load(tmp_path, psf2_header(count=2, glyph_bytes=2, height=2) + GLYPH * 2)
    assert picture(typeface, "☺") == ROWS
    assert is_missing(typeface, "A")


@pytest.mark.parametrize(("mode", "number"), [(2, 255), (3, 511), (4, 0), (5, 300), (6, 7)])
def test_psf1_table_replaces_cp437_order(tmp_path, mode, number):
    typeface = load(tmp_path, psf1({number: GLYPH}, height=2, mode=mode, table={number: "Жÿ"}))
    assert picture(typeface, "Ж") == picture(typeface, "ÿ") == ROWS
    assert is_missing(typeface, "A")


@pytest.mark.parametrize(
    "data",
    [psf1({9: GLYPH}, height=2, mode=4, table={9: "Ж|q\u0301|e\u0301"}), psf2({"Ж|q\u0301|e\u0301": ROWS})],
    ids=["psf1", "psf2"],
)
def test_sequence_maps_as_a_whole(tmp_path, data):
    typeface = load(tmp_path, data)
    assert [picture(typeface, text) for text in ("Ж", "q\u0301", "e\u0301", "é")] == [ROWS] * 4
    assert is_missing(typeface, "q")


@pytest.mark.parametrize(("width", "height"), [(1, 1), (6, 12), (9, 16), (16, 32), (17, 3), (64, 128)])
def test_psf2_glyph_of_any_size_is_read_exactly(tmp_path, width, height):
    rows = ["".join(".#"[(x + y) % 3 == 0] for x in range(width)) for y in range(height)]
    typeface = load(tmp_path, psf2({"a": ["." * width] * height, "😀": rows}))
    assert (typeface.width, typeface.height) == (width, height)
    assert picture(typeface, "😀") == rows


@pytest.mark.parametrize("layout", [{"header_size": 45}, {"glyph_padding": 3}])
def test_psf2_header_says_where_glyphs_are(tmp_path, layout):
    assert picture(load(tmp_path, psf2({"a": ROWS[::-1], "b": ROWS}, **layout)), "b") == ROWS


def test_bytes_after_the_table_are_ignored(tmp_path):
    assert picture(load(tmp_path, psf2({"a": ROWS}) + b"\x80\xff\0"), "a") == ROWS


def test_gzip_is_detected_by_content(tmp_path):
    assert picture(load(tmp_path, gzip.compress(psf2({"a": ROWS}))), "a") == ROWS


def test_gzip_members_are_joined(tmp_path):
    data = psf2({"a": ROWS})
    assert picture(load(tmp_path, gzip.compress(data[:20]) + gzip.compress(data[20:])), "a") == ROWS
