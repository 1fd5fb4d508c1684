"""The table of parsers. A target reads bytes as a user's file and uses the result, or else raises UserError."""

import functools
import gc
import importlib
import os
import re
import shutil
import struct
import sys
import zlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from evdev import ecodes

from tests.fuzz import seeds
from tests.recording.recordings import printk, write_boot
from wscons import _dialects
from wscons._capture.early_log import EarlyLog
from wscons._cli import wscons as command_line
from wscons._config.loading import Machine, Sources
from wscons._emulator.saving import load_terminal, save_screen
from wscons._emulator.snapshot import snapshot
from wscons._emulator.stream import Stream
from wscons._errors import UserError
from wscons._events import PRESS, RELEASE
from wscons._fonts import installed, unimaps
from wscons._fonts.choice import Choice
from wscons._fonts.fallbacks import Fallbacks
from wscons._fonts.family import Family
from wscons._fonts.formats import read_fonts
from wscons._fonts.loading import choose_font
from wscons._input.key_state import KeyState
from wscons._keymaps import LayoutNames, kernel, loadkeys, system
from wscons._keymaps.loading import initial_keymap, keymap_from_file
from wscons._logfile.format import SIGNATURE

# Here, and not at their first use, so that atheris sees them and no input pays for them.
_LATE_IMPORTS = "_cli.logs.log _cli.logs.panics _cli.logs.replay _cli.render _cli.report.command _config.file"
_LATE_IMPORTS += " _fonts.freetype_fonts _report.page _transcript.archives _transcript.recorded _transcript.tail"
for _module in _LATE_IMPORTS.split():
    importlib.import_module(f"wscons.{_module}")

_CONTROL = re.compile("[\0-\x09\x0b-\x1f\x7f-\x9f]")
_FRAME = struct.Struct("<II9x")  # of a record: its checksum, and its payload's length
_TAR_BLOCK, _TAR_CHECKSUM = 512, slice(148, 156)
_TEXTS = ["a", "é", "Ж", "q\u0301", "╬", "╭", "▚", "漢"]
_STYLES = [{}, {"wide": True, "bold": True}, {"italic": True, "underline": True, "strike": True}]
_CHORDS = [[], [ecodes.KEY_LEFTSHIFT], [ecodes.KEY_RIGHTALT], [ecodes.KEY_LEFTCTRL, ecodes.KEY_LEFTALT]]
_SETTINGS_FILES = ["etc/vconsole.conf", "etc/default/keyboard", "etc/default/console-setup", "etc/locale.conf"]


def _write(name, data):
    (path := Path(name)).parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(data)
    return path


@functools.cache
def _parser(command):
    return command_line._parser(command)


def wscons(line):
    """Runs a command in this process. Whatever the file holds, no control character may reach a terminal."""
    options = _parser(line.split()[0]).parse_args(line.split())
    try:
        options.run(options)
    finally:
        gc.enable()  # `report` turns it off
    sys.stdout.flush()
    sys.stderr.flush()
    with open("../stdout", encoding="utf-8") as printed:
        assert "--color" in line or not any(map(_CONTROL.search, iter(lambda: printed.read(1 << 16), "")))


def commands(*lines, mend=bytes):
    def target(data):
        _write("file", mend(data))
        for line in lines:
            wscons(line)

    return target


def with_record_checksums(data):
    """So that damage gets past the checksums."""
    mended, at = bytearray(data), 0
    while at + _FRAME.size <= len(data):
        if data.startswith(SIGNATURE, at):
            at += len(SIGNATURE)
            continue
        end = at + _FRAME.size + _FRAME.unpack_from(data, at)[1]
        struct.pack_into("<I", mended, at, zlib.crc32(data[at + 4 : end]))
        at = end if end <= len(data) else at + 1
    return mended


def with_tar_checksums(data):
    blocks = [bytearray(data[at : at + _TAR_BLOCK]) for at in range(0, len(data), _TAR_BLOCK)]
    for block in blocks:
        if block.startswith(b"ustar", 257):
            block[_TAR_CHECKSUM] = b" " * 8
            block[_TAR_CHECKSUM] = b"%06o\0 " % sum(block)
    return b"".join(blocks)


def report(data):
    _write("good", seeds.logs.TROUBLED.encode())
    commands("report file -o page.html", "report file --json --against good", "log file --list-boots")(data)


def timing(data):
    _write("file.timing", data)
    commands("log file")(b"Script started on 2025-01-31 18:00:00+00:00 [TERM=xterm]\nfirst\nlater\n")


def pstore(data):
    for folder in ("log", "pstore"):
        shutil.rmtree(folder, ignore_errors=True)
    write_boot(Path("log"), [printk(n, f"message {n}", n) for n in range(1, 5)])
    for name in ("dmesg-ramoops-0", "dmesg-ramoops-1.enc.z"):
        _write(f"pstore/{name}", data)
    wscons("log --log-dir log --read-pstore pstore")
    wscons("log --log-dir log")


def early_log(data):
    log = EarlyLog(_write(f"early/{1:020}.log", data).parent, 0)
    while log.peek():
        str(log.pop())


