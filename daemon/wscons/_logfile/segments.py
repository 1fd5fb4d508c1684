"""A segment is the unit in which a recording is stored. This module finds segments in files, and decodes one."""

from collections.abc import Callable, Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

from wscons._errors import UserError
from wscons._logfile.format import MAGIC, MAX_RECORD, SIGNATURE, Decoder, end_of_record_around, next_record
from wscons._logfile.records import Output, Record, SegmentStart

_CHUNK = 256 * 1024
_START_SIZE = 59  # the signature and a SegmentStart
_SETTINGS_SIZE = 1024  # with the records that every segment repeats
_COMPARED = 256
_NEIGHBOURS = 8  # with the same start, or none, among which a copy is looked for
MAX_SEGMENTS = 100_000  # in one file


class Segment(NamedTuple):
    name: str
    size: int  # when it was listed
    read: Callable[[int, int], bytes]  # takes a count and an offset

    def start(self) -> SegmentStart | None:
        records = Decoder(self.name).feed(self.read(_START_SIZE, 0))
        return next((record for record in records if isinstance(record, SegmentStart)), None)

    def part(self, begin: int, end: int) -> "Segment":
        return Segment(self.name, end - begin, lambda count, at: self.read(min(count, end - begin - at), begin + at))


class Cursor:
    """A reader's place in a segment, which may still grow."""

    def __init__(self, segment: Segment) -> None:
        self.segment, self.offset = segment, 0
        self._decoder = Decoder(segment.name)

    def skip_to(self, offset: int) -> list[Record]:
        """Goes to the first record from `offset` on. Returns the settings with which the segment begins."""
        head = Decoder(self.segment.name).feed(self.segment.read(_SETTINGS_SIZE, 0))
        self.offset = offset + (next_record(self.segment.read(2 * MAX_RECORD, offset)) or 0)
        return [record for record in head if not isinstance(record, Output)]

    def read_new(self) -> Iterator[list[Record]]:
        """In batches."""
        while chunk := self.segment.read(_CHUNK, self.offset):
            self.offset += len(chunk)
            yield self._decoder.feed(chunk)
        yield self._decoder.drain()

    @property
    def unfinished(self) -> int:
        return self._decoder.unfinished


def _signatures(file: Segment) -> Iterator[int]:
    for offset in range(1, file.size, _CHUNK):
        chunk, at = file.read(_CHUNK + len(MAGIC) - 1, offset), -1
        while (at := chunk.find(MAGIC, at + 1)) >= 0:
            yield offset + at


def _split(file: Segment) -> Iterator[Segment]:
    """A signature may be only part of a record, because someone printed a recording."""
    offsets, previous, searched = [0], file.start(), 0
    for offset in _signatures(file):
        if offset < searched:
            continue
        start = file.part(offset, file.size).start() if file.read(len(SIGNATURE), offset) == SIGNATURE else None
        follows = start and previous and start.boot_id == previous.boot_id and start.position >= previous.position
        begin, searched = max(offset - MAX_RECORD, searched), offset
        around = b"" if follows and start != previous else file.read(offset - begin + MAX_RECORD, begin)
        if end := end_of_record_around(around, offset - begin):
            searched = begin + end
        elif len(offsets) < MAX_SEGMENTS:
            offsets.append(offset)
            previous = start
        else:
            raise UserError(f"{file.name} has more than {MAX_SEGMENTS} segments", "split it, or get another copy")
    return (file.part(begin, end) for begin, end in pairwise([*offsets, file.size]))


def _is_copy(one: Segment, other: Segment) -> bool:
    """Whole, or cut short."""
    size = min(one.size, other.size)
    count = min(size, _COMPARED)
    return one.read(count, size - count) == other.read(count, size - count)


def segments_by_boot(files: Iterable[Segment]) -> dict[str, list[Segment]]:
    """For files that were renamed, copied or joined in any order. Only their content counts."""
    found = [(segment.start(), segment) for file in files for segment in _split(file)]
    known = next((start for start, _ in found if start), SegmentStart(0, b"", 0, 0))._replace(position=0)
    by_start = dict[SegmentStart, list[Segment]]()
    for start, segment in found:
        known = start or known  # one whose start is damaged stays behind its neighbour
        alike = by_start.setdefault(known, [])
        copies = (n for n in range(len(alike))[-_NEIGHBOURS:] if _is_copy(segment, alike[n]))
        if (copy := next(copies, None)) is None:
            alike.append(segment)
        elif segment.size > alike[copy].size:
            alike[copy] = segment
    boots = {start.boot_id.hex(): list[Segment]() for start in by_start}
    for start in sorted(by_start, key=lambda start: (start.position, start.time)):
        boots[start.boot_id.hex()] += by_start[start]
    return boots
