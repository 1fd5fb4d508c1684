"""Sound files of each kind, for the fuzzer to damage."""

import ast
import bz2
import gzip
import io
import json
import lzma
import random
import struct
import tarfile
import zipfile
import zlib
from pathlib import Path

from tests.fonts import samples
from tests.fonts.support import psf1, psf2
from tests.noise import noise
from tests.recording.recordings import BOOT, printk, said, segment, terminal
from tests.report import logs
from wscons import _dialects
from wscons._emulator.dialect import Size
from wscons._emulator.saving import save_screen, save_scrollback
from wscons._emulator.stream import Stream
from wscons._emulator.terminal import Profile, Terminal
from wscons._logfile.records import BootEnd, CaptureNote, Dropped, Ending, FreshScreen, Reason
from wscons._transcript import zstd

TESTS = Path(__file__).parent.parent
SCROLLBACK = b"<scrollback>"  # between a saved screen and its scrollback
_LOG = (logs.U_BOOT + logs.TROUBLED + logs.UP).encode()
_RECORD_HEADER = 32
_GLYPH = ["#..#"] * 8


def _files(pattern):
    return [path.read_bytes() for path in sorted(TESTS.glob(pattern))]


def _quoted_in(pattern):
    """The strings of each test, as lines. They have every shape of log and every message that wscons knows."""
    for source in _files(pattern):
        for statement in ast.parse(source).body:
            values = [node.value for node in ast.walk(statement) if isinstance(node, ast.Constant)]
            texts = [value.encode(errors="replace") if isinstance(value, str) else value for value in values]
            if lines := [line.lstrip(b" ") for text in texts if isinstance(text, bytes) for line in text.split(b"\n")]:
                yield b"\n".join(lines) + b"\n"


def _json_lines(*values):
    return "".join(f"{json.dumps(value)}\n" for value in values).encode()


def captures():
    frames = [[0.5, line.decode()] for line in _LOG.splitlines(keepends=True)[:5]]
    times = {"__REALTIME_TIMESTAMP": "1735689600000000", "__MONOTONIC_TIMESTAMP": "1000000"}
    return [
        *_quoted_in("transcript/test_*.py"),
        *(_LOG.decode().encode(encoding) for encoding in ("utf-8", "utf-16", "utf-32-be")),
        *(
            b"".join(time + line for line in _LOG.splitlines(keepends=True))
            for time in (b"[18:00:01.5] ", b"Jan 31 18:00:01 ")
        ),
        *(
            _json_lines({"version": n, "width": 80, "timestamp": 1}, *([t, "o", text] for t, text in frames))
            for n in (2, 3)
        ),
        _json_lines({"version": 1, "stdout": frames}),
        _json_lines(times | {"MESSAGE": [104, 105], "_PID": "1"}, times | {"MESSAGE": "up", "_COMM": "kernel"}),
        _json_lines({"log": "hello\n", "time": "2025-01-31T18:00:00.5Z"}),
        b"".join(struct.pack("<III", 1735689600, 5, len(text)) + text.encode() for _, text in frames),
        *(noise(random.Random(number), "xterm", 60) for number in range(4)),
    ]


def boots():
    quoted = list(_quoted_in("report/test_*.py"))
    return [_LOG, *quoted, *(logs.SYSTEMD.encode() + lines for lines in quoted)]


def timings():
    return [b"0.5 6\n0.25 6\n", b"H 0.0 START_TIME 2025\nO 0.5 6\nI 0.1 1\nO 0.25 6\n"]


def zipped(files, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(archive := io.BytesIO(), "w") as packed:
        for name, data in files.items():
            packed.writestr(zipfile.ZipInfo(name), data, method)
    return archive.getvalue()


def _tarred(files, form):
    with tarfile.open(fileobj=(archive := io.BytesIO()), mode="w", format=form) as packed:
        for name, data in files.items():
            (info := tarfile.TarInfo(name)).size = len(data)
            packed.addfile(info, io.BytesIO(data))
    return archive.getvalue()[:4096]


def archives():
    text = _LOG[:200]
    packed = gzip.compress(text, mtime=0)
    files = {"a.log": text, "é" * 60: packed}
    return [
        *(packed, bz2.compress(text), lzma.compress(packed), lzma.compress(text, lzma.FORMAT_ALONE)),
        zstd.SIGNATURES[0] + b"\0\x58" + (len(text) << 3 | 1).to_bytes(3, "little") + text,
        *(
            zipped(files, method)
            for method in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA)
        ),
        *(_tarred(files, form) for form in (tarfile.GNU_FORMAT, tarfile.PAX_FORMAT)),
    ]


def recordings():
    lines = _LOG.decode().splitlines()
    boot = [
        terminal(),
        *(printk(n, line[15:], n) if line[:2] == "[ " else said(n, f"{line}\n") for n, line in enumerate(lines)),
    ]
    boot += [Dropped(1, 9, Reason.TOO_FAST), CaptureNote(2, "note"), FreshScreen(3), BootEnd(4, Ending.REBOOT)]
    screens = [
        segment([terminal(0, name), *(said(n, noise(random.Random(n), name, 20), "console") for n in range(4))])
        for name in _dialects.names()
    ]
    remote = segment([said(1, _LOG, "console")], BOOT[:12] + "8ec08ded" + BOOT[20:])
    return [*_files("recording/*.wsrec"), segment(boot), remote, remote + segment(boot), *screens]


def dumps():
    lines = b"".join(b"<6>[%5d.000000] message %d\n" % (n, n) for n in range(1, 9))
    plain = b"Panic#1 Part1\n" + lines + b"<0>[    9.000000][    T1] Kernel panic - not syncing: test\n"
    return [plain, plain.replace(b"Panic#1 Part1", b"Oops#1 Part2"), zlib.compress(plain, wbits=-zlib.MAX_WBITS)]


