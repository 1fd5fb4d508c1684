"""Reads the dumps of the kernel's log that pstore keeps across a reboot. No file is changed.

A dump is one file (ramoops) or many (EFI, ERST). Each file starts with a line such as `Panic#1 Part2`, and part 1 has
the newest messages.
"""

import heapq
import os
import re
import stat
import zlib
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from wscons._logfile.layout import open_private
from wscons._logfile.records import SECOND

# systemd-pstore copies a file to its archive before deleting the original, so reading in this order misses none.
PLACES = (Path("/sys/fs/pstore"), Path("/var/lib/systemd/pstore"))

# pstore-blk and mtdpstore put a line of their own before a dump that is not compressed.
_HEADER = re.compile(rb"(?:[A-Za-z]+: Total [0-9]{1,9} times\n)?([A-Za-z]+#[0-9]{1,9}) Part([0-9]{1,9})\n")
# The priority, the time, with CONFIG_PRINTK_CALLER the task or processor, and the text.
_LINE = re.compile(rb"^<([0-9]{1,4})>\[ *([0-9]{1,9})\.([0-9]{6})\](?:\[ *[TC][0-9]+\])? (.{0,4096})", re.MULTILINE)
_CONTROL = re.compile(rb"[\0-\x08\x0b-\x1f\x7f]")
_LARGEST_FILE = 4 * 1024 * 1024
# Only so much of the newest is read in each place: logins wait for the reading, and the archive only grows.
MAX_FILES, MAX_BYTES = 1000, 8 * 1024 * 1024
_WRITING_TIME = 60 * SECOND  # the longest that firmware is expected to take over all the parts of a dump


class Line(NamedTuple):
    microseconds: int
    text: bytes  # with controls spelt out, as in messages that came from /dev/kmsg
    level: int


class Dump(NamedTuple):
    path: Path
    label: bytes  # such as Panic#1; the number counts the dumps of a boot
    written_at: int  # nanoseconds since 1970, by the clock of the boot that wrote the dump
    parts: dict[int, list[Line]]

    @property
    def is_panic(self) -> bool:
        return self.label.startswith(b"Panic#")

    @property
    def lines(self) -> list[Line]:
        """The oldest first."""
        return [line for number in sorted(self.parts, reverse=True) for line in self.parts[number]]


def read_dumps(places: Iterable[Path], unreadable: list[Path]) -> list[Dump]:
    """In the order of their last messages. Files that hold no dated message are added to `unreadable`."""
    parts: dict[tuple[object, ...], Dump] = {}  # without the doubles that are in two places
    for place in places:
        for part in sorted(_newest_parts(place, unreadable), key=lambda part: part.path):
            parts[part.label, *part.parts, *part.lines] = part
    return sorted(_joined(parts.values()), key=lambda dump: dump.lines[-1].microseconds)


def _newest_parts(place: Path, unreadable: list[Path]) -> Iterator[Dump]:
    size = 0
    for date, path in heapq.nlargest(MAX_FILES, _dated_files(place)):
        with suppress(FileNotFoundError):
            size += len(data := _content(path))
            if part := _parse_part(path, date, data):
                yield part
            else:
                unreadable.append(path)
        if size >= MAX_BYTES:
            return


def _dated_files(place: Path) -> Iterator[tuple[int, Path]]:
    def refuse(error: OSError) -> None:
        if not isinstance(error, FileNotFoundError):
            raise error

    for folder, _, names in os.walk(place, onerror=refuse):
        for path in (Path(folder, name) for name in names if name.startswith("dmesg-")):
            with suppress(FileNotFoundError):
                yield path.lstat().st_mtime_ns, path


def _content(path: Path) -> bytes:
    if not stat.S_ISREG(path.lstat().st_mode):
        return b""
    with open(path, "rb", opener=open_private) as file:
        data = file.read(_LARGEST_FILE)
    return _inflated(data) if path.name.endswith(".enc.z") else data


def _parse_part(path: Path, date: int, data: bytes) -> Dump | None:
    if data.partition(b"\n")[0].endswith(b"\r"):  # a copy that came by way of Windows
        data = data.replace(b"\r\n", b"\n")
    header, lines = _HEADER.match(data), list(map(_parse_line, _LINE.finditer(data.rstrip(b"\0"))))
    return Dump(path, header[1], date, {int(header[2]): lines}) if header and lines else None


def _parse_line(match: re.Match[bytes]) -> Line:
    text = _CONTROL.sub(lambda control: b"\\x%02x" % ord(control[0]), match[4])
    return Line(int(match[2] + match[3]), text, int(match[1]) & 7)


def _inflated(data: bytes) -> bytes:
    """The kernel offers a dump in this form when it cannot inflate the dump itself. Text before any damage is kept."""
    inflater, text = zlib.decompressobj(-zlib.MAX_WBITS), bytearray()
    with suppress(zlib.error):
        for at in range(0, len(data), 64):
            text += inflater.decompress(data[at : at + 64])
            if inflater.eof or len(text) >= _LARGEST_FILE:
                break
    return bytes(text)


def _joined(parts: Iterable[Dump]) -> list[Dump]:
    """The first panic of every boot has the same label, so only the times tell whose part a file is."""
    dumps: list[Dump] = []
    for part in sorted(parts, key=lambda part: min(part.parts)):
        lacking = [dump for dump in dumps if dump.label == part.label and max(dump.parts) < min(part.parts)]
        nearest = min(lacking, key=lambda dump: abs(dump.written_at - part.written_at), default=None)
        if nearest and abs(nearest.written_at - part.written_at) <= _WRITING_TIME:
            nearest.parts.update(part.parts)
        else:
            dumps.append(part)
    return dumps
