"""Inputs that random damage seldom makes: bombs, sizes that lie, and the worst cases of loops and patterns."""

import bz2
import gzip
import io
import lzma
import os
import resource
import tarfile
import zipfile
import zlib
from functools import partial
from pathlib import Path

import freetype
import pytest

from tests.fonts.samples import layered
from tests.fonts.support import psf2_header
from tests.fuzz import harness, seeds, targets
from tests.recording.recordings import BOOT, said, segment
from wscons._cli.report import command
from wscons._errors import UserError
from wscons._fonts import unimaps
from wscons._fonts.colour import ColourFont
from wscons._keymaps import LayoutNames, keymap_from_names, xkb
from wscons._logfile import segments
from wscons._logfile.format import MAGIC, SIGNATURE, encode
from wscons._logfile.records import KernelTag, Output, SegmentStart
from wscons._recording import pstore
from wscons._transcript import files, formats

MEBIBYTE = 1 << 20
BOMB = "unpacks to more than 1 MiB, and 2500 times its size"


@pytest.fixture(autouse=True)
def small_limits(monkeypatch):
    """So that the inputs can be small too."""
    monkeypatch.setattr(harness, "MEBIBYTES", 48)
    monkeypatch.setattr(files, "FREE_MEBIBYTES", 1)
    monkeypatch.setattr(formats, "MAX_JSON", MEBIBYTE)
    monkeypatch.setattr(command, "CHARACTERS_KEPT", 100_000)


def ending(target, data, folder):
    """The refusal, or else what the target printed last. `target` may be a command."""

    def noted(data):
        try:
            (targets.commands(target) if isinstance(target, str) else target)(data)
            words = Path("../stdout").read_text() + Path("../stderr").read_text()
        except UserError as error:
            words = str(error)
        (folder / "ending").write_text(words)

    assert [finding.account for finding in harness.run(noted, [data]).findings] == []
    return (folder / "ending").read_text()


def tar_header(kind, size):
    info = tarfile.TarInfo("a")
    info.type, info.size = kind, size
    return info.tobuf(tarfile.GNU_FORMAT)


def with_dictionary_of_4_gib():
    packed = bytearray(lzma.compress(b"text\n", preset=0))
    packed[16] = 40
    packed[20:24] = zlib.crc32(packed[12:20]).to_bytes(4, "little")
    return bytes(packed)


def colours(count):
    return b"".join(b"\x1b[3%dmx" % (number % 8) for number in range(count))


def recording_from(position, sequence):
    start = SegmentStart(0, bytes.fromhex(BOOT), position, 0)
    message = Output(1, "kernel", b"text\n", KernelTag(sequence, 6, True))
    return SIGNATURE + b"".join(map(encode, [start, message, said(1, "last\n")]))


def saved_with(old, new):
    return seeds.saved_screens()[0].replace(old.encode(), new.encode())


LOG, REPORT = "log file", "report file -o page.html"
# The command or the target, what makes the input, and what must be in the output or the refusal.
CASES = {
    "nested bomb": (LOG, lambda: gzip.compress(gzip.compress(bz2.compress(bytes(MEBIBYTE)) * 10**5)), BOMB),
    "bzip2 in a zip": (LOG, lambda: seeds.zipped({"a": bytes(50 * MEBIBYTE)}, zipfile.ZIP_BZIP2), BOMB),
    "huge dictionary": (LOG, with_dictionary_of_4_gib, "needs over 130 MiB"),
    "endless tar member": (LOG, lambda: tar_header(tarfile.REGTYPE, 1 << 70) + b"text\n", "unexpected end"),
    "endless tar name": (LOG, lambda: tar_header(tarfile.GNUTYPE_LONGNAME, 1 << 40), "a header claims"),
    "pax header of digits": (LOG, lambda: tar_header(tarfile.XHDTYPE, MEBIBYTE) + b"1" * MEBIBYTE, "a header claims"),
    "asciicast of spaces": (LOG, lambda: b'{"version": 1, "stdout": [' + b" " * 200_000 + b"last", "last"),
    "JSON of many lists": (LOG, lambda: b'{"log": [' + b"[]," * 10**6 + b"0]}\n", "[],0]}"),
    "endless line of colours": (LOG, lambda: colours(8) * 40_000 + b"last ", "xlast\n"),
    "letter that folds to ASCII": (LOG, lambda: "<ESC>[0m<Sİ>\n".encode(), "<Sİ>"),
    "edits among many colours": (LOG, lambda: colours(300) + b"xx" + b"\b+\b-" * 9000, "x" * 301 + "-"),
    "many matches": (f"{LOG} -g x --color always", lambda: colours(30_000), "\x1b[0;7;31mx\x1b[0;7;32mx"),
    "many verdicts": (REPORT, lambda: (b"Starting " * 100 + b"FAIL[" * 200 + b"\n") * 50, "No line shows"),
    "startup with no times": (REPORT, lambda: b"SeaBIOS (1)\nStartup finished in (kernel)(userspace)", "finished"),
    "startup of an aeon": (REPORT, lambda: b"Startup finished in 999999999w (kernel) + 1s (userspace)", "finished"),
    "long lines": (REPORT, lambda: (b"x" * 100_000 + b"\n") * 9, "7 lines in the middle"),
    "signatures": (LOG, lambda: segment([said(0, "first\n")]) + MAGIC * 3000, "first"),
    "segments with no start": (LOG, lambda: b"".join(SIGNATURE + b"%9d" % n for n in range(3000)), "not a wscons"),
    "impossible position": (LOG, lambda: recording_from(2**64 - 1, 0), "49 bytes were dropped"),
    "impossible sequence": (LOG, lambda: recording_from(0, 2**64 - 1), "32 bytes were dropped"),
    "ranges of glyphs": (targets.font_map, lambda: b"0-511 idem\n" * 95_000, "more than 65535 entries"),
    "keymap name of many words": (targets.system_settings, lambda: b"KEYMAP=us" + b"-a" * 30_000, ""),
    "name of many parts": (targets.settings, lambda: b"a" + b".a" * 32_000 + b"=1\n", "too many parts"),
    **{
        f"saved screen with {new}": (targets.saved_screen, partial(saved_with, old, new), "impossible")
        for old, new in [
            ('"saved_cursors": [[0,', '"saved_cursors": [[[],'),
            ('"saved_modes": {}', '"saved_modes": null'),
            ('"charsets": [["B", ', '"charsets": [['),
        ]
    },
    "short table of keys": (
        targets.kernel_keymap,
        lambda: seeds.kernel_keymaps()[0].replace(b"0xf201,", b""),
        "cannot read what loadkeys made",
    ),
}


