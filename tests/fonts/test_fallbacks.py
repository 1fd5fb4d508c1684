import weakref

import pytest

from tests.fonts import samples
from tests.fonts.support import ink, install, is_missing, picture, psf2
from wscons._fonts import load_typeface
from wscons._fonts.fallbacks import Fallbacks
from wscons._fonts.loading import choose_font

BUILTIN = load_typeface("builtin")
UNIFONT = load_typeface(samples.UNIFONT_PCF)


@pytest.mark.parametrize("path", [samples.UNIFONT_OTF, samples.UNIFONT_PCF], ids=["fonts-unifont", "xfonts-unifont"])
def test_either_unifont_alone_lends_cyrillic_greek_and_cjk(tmp_path, monkeypatch, path):
    install(monkeypatch, tmp_path, path)
    typeface = load_typeface("builtin")
    for character in "漢か한":
        assert picture(typeface, character, wide=True) == picture(UNIFONT, character, wide=True)
    for character in "Жλ":
        assert ink(typeface, character) == {(x, y - 1) for x, y in ink(UNIFONT, character)}


def test_a_closed_font_is_freed_at_once_and_read_again_for_a_new_character(tmp_path, monkeypatch):
    install(monkeypatch, tmp_path, samples.UNIFONT_OTF)
    choice, fallbacks = choose_font("builtin"), Fallbacks()
    typeface = choice.typeface(choice.of_size(None), fallbacks)
    assert not is_missing(typeface, "漢")
    font = weakref.ref(next(fallbacks.families("漢", smooth_first=False)).natural.font)
    fallbacks.close_installed()
    assert font() is None
    assert picture(typeface, "字", wide=True) == picture(UNIFONT, "字", wide=True)


def test_psf_unifont_lends_what_it_has(tmp_path, monkeypatch):
    install(monkeypatch, tmp_path, f"{samples.CONSOLE}/Unifont-APL8x16.psf.gz")
    assert not is_missing(load_typeface("builtin"), "⍋")


def test_damaged_fallback_is_passed_over(tmp_path, monkeypatch):
    install(monkeypatch, tmp_path, samples.UNIFONT_PCF)
    (tmp_path / "unifont.otf").write_bytes(b"OTTO")
    assert not is_missing(load_typeface("builtin"), "漢")


@pytest.mark.parametrize(("name", "size"), [("Terminus", 12), ("Terminus", 24), ("builtin", 48), (samples.DEJAVU, 29)])
def test_borrowed_glyph_fills_cells_of_any_size(name, size):
    typeface = load_typeface(name, size=size)
    share = sum(typeface.coverage("漢", wide=True)) / (typeface.width * size)
    assert share == pytest.approx(sum(UNIFONT.coverage("漢", wide=True)) / (8 * 16), rel=0.1)


def test_borrowed_letter_stands_on_the_baseline():
    assert max(y for _, y in ink(BUILTIN, "Ж")) == max(y for _, y in ink(BUILTIN, "H"))


def test_characters_beyond_the_first_plane_are_found():
    assert not is_missing(BUILTIN, "😀")


@pytest.mark.parametrize("mark", "\ufe0f\u200d\u034f\U000e0100")
def test_invisible_marks_stay_invisible(mark):
    assert BUILTIN.coverage("a" + mark) == BUILTIN.coverage("a")


def test_own_composed_form_comes_before_a_borrowed_glyph():
    assert BUILTIN.coverage("\N{KELVIN SIGN}") == BUILTIN.coverage("K")


def test_letter_that_a_font_lists_but_leaves_blank_is_borrowed():
    assert any(load_typeface("spleen-5x8").coverage("é"))


def test_named_fallbacks_are_tried_in_order_and_replace_the_installed_ones(tmp_path):
    first, second = ["#......."] * 16, [".......#"] * 16
    (tmp_path / "1").write_bytes(psf2({"★": first}))
    (tmp_path / "2").write_bytes(psf2({"★☆": second}))
    typeface = load_typeface("builtin", fallbacks=[str(tmp_path / name) for name in "12"])
    assert (picture(typeface, "★"), picture(typeface, "☆")) == (first, second)
    assert is_missing(typeface, "漢")


def test_none_turns_fallbacks_off():
    assert is_missing(load_typeface("builtin", fallbacks=["none"]), "Ж")


def test_bad_named_fallback_is_left_out_with_a_warning(warned):
    assert not is_missing(load_typeface("builtin", fallbacks=["no-such-font", samples.UNIFONT_PCF]), "漢")
    assert ["cannot load font no-such-font" in message for message in warned] == [True]
