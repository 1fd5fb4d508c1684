"""Finds the recorded boot that wrote a pstore dump, and adds the dump's last messages to that boot's recording.

A dump names no boot. The evidence is the messages that the dump and a recording share, or else the dump's date.
"""

import os
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from wscons._logfile import layout
from wscons._logfile.format import SIGNATURE, encode
from wscons._logfile.reader import BootReader, Tail
from wscons._logfile.records import SECOND, BootEnd, Ending, KernelTag, Output, Record, SegmentStart, kernel_line
from wscons._recording.limits import Limits
from wscons._recording.pstore import Dump, Line

BOOTS_SEARCHED = 10  # systemd's archive keeps old dumps, and logins wait for the search at every boot
_LINES_COMPARED = 8
_CLOCK_SLACK, _CLOCK_DRIFT = 3 * SECOND, 0.0005  # printk's clock is not steered as the wall clock is
_STAMP = re.compile(rb"\[ *([0-9]{1,12})\.([0-9]{6})\] ")
_GAP = b"wscons: pstore's dump begins here, and earlier messages may be missing"
_WARNING = 4


class Outcome(NamedTuple):
    dump: Dump
    boot_id: str | None  # None if the evidence points to no boot, or to several
    added: int = 0  # messages


class _Boot:
    def __init__(self, folder: layout.BootFolder, tail: Tail) -> None:
        self.folder, self._tail = folder, tail
        self._lines = set[tuple[int, bytes]]()
        self._last_line_time = 0
        self._note(BootReader(lambda: [folder.path]).read_new())

    def agrees_until(self, dump: Dump) -> int:
        """0 unless most of the last lines that both should have are the same. Different boots can start alike."""
        compared = self._overlap(dump)[-_LINES_COMPARED:]
        shared = list(filter(self._has, compared))
        return shared[-1].microseconds if 2 * len(shared) > len(compared) else 0

    def fits_the_date_of(self, dump: Dump) -> bool:
        end, clock = dump.lines[-1].microseconds * 1000, self._tail.clock
        slack = _CLOCK_SLACK + end * _CLOCK_DRIFT
        is_timely = abs(clock.booted_at + clock.asleep + end - dump.written_at) <= slack
        return is_timely and not (dump.is_panic and self._tail.time > end + slack)

    def stopped_before(self, dump: Dump) -> bool:
        return not self._overlap(dump)

    def add(self, dump: Dump, limits: Limits) -> int:
        """Writes a new segment, and returns the number of messages in it. Adding the same dump again does nothing."""
        lines, tail = dump.lines, self._tail
        known = max((count for count, line in enumerate(lines, 1) if self._has(line)), default=0)
        missing = _newest_within(lines[known:], limits.segment // 2)
        ending = Ending.PANIC if dump.is_panic else tail.ending
        if not missing and ending == tail.ending:
            return 0
        has_gap = missing and (not known or len(missing) < len(lines) - known)
        notes = [Line(missing[0].microseconds, _GAP, _WARNING)] if has_gap else []
        start = SegmentStart(tail.time, bytes.fromhex(self.folder.boot_id), tail.position, tail.next_sequence)
        records: list[Record] = [start, tail.clock]
        for sequence, (microseconds, text, level) in enumerate(notes + missing, tail.next_sequence):
            # printk's clock may lag behind the recording's, yet these are the boot's last words.
            time = max(microseconds * 1000, tail.time)
            records.append(Output(time, "kernel", kernel_line(microseconds, text), KernelTag(sequence, level, True)))
        if ending:
            records.append(BootEnd(records[-1].time, ending))
        _write_segment(self.folder.path, records, limits)
        self._note(iter(records))
        self._tail = _tail_of(self.folder) or tail
        return len(missing)

    def _overlap(self, dump: Dump) -> list[Line]:
        return [line for line in dump.lines if 0 < line.microseconds <= self._last_line_time]

    def _has(self, line: Line) -> bool:
        return (line.microseconds, line.text) in self._lines

    def _note(self, records: Iterator[Record]) -> None:
        for record in records:
            if isinstance(record, Output) and record.kernel and (stamp := _STAMP.match(record.data)):
                microseconds = int(stamp[1] + stamp[2])
                self._lines.update((microseconds, text) for text in record.data[stamp.end() : -1].split(b"\n"))
                self._last_line_time = max(self._last_line_time, microseconds)


def add_dumps(dumps: Sequence[Dump], log_dir: Path, running_boot_id: str | None, limits: Limits) -> Iterator[Outcome]:
    """The running boot is left to the daemon. It is searched too, since it shows whether boots' dates differ."""
    folders = layout.boot_folders(log_dir)[-BOOTS_SEARCHED - 1 :] if dumps else []
    boots = [_Boot(folder, tail) for folder in folders if (tail := _tail_of(folder))]
    for dump in dumps:
        if not (boot := _writer_of(dump, boots)):
            yield Outcome(dump, None)
        elif boot.folder.boot_id != running_boot_id:
            yield Outcome(dump, boot.folder.boot_id, boot.add(dump, limits))


def _writer_of(dump: Dump, boots: list[_Boot]) -> _Boot | None:
    agreements = {boot: until for boot in boots if (until := boot.agrees_until(dump))}
    sharing = [boot for boot, until in agreements.items() if until == max(agreements.values())]
    if len(sharing) == 1:
        return sharing[0]
    dated = [boot for boot in sharing or boots if boot.fits_the_date_of(dump)]
    return dated[0] if len(dated) == 1 and (sharing or dated[0].stopped_before(dump)) else None


def _tail_of(folder: layout.BootFolder) -> Tail | None:
    return BootReader(lambda: [folder.path]).tail()


def _newest_within(lines: list[Line], room: int) -> list[Line]:
    for count, line in enumerate(reversed(lines)):
        room -= len(line.text) + 64  # with its stamp and its record's header
        if room < 0:
            return lines[len(lines) - count :]
    return lines


def _write_segment(folder: Path, records: list[Record], limits: Limits) -> None:
    """If this is cut short, the segment ends at a whole record, and the next run adds the rest."""
    name = layout.segment_name(max(map(layout.segment_time, layout.segment_sizes(folder)), default=0) + 1)
    with open(folder / name, "xb", opener=layout.open_private) as file:
        file.write(SIGNATURE + b"".join(map(encode, records)))
        file.flush()
        os.fsync(file.fileno())
    for surplus in limits.surplus_segments(layout.segment_sizes(folder)):
        (folder / surplus).unlink(missing_ok=True)
