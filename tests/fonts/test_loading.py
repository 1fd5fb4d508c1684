from pathlib import Path

from tests.fonts.support import edges, ink, is_missing, psf2
from wscons._fonts import load_typeface, loading


def test_every_installed_font_loads():
    paths = sorted(Path("/usr/share/consolefonts").glob("*.psf*"))
    assert paths, "install console-setup-linux"
    for path in paths:
        typeface = load_typeface(str(path), fallbacks=())
        assert ink(typeface, "A"), typeface.name
        assert not is_missing(typeface, "A"), typeface.name


def test_computed_arcs_join_the_lines_of_the_default_font():
    typeface = load_typeface(None)
    _, right, _, bottom = edges(typeface, "╭")
    assert (right, bottom) == (edges(typeface, "─")[0], edges(typeface, "│")[2])


def test_default_is_an_installed_8x16_font():
    typeface = load_typeface(None)
    assert typeface.name.startswith("/usr/")
    assert (typeface.width, typeface.height) == (8, 16)


def test_default_passes_over_missing_and_damaged_fonts(tmp_path, monkeypatch):
    (tmp_path / "damaged").write_bytes(b"\x36\x04")
    for name in "good", "later":
        (tmp_path / name).write_bytes(psf2({"a": ["#"]}))
    paths = [str(tmp_path / name) for name in ("missing", "damaged", "good", "later")]
    monkeypatch.setattr(loading, "DEFAULT_FONTS", paths)
    assert load_typeface(None).name == str(tmp_path / "good")


def test_default_is_builtin_when_nothing_is_installed(tmp_path, monkeypatch):
    monkeypatch.setattr(loading, "DEFAULT_FONTS", [str(tmp_path / "missing")])
    typeface = load_typeface(None)
    assert (typeface.name, typeface.width, typeface.height) == ("builtin", 8, 16)