def render(data):
    dialects = _dialects.names()
    commands(f"render file --font builtin --format json --dialect {dialects[len(data) % len(dialects)]} -o out")(data)


def saved_screen(data):
    screen, _, scrollback = data.partition(seeds.SCROLLBACK)
    try:
        terminal, facts = load_terminal(screen, scrollback, scrollback_limit=100, find_dialect=_dialects.find)
    except ValueError as error:  # which the daemon shows as a notice
        raise UserError(str(error), "none") from None
    Stream(terminal).feed(b"a\x1b8b\x1b[#}\x1b[#Q\x1b[?1049l\x1b[?7r\x1b[?u\x1b[<u\x1bP$qm\x1b\\\x1b]4;1;?\a\r\n")
    snapshot(terminal)
    save_screen(terminal, facts)


def font(data):
    """As the main font, and as a fallback."""
    _write("part.psf", seeds.psf2({"a": ["#"]}))
    family = Family(read_fonts(str(_write("font", data))), None)
    size = [None, 1, 16, 37][zlib.crc32(data) % 4]
    for choice, fallbacks in (Choice(family, "ignored"), []), (choose_font("builtin"), [family]):
        typeface = choice.typeface(choice.of_size(size), Fallbacks(fallbacks))
        assert 1 <= typeface.width <= 128
        assert 1 <= typeface.height <= 256
        for text, style in zip(_TEXTS, _STYLES * 3, strict=False):
            assert len(typeface.coverage(text, **style)) == typeface.width * typeface.height * (1 + ("wide" in style))


def font_map(data):
    name, raw = str(_write("map", data).absolute()), read_fonts("raw", b"\x81" * 4096)[0]
    for read in (unimaps.read_screen_map, unimaps.read_unimap):
        numbers = read(name) or {}
        assert all(len(unimaps.MappedFont(raw, numbers).glyph(text) or ()) in (0, 16) for text in numbers)


def _type_on(keymap):
    state = KeyState(keymap)
    for chord in _CHORDS:
        for code in range(1, 128):
            for action in (PRESS, RELEASE):
                for key in [*chord, code]:
                    "".join(press.key for press in state.handle("keyboard", key, action)).encode()
    assert state.layout in keymap.layouts


def _without_loadkeys():
    """loadkeys could reach this machine's console."""
    loadkeys.PROGRAM = os.path.abspath("no-loadkeys")


def keymap(data):
    _without_loadkeys()
    _type_on(keymap_from_file(str(_write("keymap", data))))


def kernel_keymap(data):
    tables = loadkeys._parse("sample", data.decode("latin-1"))
    _type_on(kernel.keymap("sample", tables, ("toggle", tables) if len(data) % 2 else None))


def system_settings(data):
    _without_loadkeys()
    system.ROOT = installed.ROOT = Path("root").absolute()
    for name in [*_SETTINGS_FILES, "proc/cmdline"]:
        _write(system.ROOT / name, data)
    with suppress(FileExistsError):
        (system.ROOT / "usr").symlink_to("/usr")
    system.system_language()
    initial_keymap(LayoutNames(), None).start(False, False)
    choose_font(None)
    Sources(machine=Machine(Path("absent"), system.ROOT / "proc/cmdline")).load()


def settings(data):
    Sources(named_file=_write("wscons.toml", data)).load()


class Target(NamedTuple):
    read: Callable[[bytes], None]
    seeds: Callable[[], list[bytes]]


_READ_RECORDING = ["log file -o short-full", "log file -n 3 --json", "log file --gaps", "log file --list-boots"]
_READ_RECORDING += ["log file --export out", "log out", "report file --no-journal -o page.html"]
_REPLAY = ["replay file --format json -o out", "replay file -o out.cast"]

TARGETS = {
    "capture": Target(commands("log file -o short-iso", "log file -n 2 --json", "log file --gaps"), seeds.captures),
    "archive": Target(commands("log file", mend=with_tar_checksums), seeds.archives),
    "timing": Target(timing, seeds.timings),
    "report": Target(report, seeds.boots),
    "damaged-recording": Target(commands("log file", "log file -n 3"), seeds.recordings),
    "recording": Target(commands(*_READ_RECORDING, mend=with_record_checksums), seeds.recordings),
    "replay": Target(commands(*_REPLAY, mend=with_record_checksums), seeds.recordings),
    "render": Target(render, seeds.screens),
    "pstore": Target(pstore, seeds.dumps),
    "early-log": Target(early_log, seeds.early_logs),
    "saved-screen": Target(saved_screen, seeds.saved_screens),
    "console-font": Target(font, seeds.console_fonts),
    "freetype-font": Target(font, seeds.freetype_fonts),
    "font-map": Target(font_map, seeds.font_maps),
    "minix-keymap": Target(keymap, seeds.minix_keymaps),
    "xkb-keymap": Target(keymap, seeds.xkb_keymaps),
    "kernel-keymap": Target(kernel_keymap, seeds.kernel_keymaps),
    "system-settings": Target(system_settings, seeds.system_settings),
    "settings": Target(settings, seeds.settings),
}
