import errno
import gzip
import os

import pytest

from tests.fonts.support import load, psf1, psf2, psf2_header
from wscons._errors import UserError
from wscons._fonts import load_typeface
from wscons._fonts.fontfile import MAX_BYTES, unpacked
from wscons._fonts.formats import read_fonts

PSF1 = psf1({}, height=1, mode=2, table={0: "a"})
PSF2 = psf2({"a": ["#."], "é|e\u0301": [".#"]})
PACKED = gzip.compress(PSF2)

DAMAGE = {
    "it is empty": b"",
    "not a PSF, MINIX, raw, BDF": b"\x89PNG",
    "header is cut short": PSF2[:31],
    "mode 0x8 is unknown": psf1({}, height=1, mode=8),
    "glyphs are 8x0": psf1({}, height=0),
    "glyphs are 0x16": psf2_header(width=0),
    "glyphs are 129x16": psf2_header(width=129),
    "glyphs are 8x257": psf2_header(height=257),
    "has 0 glyphs": psf2_header(count=0),
    "has 4294967295 glyphs": psf2_header(count=2**32 - 1),
    "revision 1 is unknown": psf2_header(revision=1),
    "claims to be 8 bytes": psf2_header(size=8),
    "claims to be 999 bytes": psf2_header(size=999),
    "cannot fit in 15 bytes": psf2_header(glyph_bytes=15) + bytes(16),
    "glyphs are cut short": psf2_header() + bytes(15),
    "table is cut short": PSF1[:-1],
    "not valid UTF-8": PSF2[:-1] + b"\xc3\xff",
    "table is larger than 1 MiB": PSF2 + bytes(1 << 20),
    "gzip data is cut short": PACKED[:-4],
    "gzip data is corrupt": PACKED[:-8] + bytes(8),
    "more than 16 gzip members": gzip.compress(b"") * 17,
}


def refusal(path):
    with pytest.raises(UserError) as caught:
        load_typeface(str(path))
    return str(caught.value)


@pytest.mark.parametrize("reason", DAMAGE)
def test_damage_is_one_line_with_file_cause_and_cure(tmp_path, reason):
    with pytest.raises(UserError, match=rf"\Acannot load font {tmp_path}/font.psf: .*{reason}.* \(.+\)\Z"):
        load(tmp_path, DAMAGE[reason])


@pytest.mark.parametrize("data", [PSF1, PSF2, PACKED], ids=["psf1", "psf2", "gzip"])
def test_font_cut_anywhere_is_refused(data):
    for length in range(len(data)):
        with pytest.raises(UserError):
            read_fonts("cut", unpacked("cut", data[:length]))


def test_gzip_bomb_is_refused(tmp_path):
    with pytest.raises(UserError, match="unpacks to more than 32 MiB"):
        load(tmp_path, gzip.compress(bytes(MAX_BYTES // 2)) * 1000)


def test_huge_file_is_refused(tmp_path):
    with open(tmp_path / "huge", "wb") as file:
        file.truncate(MAX_BYTES * 100)
    assert "larger than 32 MiB" in refusal(tmp_path / "huge")


def test_missing_file_is_refused(tmp_path):
    assert f"{tmp_path}/gone: no such file or directory (check the path" in refusal(tmp_path / "gone")


def test_forbidden_file_is_refused(tmp_path, monkeypatch):
    def forbid(*_):
        raise OSError(errno.EACCES, "")

    (tmp_path / "secret").write_bytes(PSF2)
    # File modes would not stop root.
    with monkeypatch.context() as patch:
        patch.setattr(os, "open", forbid)
        message = refusal(tmp_path / "secret")
    assert "permission denied (make it readable" in message


def test_directory_is_refused(tmp_path):
    assert "it is a directory" in refusal(tmp_path)


def test_fifo_is_refused_without_waiting_for_a_writer(tmp_path):
    os.mkfifo(tmp_path / "fifo")
    assert "not a regular file" in refusal(tmp_path / "fifo")


def test_device_is_refused():
    assert "not a regular file" in refusal(os.devnull)


@pytest.mark.parametrize("name", ["", "two\nlines", "nul\0"])
def test_unprintable_name_is_quoted(name):
    assert refusal(name).startswith(f"cannot load font {name!r}: ")
