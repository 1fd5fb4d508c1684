"""Encodes records as bytes, and decodes them. docs/reference/formats.md describes the format."""

import re
import struct
import zlib
from collections.abc import Iterator
from typing import Any

from wscons._errors import UserError
from wscons._logfile.records import (
    SOURCES,
    BootEnd,
    CapturedUntil,
    CaptureNote,
    CaughtUp,
    Clock,
    Dropped,
    Ending,
    FreshScreen,
    KernelTag,
    Output,
    Reason,
    Record,
    SegmentStart,
    TerminalSetting,
)

VERSION = 1
MAGIC = b"\x89wscons\n"
SIGNATURE = MAGIC + VERSION.to_bytes(2, "little")
MAX_DATA = 65536
_MAX_PAYLOAD = MAX_DATA + 64
_MAX_COUNT = 1 << 63  # of bytes or of kernel messages, so that whoever counts on stays within 64 bits

_CHECKSUM = struct.Struct("<I")
_HEADER = struct.Struct("<IBQ")  # the payload's length, kind, time
_FRAME = struct.Struct("<IIBQ")  # both
_OVERHEAD = _FRAME.size
MAX_RECORD = _OVERHEAD + _MAX_PAYLOAD
_PLAUSIBLE_HEADER = re.compile(rb"(?=....(?:..\0|.\0\x01)\0[^\0].{8})", re.DOTALL)

_OUTPUT_KINDS = {source: kind for kind, source in enumerate(SOURCES, 1)}
_KERNEL_MESSAGE, _KERNEL_TAG = 32, struct.Struct("<QB?")
_TERMINAL, _TERMINAL_FIELDS = 33, struct.Struct("<HH?")
_FIXED: dict[Any, tuple[int, struct.Struct]] = {
    SegmentStart: (34, struct.Struct("<16sQQ")),
    Clock: (35, struct.Struct("<qq")),
    Dropped: (36, struct.Struct("<QB")),
    FreshScreen: (37, struct.Struct("")),
    CaughtUp: (38, struct.Struct("")),
    CapturedUntil: (39, struct.Struct("")),
    BootEnd: (41, struct.Struct("<B")),
}
_CAPTURE_NOTE = 40
_FIXED_BY_KIND = {kind: (record_type, fields) for record_type, (kind, fields) in _FIXED.items()}


def _kind_and_payload(record: Record) -> tuple[int, bytes]:
    if isinstance(record, Output):
        if record.kernel:
            return _KERNEL_MESSAGE, _KERNEL_TAG.pack(*record.kernel) + record.data
        return _OUTPUT_KINDS[record.source], record.data
    if isinstance(record, TerminalSetting):
        names = f"{record.dialect} {record.encoding}".encode()
        return _TERMINAL, _TERMINAL_FIELDS.pack(record.cols, record.rows, record.reverse_video) + names
    if isinstance(record, CaptureNote):
        return _CAPTURE_NOTE, record.text.encode()
    kind, fields = _FIXED[type(record)]
    return kind, fields.pack(*record[1:])


def encode(record: Record) -> bytes:
    kind, payload = _kind_and_payload(record)
    header = _HEADER.pack(len(payload), kind, record.time)
    return _CHECKSUM.pack(zlib.crc32(payload, zlib.crc32(header))) + header + payload


def _decode(kind: int, time: int, payload: bytes) -> Record | None:
    """None for a kind that was added later."""
    if 1 <= kind <= len(SOURCES):
        return Output(time, SOURCES[kind - 1], payload)
    if kind == _KERNEL_MESSAGE:
        tag = KernelTag(*_KERNEL_TAG.unpack_from(payload))
        if tag.sequence > _MAX_COUNT:
            raise ValueError("an impossible count")
        return Output(time, "kernel", payload[_KERNEL_TAG.size :], tag)
    if kind == _TERMINAL:
        cols, rows, reverse_video = _TERMINAL_FIELDS.unpack_from(payload)
        dialect, encoding = payload[_TERMINAL_FIELDS.size :].decode("ascii").split(" ")
        return TerminalSetting(time, cols, rows, reverse_video, dialect, encoding)
    if kind == _CAPTURE_NOTE:
        return CaptureNote(time, payload.decode(errors="replace"))
    if kind not in _FIXED_BY_KIND:
        return None
    record_type, fields = _FIXED_BY_KIND[kind]
    record: Record = record_type(time, *fields.unpack(payload))
    if isinstance(record, SegmentStart) and max(record.position, record.next_sequence) > _MAX_COUNT:
        raise ValueError("an impossible count")
    if isinstance(record, BootEnd):
        return record._replace(ending=Ending(record.ending)) if record.ending in list(Ending) else None
    return record._replace(reason=Reason(record.reason)) if isinstance(record, Dropped) else record


