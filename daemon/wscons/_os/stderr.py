"""Writes the daemon's log to standard error from a thread, since the journal stops reading when its disk stalls."""

import logging
import os
from collections import deque
from contextlib import suppress

from wscons._os.threads import Delay, Worker

_MOST_WAITING = 200  # messages
_FLUSH_WAIT = 2.0


class Stderr(logging.Handler):
    def __init__(self, program: str) -> None:
        super().__init__()
        self._program = program
        self._waiting = deque[logging.LogRecord]()
        self._dropped = self._dropped_and_told = 0
        self._writer = Worker("wscons-stderr", self._write_waiting)

    def emit(self, record: logging.LogRecord) -> None:
        if len(self._waiting) < _MOST_WAITING:
            self._waiting.append(record)  # not formatted here: a traceback reads source files
        else:
            self._dropped += 1
        self._writer.wake()

    def flush(self) -> None:
        self._writer.wait_until_idle(_FLUSH_WAIT)

    def _write_waiting(self, _last: bool) -> Delay:
        while self._waiting:
            self._write(self.format(self._waiting.popleft()))
        if count := self._dropped - self._dropped_and_told:
            self._dropped_and_told += count
            self._write(f"{count} messages were dropped, because standard error was not being read")
        return Delay()

    def _write(self, message: str) -> None:
        data = f"{self._program}: {message}\n".encode(errors="backslashreplace")
        with suppress(OSError):  # nobody may be reading any more, which is no reason to stop
            while data:
                data = data[os.write(2, data) :]
