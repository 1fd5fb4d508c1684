"""The bounded queue between the event loop and the thread that writes."""

import threading
import time
from collections import deque
from collections.abc import Iterable

from wscons._recording.records import Dropped, Output, Reason, Record

LIMIT = 8 * 1024 * 1024
_RECORD_COST = 200  # about what Python needs for one, besides its data
_FLOOD_PIECE = 1024  # bytes: less is not worth joining to the next
_FLOOD_SPAN = 2_000_000  # nanoseconds by which joining may make output seem early


def joined(records: Iterable[Record], largest: int) -> deque[Record]:
    """A flood comes 4 kB at a time, and writing a record costs much the same whatever its size."""
    result, pieces, size = deque[Record](), list[bytes](), 0
    first: Output | None = None
    for record in (*records, None):
        piece = (
            record if isinstance(record, Output) and not record.kernel and len(record.data) >= _FLOOD_PIECE else None
        )
        if first and not (piece and _continues(first, piece) and size + len(piece.data) <= largest):
            result.append(Output(first.time, first.source, b"".join(pieces)))
            first, pieces, size = None, [], 0
        if piece:
            first, size = first or piece, size + len(piece.data)
            pieces.append(piece.data)
        elif record:
            result.append(record)
    return result


def _continues(first: Output, piece: Output) -> bool:
    return piece.source == first.source and piece.time - first.time <= _FLOOD_SPAN


class Backlog:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._records = deque[Record]()
        self.size = self._refused = 0
        self.dropped_bytes = 0

    def put(self, record: Record) -> bool:
        """False if there is no room. Only output is refused: the rest is rare, and explains what follows."""
        with self._lock:
            if isinstance(record, Output):
                if self.size >= LIMIT:
                    self._refused += len(record.data)
                    self.dropped_bytes += len(record.data)
                    return False
                self.size += len(record.data) + _RECORD_COST
            self._records.append(record)
            return True

    def take(self) -> deque[Record]:
        with self._lock:
            records, self._records = self._records, deque()
            if self._refused:
                records.append(Dropped(time.monotonic_ns(), self._refused, Reason.TOO_FAST))
            self.size = self._refused = 0
            return records