def _record_spans(data: bytes, start: int, stop: int, least_end: int = 0) -> Iterator[range]:
    """Of the whole records with a right checksum whose headers lie between `start` and `stop`."""
    for match in _PLAUSIBLE_HEADER.finditer(data, start, stop):
        at = match.start()
        checksum, length, _, _ = _FRAME.unpack_from(data, at)
        end = at + _OVERHEAD + length
        if least_end <= end <= len(data) and checksum == zlib.crc32(data[at + _CHECKSUM.size : end]):
            yield range(at, end)


def next_record(data: bytes, start: int = 0) -> int | None:
    """Where the first whole record with a right checksum begins."""
    return next((span.start for span in _record_spans(data, start, len(data))), None)


def end_of_record_around(data: bytes, offset: int) -> int | None:
    """None unless the byte at `offset` is in the payload of a whole record."""
    return next((span.stop for span in _record_spans(data, 0, offset, offset + 1)), None)


def is_recording(head: bytes) -> bool:
    """By a file's first bytes, which may be damaged."""
    return head.startswith(MAGIC) or next_record(head[:128]) is not None


class Decoder:
    """Takes one segment in pieces of any size. After a bad record it finds the next good one, and reports the hole."""

    def __init__(self, name: object) -> None:
        self._name = name
        self._pending = b""
        self._at_start = True
        self._skipped = 0  # bytes since the last good record
        self._skipped_only_zeros = True

    def feed(self, data: bytes) -> list[Record]:
        self._pending += data
        if self._at_start and len(self._pending) >= len(SIGNATURE):
            self._read_signature()
        return self._read_records()

    def drain(self) -> list[Record]:
        """At the file's end, for now. A damaged length may have made the last records look like an unfinished one."""
        records = []
        while at := next_record(self._pending, 1):
            self._skip(self._pending[:at])
            self._pending = self._pending[at:]
            records += self._read_records()
        # A power cut can leave zeros where the last writes were to go. That is an end, not damage.
        if not self._skipped_only_zeros:
            self._skip(self._pending)
            self._pending = b""
            records.append(self._hole(0))
        return records

    @property
    def unfinished(self) -> int:
        """The bytes of a record whose end has not come."""
        return len(self._pending) if self._pending.strip(b"\0") else 0

    def _read_signature(self) -> None:
        self._at_start = False
        if self._pending.startswith(MAGIC):
            version = int.from_bytes(self._pending[len(MAGIC) : len(SIGNATURE)], "little")
            if version > VERSION:
                problem = f"{self._name} has format version {version}, not {VERSION}"
                raise UserError(problem, "read it with a newer wscons")
            self._pending = self._pending[len(SIGNATURE) :]

    def _read_records(self) -> list[Record]:
        data, at, records = self._pending, 0, list[Record]()
        size = len(data)
        while at + _OVERHEAD <= size:
            checksum, length, kind, time = _FRAME.unpack_from(data, at)
            end = at + _OVERHEAD + length
            if end > size and length <= _MAX_PAYLOAD:
                break
            try:
                if length > _MAX_PAYLOAD or checksum != zlib.crc32(data[at + _CHECKSUM.size : end]):
                    candidate = _PLAUSIBLE_HEADER.search(data, at + 1)
                    end = candidate.start() if candidate else size - _OVERHEAD + 1
                    raise ValueError("not a record")
                record = _decode(kind, time, data[at + _OVERHEAD : end])
            except (ValueError, struct.error):
                self._skip(data[at:end])
            else:
                if self._skipped:
                    records.append(self._hole(time))
                if record:
                    records.append(record)
            at = end
        self._pending = data[at:]
        return records

    def _skip(self, data: bytes) -> None:
        self._skipped += len(data)
        self._skipped_only_zeros &= not data.strip(b"\0")

    def _hole(self, time: int) -> Dropped:
        size, self._skipped, self._skipped_only_zeros = self._skipped, 0, True
        return Dropped(time, size, Reason.DAMAGE)