@pytest.mark.parametrize(("target", "make", "expected"), CASES.values(), ids=CASES)
def test_it_ends_within_the_caps(tmp_path, target, make, expected):
    assert expected in ending(target, make(), tmp_path)


@pytest.mark.parametrize("method", [zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA])
def test_each_member_of_a_zip_is_unpacked(tmp_path, monkeypatch, method):
    monkeypatch.setattr(harness, "MEBIBYTES", 256)
    twins = seeds.zipped({"twin1": b"one\n", "twin2": b"two\n" * 9999}, method).replace(b"twin2", b"twin1")
    assert ending(LOG, twins, tmp_path) == "-- twin1 in file --\none\n-- twin1 in file --\n" + "two\n" * 9999


def test_xz_streams_may_have_padding_between_them(tmp_path):
    first, second = (lzma.compress(text, preset=0) for text in (b"one\n", b"two\n"))
    assert ending(LOG, first + bytes(8) + second + bytes(4), tmp_path) == "one\ntwo\n"


def test_a_file_has_a_limited_number_of_segments(tmp_path, monkeypatch):
    monkeypatch.setattr(segments, "MAX_SEGMENTS", 10)
    assert "more than 10 segments" in ending(LOG, SIGNATURE * 11, tmp_path)


def test_a_font_cannot_name_a_large_part_many_times(tmp_path):
    (tmp_path / "large.psf").write_bytes(psf2_header(count=60_000) + bytes(MEBIBYTE * 9))
    combination = b"# combine partial fonts\n" + os.fsencode(f"{tmp_path}/large.psf\n") * 32
    assert "larger than 1 MiB in all" in ending(targets.font, combination, tmp_path)


@pytest.mark.parametrize(("limit", "value"), [("MAX_FILES", 2), ("MAX_BYTES", 60)])
def test_only_the_newest_dumps_are_read(tmp_path, monkeypatch, limit, value):
    monkeypatch.setattr(pstore, limit, value)
    for number in range(1, 6):
        (path := tmp_path / f"dmesg-ramoops-{9 - number}").write_text(
            f"Oops#{number} Part1\n<0>[ {number}.000000] text\n"
        )
        os.utime(path, (number, number))
    assert [dump.label for dump in pstore.read_dumps([tmp_path], [])] == [b"Oops#4", b"Oops#5"]


def test_a_dump_and_a_font_map_may_have_other_line_ends(tmp_path):
    (tmp_path / "dmesg-ramoops-0").write_bytes(b"Panic#1 Part1\r\n<0>[ 1.000000] text\r\n")
    assert [dump.lines for dump in pstore.read_dumps([tmp_path], [])] == [[(10**6, b"text", 0)]]
    (tmp_path / "map").write_bytes(b"# two glyphs\r1 U+0041\r2 U+0042\r")
    assert unimaps.read_unimap(str(tmp_path / "map")) == {"A": 1, "B": 2}
    assert unimaps.read_screen_map(str(tmp_path / "map")).items() >= {("A", 1), ("B", 2)}


@pytest.mark.parametrize(("units_per_em", "colours"), [(2048, "red"), (16, "none")])
def test_a_layered_glyph_is_painted_unless_it_is_huge(tmp_path, monkeypatch, units_per_em, colours):
    def paint(data):
        before = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
        pixels = ColourFont("font", data, freetype.Face(io.BytesIO(data))).draw_in_colour("a", 128, 256)
        assert resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before < 50_000  # KiB
        print("red" if pixels and any(pixels[2::4]) and not any(pixels[::4]) else "none", flush=True)

    monkeypatch.setattr(harness, "MEBIBYTES", 4096)  # FreeType would take a refused allocation calmly
    assert ending(paint, layered(units_per_em), tmp_path) == f"{colours}\n"


def test_a_layout_that_includes_itself_is_refused(tmp_path, monkeypatch):
    (tmp_path / "xkb/symbols").mkdir(parents=True)
    (tmp_path / "xkb/symbols/mine").write_text('default xkb_symbols "basic" { include "mine" };')
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path))
    assert "cannot load layout mine" in ending(lambda _: keymap_from_names(LayoutNames("mine")), b"", tmp_path)


def test_a_keymap_that_includes_a_fifo_is_refused(tmp_path, monkeypatch):
    (tmp_path / "xkb/symbols").mkdir(parents=True)
    os.mkfifo(tmp_path / "xkb/symbols/fifo")
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path))
    monkeypatch.setattr(xkb, "_PATIENCE", 1)
    keymap = seeds.xkb_keymaps()[0].replace(b"name[1]", b'include "fifo" name[1]')
    assert "cannot load keymap" in ending(targets.keymap, keymap, tmp_path)
