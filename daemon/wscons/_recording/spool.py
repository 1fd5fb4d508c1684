"""Appends records to this boot's segment files in the spool, a directory in memory that is writable early in a boot."""

import time
from collections import deque
from contextlib import suppress
from pathlib import Path

from wscons._errors import UserError
from wscons._logfile import layout
from wscons._logfile.format import SIGNATURE, encode
from wscons._logfile.reader import BootReader
from wscons._logfile.records import (
    BootEnd,
    CapturedUntil,
    Clock,
    Dropped,
    Output,
    Reason,
    Record,
    SegmentStart,
    TerminalSetting,
    capture_time,
    output_size,
)
from wscons._recording.limits import Limits


class Spool:
    """Each run of the daemon starts a segment of its own, so nothing is ever written after a torn record."""

    def __init__(self, spool_dir: Path, log_dir: Path, boot_id: str, limits: Limits) -> None:
        self._spool_dir, self._log_dir, self._boot_id, self._limits = spool_dir, log_dir, boot_id, limits
        self._path: Path | None = None
        self._size = self._position = self._next_sequence = self._segment_time = 0
        self._sizes: dict[str, int] = {}  # remembered, since listing the folder for each segment slows a flood
        self._unwritten = bytearray()
        self._settings: dict[type, Record] = {}  # repeated in each segment, so that it can be read alone
        self._unreported_loss = 0
        self.dropped_bytes = 0
        self.captured_until: int | None = None  # known once the first records have been written

    def write(self, records: deque[Record]) -> None:
        """On failure, those that were not yet encoded are lost, and a later record says so."""
        try:
            if self.captured_until is None:
                self._resume()
            self._write_out()
            if self._unreported_loss:
                moment = next((record.time for record in records), time.monotonic_ns())
                self._append(Dropped(moment, self._unreported_loss, Reason.NO_ROOM))
                self._unreported_loss = 0
                records.extendleft(self._settings.values())
            while records:
                if not self._is_repeat(records[0]):
                    self._append(records[0])
                records.popleft()
            self._write_out()
        except (OSError, MemoryError):
            for record in records:
                self._lose(record)
            raise

    def _resume(self) -> None:
        for root in (self._spool_dir, self._log_dir):
            reader = BootReader.under([root], self._boot_id)
            with suppress(OSError, UserError):
                if tail := reader.tail():
                    self._position, self._next_sequence = tail.position, tail.next_sequence
                    if tail.ending:
                        self._settings[BootEnd] = BootEnd(tail.time, tail.ending)
                    self._segment_time = max(map(layout.segment_time, reader.segment_sizes()), default=0)
                    self.captured_until = tail.captured_until
                    return
        self.captured_until = 0

    def _is_repeat(self, record: Record) -> bool:
        return isinstance(record, Output) and record.kernel is not None and record.kernel.sequence < self._next_sequence

    def _lose(self, record: Record) -> None:
        if isinstance(record, Clock | TerminalSetting | BootEnd):
            self._settings[type(record)] = record
        elif isinstance(record, Dropped):
            self._unreported_loss += record.size
        elif not self._is_repeat(record):
            self._unreported_loss += output_size(record)
            self.dropped_bytes += output_size(record)

    def _append(self, record: Record) -> None:
        encoded = encode(record)
        if not self._path or self._size + len(encoded) > self._limits.segment:
            self._write_out()
            self._begin_segment(record.time)
        self._unwritten += encoded
        self._size += len(encoded)
        self.captured_until = max(self.captured_until or 0, capture_time(record))
        if isinstance(record, Output):
            self._position += len(record.data)
            if record.kernel:
                self._next_sequence = record.kernel.sequence + 1
        elif isinstance(record, Clock | TerminalSetting | BootEnd):
            self._settings[type(record)] = record

    def _begin_segment(self, moment: int) -> None:
        folder = self._path.parent if self._path else self._find_folder()
        self._segment_time = max(time.monotonic_ns(), self._segment_time + 1)
        if self._path:
            self._sizes[self._path.name] = self._size
        self._path, path = None, folder / layout.segment_name(self._segment_time)
        path.touch(0o600, exist_ok=False)
        start = SegmentStart(moment, bytes.fromhex(self._boot_id), self._position, self._next_sequence)
        progress = [CapturedUntil(self.captured_until)] if self.captured_until else []
        self._unwritten += SIGNATURE + b"".join(map(encode, [start, *progress, *self._settings.values()]))
        self._path, self._size, self._sizes[path.name] = path, len(self._unwritten), 0
        for name in self._limits.surplus_segments(self._sizes):
            (folder / name).unlink(missing_ok=True)
            del self._sizes[name]

    def _find_folder(self) -> Path:
        root, boot_id = self._spool_dir, self._boot_id
        folder = layout.find_boot_folder(root, boot_id) or layout.make_boot_folder(root, boot_id)
        self._sizes = layout.segment_sizes(folder)
        return folder

    def _write_out(self) -> None:
        """What does not fit is kept for the next try, so that the segment stays whole."""
        if not self._unwritten or not self._path:
            return
        try:
            with open(self._path, "r+b", buffering=0, opener=layout.open_private) as file:
                file.seek(self._size - len(self._unwritten))
                while self._unwritten:
                    del self._unwritten[: file.write(self._unwritten)]
        except FileNotFoundError:  # someone has cleared the spool
            self._path = None
            self._unwritten.clear()
            raise
