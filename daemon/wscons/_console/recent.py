"""Keeps what a console has printed since its last key, so that a `wait` that starts after a `type` misses nothing."""

import zlib
from collections import deque
from itertools import accumulate
from typing import NamedTuple

_LIMIT = 1024 * 1024
_COST_OF_A_PIECE = 128  # about what Python needs for one, besides its data
_BATCH = 32 * 1024  # bytes that are worth compressing, and that take under a millisecond


class Piece(NamedTuple):
    source: str
    login: int  # how many had begun
    size: int  # what it counts for against the limit, compressed or not
    data: bytes


class RecentOutput:
    def __init__(self) -> None:
        self._compressed, self._plain = deque[Piece](), deque[Piece]()  # the older pieces, and the newer
        self._size = self._login = 0
        self.overflowed = False

    def add(self, source: str, data: bytes) -> None:
        size = len(data) + _COST_OF_A_PIECE
        self._plain.append(Piece(source, self._login, size, data))
        self._size += size
        while self._size > _LIMIT:
            self._size -= (self._compressed or self._plain).popleft().size
            self.overflowed = True

    def compress_some(self) -> bool:
        """Joins the oldest plain pieces of one source and login. False if too little is left to be worth it."""
        if all(size < _BATCH for size in accumulate(piece.size for piece in self._plain)):
            return False
        source, login, size, data = self._plain.popleft()
        parts = [data]
        while size < _BATCH and self._plain[0][:2] == (source, login):
            piece = self._plain.popleft()
            parts.append(piece.data)
            size += piece.size
        self._compressed.append(Piece(source, login, size, zlib.compress(b"".join(parts), 1)))
        return True

    def clear(self) -> None:
        self._compressed.clear()
        self._plain.clear()
        self._size = 0
        self.overflowed = False

    def begin_login(self) -> None:
        self._login += 1

    def readable_by(self, user: int | None) -> list[tuple[str, bytes]]:
        """Sources and their output. The console's owner gets nothing from before the login. None is root."""
        since = 0 if user is None else self._login
        older = [(piece.source, zlib.decompress(piece.data)) for piece in self._compressed if piece.login >= since]
        return older + [(piece.source, piece.data) for piece in self._plain if piece.login >= since]
