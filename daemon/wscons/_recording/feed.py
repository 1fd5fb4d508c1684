"""Sends one login's part of the recording down a pipe."""

import errno
import os
import select
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress

from wscons._errors import UserError
from wscons._logfile.format import SIGNATURE, encode
from wscons._logfile.reader import BootReader
from wscons._logfile.records import (
    CapturedUntil,
    CaptureNote,
    CaughtUp,
    Clock,
    Dropped,
    FreshScreen,
    Output,
    Record,
    SegmentStart,
    Timeline,
)
from wscons._os.threads import EventFd, start_thread

_BATCH = 65536


class Feed:
    """Reads the files as any reader does, so one that stalls costs a thread and a batch, and holds up nobody."""

    def __init__(self, reader: BootReader, since: int, *, follow: bool) -> None:
        """`since` is in nanoseconds of CLOCK_BOOTTIME."""
        self._reader, self._since, self._follow = reader, since, follow
        self._timeline = Timeline()
        self._wakeup = EventFd()
        self._grown = self.stopped = False

    def start(self, prepare: Callable[[], None]) -> int:
        """Returns the pipe's read end. `prepare` is called first, in the feed's thread."""
        try:
            read_end, self._pipe = os.pipe()
        except OSError:
            self._wakeup.close()
            raise
        os.set_blocking(self._pipe, False)
        if not start_thread("wscons-feed", lambda: self._run(prepare), fallback=self._close):
            os.close(read_end)
            raise OSError(errno.EAGAIN, "the daemon cannot start a thread (end some programs, and try again)")
        return read_end

    def notice_growth(self) -> None:
        if not self._grown:
            self._grown = True
            self._wakeup.set()

    def stop(self) -> None:
        self.stopped = True
        self._wakeup.set()

    def _run(self, prepare: Callable[[], None]) -> None:
        try:
            with suppress(OSError, UserError):
                prepare()
                self._send(SIGNATURE)
                self._send_records(self._reader.read_all())
                while self._follow:
                    self._send(encode(CaughtUp()))
                    while not self._grown:
                        self._wait(0)
                    self._grown = False
                    self._send_records(self._reader.read_new())
        finally:
            self._close()

    def _close(self) -> None:
        self.stopped = True
        os.close(self._pipe)
        self._wakeup.close()

    def _permitted(self, records: Iterable[Record]) -> Iterator[Record]:
        for record in records:
            if self.stopped:  # skipping to the login can take a while
                return
            if isinstance(record, Clock):
                self._timeline.note(record)
            elif isinstance(record, SegmentStart):
                record = record._replace(position=0, next_sequence=0)
            elif isinstance(record, Output | Dropped | FreshScreen | CaptureNote | CapturedUntil):
                hidden = isinstance(record, Output) and not record.shown
                if hidden or self._timeline.boottime(record.time) < self._since:
                    continue
            yield record

    def _send_records(self, records: Iterable[Record]) -> None:
        batch = bytearray()
        for record in self._permitted(records):
            batch += encode(record)
            if len(batch) >= _BATCH:
                self._send(bytes(batch))
                batch.clear()
        self._send(bytes(batch))

    def _send(self, data: bytes) -> None:
        while data:
            self._wait(select.POLLOUT)
            with suppress(BlockingIOError):
                data = data[os.write(self._pipe, data) :]

    def _wait(self, pipe_events: int) -> None:
        """For the pipe or a wake-up. Raises once the feed is stopped or has no reader."""
        events = select.poll()
        events.register(self._pipe, pipe_events)
        events.register(self._wakeup, select.POLLIN)
        ready = {} if self.stopped else dict(events.poll())
        self._wakeup.clear()
        if self.stopped or ready.get(self._pipe, 0) & select.POLLERR:
            raise BrokenPipeError