def early_logs():
    return _files("early/version-1/*.log")


def screens():
    return [noise(random.Random(number), name, 80) for name in _dialects.names() for number in range(3)]


def saved_screens():
    pairs = zip(_files("service/version-*/*screen.gz"), _files("service/version-*/*scrollback.gz"), strict=True)
    saved = [[gzip.decompress(copy)[_RECORD_HEADER:] for copy in pair] for pair in pairs]
    for name in _dialects.names():
        terminal = Terminal(Profile(_dialects.find(name)), Size(6, 2), 3)
        Stream(terminal).feed(noise(random.Random(0), name) + b"\x1b[#{\x1b[>1u\x1b7")
        saved.append([save_screen(terminal, {}), save_scrollback(terminal)])
    return list(map(SCROLLBACK.join, saved))


def console_fonts():
    psf = psf2({"aH": _GLYPH, "é|e\u0301": _GLYPH, "│": _GLYPH, "─": _GLYPH})
    return [
        psf1({1: b"\x81" * 8}, height=8, mode=2, table={1: "aH│─|e\u0301"}),
        *(psf, gzip.compress(psf, mtime=0), bz2.compress(psf), lzma.compress(psf)),
        *(samples.minix(16, 14, 8), samples.minix(16, lines=32)),
        b"# combine partial fonts\npart\npart.psf\n",
    ]


def freetype_fonts():
    return [
        samples.bdf({ord(character): _GLYPH for character in "0aHé│─\u0301"}),
        samples.bdf({48: _GLYPH, 0xF6: _GLYPH}, charset="KOI8-R"),
        gzip.decompress(Path(samples.SPLEEN_PCF).read_bytes()),
        Path(samples.SPLEEN_OTF).read_bytes(),
        Path(samples.DEJAVU).read_bytes(),
    ]


def font_maps():
    unimap = b"# a comment\n0x20-0x7e idem\n0x80 U+00c7 U+0106\n0201-0203 U+0410-U+0412\n"
    return [unimap, b"0x41 U+0410\n66 'b'\n0103 0x44\n", struct.pack("=256H", *range(0x400, 0x500))]


def minix_keymaps():
    values = [
        0,
        ord("a") | 0x8000,
        ord("A"),
        1,
        8,
        0x101,
        0x10D,
        0x10E,
        0x110,
        0x200,
        0x400,
        0x800,
        0x900,
        0x4101,
        0xE9,
    ]
    keymap = b"KMAZ" + struct.pack("<1392H", *random.Random(0).choices(values, k=1392))
    return [keymap, gzip.compress(keymap, mtime=0)]


def xkb_keymaps():
    keymap = """xkb_keymap {
    xkb_keycodes { <AD01> = 24; <AD02> = 25; <LFSH> = 50; <CAPS> = 66; indicator 1 = "Caps Lock"; };
    xkb_types { type "TWO_LEVEL" { modifiers = Shift; map[Shift] = 2; }; };
    xkb_compat { interpret Shift_L { action = SetMods(modifiers = Shift); }; };
    xkb_symbols { name[1] = "One"; key <AD01> { [q, Q], [U0439, U0419] }; key <AD02> { [dead_acute, Multi_key] };
        key <LFSH> { [Shift_L] }; key <CAPS> { [ISO_Next_Group] }; modifier_map Shift { <LFSH> }; };
    };"""
    return [keymap.encode(), keymap.encode("utf-16")]


def kernel_keymaps():
    """As `loadkeys --mktable` prints them."""
    chance, kinds = random.Random(0), [0xF0, 0xF1, 0xF2, 0xF3, 0xF4, 0xF6, 0xF7, 0xF8, 0xFA, 0xFB, 0xFC, 0xFD, 0x04]

    def table(name):
        actions = (0xF201 if code == 28 else chance.choice(kinds) << 8 | chance.randrange(32) for code in range(256))
        return f"u_short {name}_map[NR_KEYS] = {{\n{''.join(f'{action:#06x},' for action in actions)}\n}};\n"

    rest = r"""ushort *key_maps[MAX_NR_KEYMAPS] = {
plain_map, shift_map, 0, 0, shift_map,
};
char func_buf[] = {
'\033', '[', 'A', 0, 'h', '\'', 0,
};
char *func_table[MAX_NR_FUNC] = {
func_buf + 0, 0, func_buf + 4,
};
struct kbdiacruc accent_table[MAX_DIACR] = {
{'`', 'a', 0x00e0}, {'\'', 'e', '\351'},
};
"""
    return [(table("plain") + table("shift") + rest).encode()]


def system_settings():
    return [
        b"KEYMAP=de-latin1-nodeadkeys\nKEYMAP_TOGGLE=ru\nFONT=Lat15-Fixed16\nFONT_MAP=8859-2\nFONT_UNIMAP=none\n",
        b'XKBLAYOUT="us,gr"\nXKBVARIANT=",polytonic"\nXKBOPTIONS="grp:alt_shift_toggle"\nexport XKBMODEL=pc105\n',
        'CODESET="guess"\nFONTFACE="Terminus"\nFONTSIZE="8x16"\nLANG=pt_BR.UTF-8\n'.encode("utf-16"),
        b'quiet vconsole.keymap=dvorak-fr vconsole.font="ter-v16n" wscons.dialect=sun wscons.console.2.size=80x24\n',
    ]


def settings():
    return [*_files("config/*.toml"), *_quoted_in("config/test_file.py")]
