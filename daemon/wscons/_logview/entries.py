"""Turns a boot's records into entries: lines of text, or the bytes as they were written."""

import re
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from operator import attrgetter
from typing import NamedTuple

from wscons._emulator.charsets import ENCODINGS
from wscons._logfile.records import (
    CaptureNote,
    CaughtUp,
    Clock,
    Dropped,
    FreshScreen,
    KernelTag,
    Output,
    Record,
    SegmentStart,
    TerminalSetting,
    Timeline,
)
from wscons._logview.line_editor import MAX_LINE, Line, LineEditor
from wscons._logview.sequences import SequenceDecoder

NOTICE = "wscons"  # as the source of what the recorder says itself
_KERNEL_STAMP = re.compile(r"^\[ *[0-9]+\.[0-9]{6}\] ", re.MULTILINE)
_SORT_WINDOW = 16 * 1024 * 1024
_ENTRY_COST = 400  # about what Python needs for one, besides its text


class Entry(NamedTuple):
    time: int | None  # nanoseconds since the boot, at the line's last character; None if a capture does not tell
    wall: int | None  # nanoseconds since 1970, likewise
    boot_id: str  # "" in a capture
    source: str
    text: str = ""
    styled: str = ""  # the text with SGR sequences, for styles.spans; "" if it needs none
    begun: int | None = None  # the time of the line's first character
    repeat: bool = False  # the last frame of a spinner that never ended
    level: int | None = None  # syslog's, where the line came with one
    kernel: KernelTag | None = None
    data: bytes = b""
    dropped: int | None = None

    @property
    def size(self) -> int:
        return len(self.text) + len(self.styled)


class LastEntries:
    """Keeps the newest entry, and as many before it as are within both limits."""

    def __init__(self, lines: int, characters: int) -> None:
        self._lines, self._room = lines, characters
        self.entries, self.left_out = deque[Entry](), 0

    def add(self, entry: Entry) -> None:
        self.entries.append(entry)
        self._room -= entry.size
        while len(self.entries) > self._lines or (self._room < 0 and len(self.entries) > 1):
            self._room += self.entries.popleft().size
            self.left_out += 1


class BootLog(NamedTuple):
    name: str  # for messages: the file's name, or "boot" and the start of its ID
    boot_id: str
    ending: str  # as in --list-boots
    end: int | None  # the boot is known to have run until this time, which is now if it is running
    entries: Iterator[Entry]  # in time order


class _Transcriber:
    """Keeps what the records so far say about the next, and each source's unfinished line."""

    def __init__(self) -> None:
        self._timeline, self._boot_id = Timeline(), ""
        self._wall: Callable[[int], int | None] = lambda _time: None  # until the clocks have been read
        self._encoding = "utf-8"
        self._width: int | None = None
        self._decoders = dict[str, SequenceDecoder]()
        self._editors = dict[str, LineEditor]()

    def note(self, record: Record) -> None:
        if isinstance(record, Clock) and record != Clock(0, 0, 0):
            self._timeline.note(record)
            self._wall = self._timeline.wall
        elif isinstance(record, SegmentStart):
            self._boot_id = record.boot_id.hex()
        elif isinstance(record, TerminalSetting):
            self._width = record.cols
            for editor in self._editors.values():
                editor.width = record.cols
            if record.encoding in ENCODINGS and record.encoding != self._encoding:
                self._encoding = record.encoding
                self._decoders = {source: SequenceDecoder(record.encoding) for source in self._decoders}

    def entry(self, source: str, time: int, text: str = "") -> Entry:
        return Entry(time, self._wall(time), self._boot_id, source, text)

    def notice(self, dropped: Dropped) -> Entry:
        return self.entry(NOTICE, dropped.time, str(dropped))._replace(dropped=dropped.size)

    def feed(self, output: Output) -> list[Entry]:
        time, source, data, kernel = output
        if kernel:
            text = _KERNEL_STAMP.sub("", data.decode(errors="replace")).removesuffix("\n")
            if 0 < len(text) <= MAX_LINE and text.isprintable() and text[-1] != " ":  # as nearly all are
                return [
                    Entry(time, self._wall(time), self._boot_id, source, text, "", time, False, kernel.level, kernel)
                ]
            return self._entries(source, LineEditor().feed(time, text + "\n"), kernel)
        if source not in self._editors:
            self._decoders[source] = SequenceDecoder(self._encoding)
            self._editors[source] = LineEditor(self._width, knows_width=source == "console")
        return self._entries(source, self._editors[source].feed(time, self._decoders[source].feed(data)))

    def preview(self, busy: set[str]) -> Iterator[Entry]:
        for source in self._editors.keys() - busy:
            yield from self._entries(source, self._editors[source].preview())

    def finish(self) -> Iterator[Entry]:
        while self._editors:
            source = next(iter(self._editors))
            yield from self._entries(source, self._editors.pop(source).finish())

    def _entries(self, source: str, lines: list[Line], kernel: KernelTag | None = None) -> list[Entry]:
        wall, boot_id, level = self._wall, self._boot_id, kernel.level if kernel else None
        return [
            Entry(time, wall(time), boot_id, source, text, styled, begun, repeat, level, kernel)
            for time, text, styled, begun, repeat in lines
        ]


def raw_entries(records: Iterable[Record]) -> Iterator[Entry | CaughtUp]:
    transcriber = _Transcriber()
    for record in records:
        transcriber.note(record)
        if isinstance(record, Output):
            level = record.kernel.level if record.kernel else None
            yield transcriber.entry(record.source, record.time)._replace(data=record.data, level=level)
        elif isinstance(record, Dropped):
            yield transcriber.notice(record)
        elif isinstance(record, CaughtUp):
            yield record


def line_entries(records: Iterable[Record]) -> Iterator[Entry | CaughtUp]:
    """In the order in which they were finished."""
    transcriber = _Transcriber()
    busy: set[str] | None = None  # the sources that wrote since the last CaughtUp
    for record in records:
        if isinstance(record, Output):
            yield from transcriber.feed(record)
            if busy is not None:
                busy.add(record.source)
        elif isinstance(record, CaptureNote):
            yield transcriber.entry(NOTICE, record.time, str(record))
        elif isinstance(record, Dropped | FreshScreen):
            yield from transcriber.finish()
            if isinstance(record, Dropped):
                yield transcriber.notice(record)
        elif isinstance(record, CaughtUp):
            yield from transcriber.preview(busy or set())
            busy = set()
            yield record
        else:
            transcriber.note(record)
    yield from transcriber.finish()


def in_time_order(entries: Iterable[Entry | CaughtUp], window: int = _SORT_WINDOW) -> Iterator[Entry | CaughtUp]:
    """As far as `window` bytes of memory allow. Every entry must have a time."""
    waiting, size, by_time = list[Entry](), 0, attrgetter("time")
    for entry in entries:
        if isinstance(entry, CaughtUp):
            yield from sorted(waiting, key=by_time)
            yield entry
            waiting, size = [], 0
            continue
        waiting.append(entry)
        size += len(entry.text) + len(entry.styled) + _ENTRY_COST
        if size > window:
            waiting.sort(key=by_time)
            count = len(waiting) // 4 + 1
            yield from waiting[:count]
            size -= sum([len(early.text) + len(early.styled) for early in waiting[:count]]) + count * _ENTRY_COST
            del waiting[:count]
    yield from sorted(waiting, key=by_time)


def lines_of(records: Iterable[Record]) -> Iterator[Entry]:
    """In time order, for records that are not being followed."""
    return (entry for entry in in_time_order(line_entries(records)) if isinstance(entry, Entry))
