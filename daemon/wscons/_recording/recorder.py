"""Takes the consoles' output from the event loop, and has two threads write the output to files.

    event loop ─► backlog ─► spooler thread ─► spool (memory) ─► archiver thread ─► log directory (disk)

Only the archiver ever waits for the disk.
"""

import errno
import re
import time
from collections.abc import Callable
from pathlib import Path

from wscons._emulator.dialect import Size
from wscons._emulator.terminal import Profile
from wscons._errors import UserError, cause
from wscons._logfile.format import MAX_DATA
from wscons._logfile.layout import BOOT_ID_FILE
from wscons._logfile.reader import BootReader
from wscons._logfile.records import (
    SECOND,
    SOURCES,
    BootEnd,
    CaptureNote,
    Dropped,
    Ending,
    FreshScreen,
    KernelTag,
    Output,
    Record,
    TerminalSetting,
    read_clocks,
)
from wscons._os import sandbox
from wscons._os.loop import Loop, Timer
from wscons._os.threads import Delay, Worker
from wscons._recording.archive import Archive
from wscons._recording.backlog import Backlog
from wscons._recording.feed import Feed
from wscons._recording.limits import DEFAULT_BOOT_LIMIT, DEFAULT_TOTAL_LIMIT, MIN_BOOT_LIMIT, Limits
from wscons._recording.lock import DirectoryLock
from wscons._recording.problems import ARCHIVE, HANG, SPOOL, Problems
from wscons._recording.spool import Spool

_CLOCK_STEP = SECOND // 10  # a smaller change of the wall clock is not recorded
_SPOOL_PAUSE, _COPY_PAUSE, _RETRY_PAUSE = 0.01, 0.05, 1.0
# Each step of a thread takes the interpreter from the event loop many times, so a flood is written in fewer steps.
_FLOOD, _FLOOD_PAUSE, _FULL_LOAD = 16 * 1024, 0.1, 1024 * 1024
_ARCHIVE_SHARE, _LONGEST_COPY_PAUSE = 0.03, 0.5  # of the processor's time
_START_WAIT, _CLOSE_WAIT = 0.5, 2.0
_EARLY_BOOT = 120  # seconds in which a read-only log directory is no news
_CRITICAL = 2  # a kernel message's level
_OOPS = re.compile(rb"Oops|general protection fault|Internal error:|---\[ end trace")  # printed at a milder level
_URGENCY = 1.0  # seconds after either in which all output is synced at once, since a backtrace follows
_HUNG = 10.0  # seconds for one copy, after which the disk counts as failing
_CHECK_INTERVAL = 1.0  # seconds between looks at the threads, while they have work
_CURES = {
    errno.ENOSPC: "make room there",
    errno.EDQUOT: "raise the quota",
    errno.ENOMEM: "end a large program",
    errno.EIO: "check the disk",
    errno.EROFS: "make it writable",
}
_CALM = 10 * SECOND  # without a drop, after which an overload is over


def current_boot_id() -> str:
    try:
        return BOOT_ID_FILE.read_text().strip()
    except OSError as error:
        raise UserError(f"cannot read {BOOT_ID_FILE}: {cause(error)}", "mount /proc") from None


def _cause_and_cure(error: OSError | MemoryError) -> tuple[str, str]:
    failure = error if isinstance(error, OSError) else OSError(errno.ENOMEM, "")
    return cause(failure), _CURES.get(failure.errno or 0, "make it writable")


class Recorder:
    def __init__(
        self,
        log_dir: Path,
        spool_dir: Path,
        *,
        boot_limit: int = DEFAULT_BOOT_LIMIT,
        on_problem: Callable[[str], None],
        total_limit: int | None = None,
        boot_id: str | None = None,
        from_boot: bool = False,
    ) -> None:
        """With `from_boot`, the screen and its settings are dated at the boot's start, as earlier output follows."""
        self._log_dir, self._spool_dir = log_dir.absolute(), spool_dir.absolute()
        if boot_limit < MIN_BOOT_LIMIT:
            raise UserError(f"a boot cannot be kept in {boot_limit} bytes", f"allow {MIN_BOOT_LIMIT} or more")
        if self._log_dir == self._spool_dir:
            raise UserError(f"{log_dir} is the spool", "choose another --log-dir")
        self._boot_id = bytes.fromhex((boot_id or current_boot_id()).replace("-", "")).hex()
        limits = Limits(boot_limit, total_limit or max(DEFAULT_TOTAL_LIMIT, 4 * boot_limit))
        self._largest_piece = min(MAX_DATA, limits.segment // 2)
        self._problems, self._backlog = Problems(on_problem), Backlog()
        writable = sandbox.path_outside(self._log_dir)
        self._directory_lock = DirectoryLock(writable, self._spool_dir)
        self._spool = Spool(self._spool_dir, self._log_dir, self._boot_id, limits)
        self._archive = Archive(writable, self._spool_dir, self._boot_id, limits)
        self._feeds: list[Feed] = []
        self._in_use_error: UserError | None = None
        self._archived = self._ever_archived = self._closed = False
        self._next_check: Timer | None = None
        self._loss_told = 0
        self._urgent_until = 0.0
        self._copying_since: float | None = None
        self._last_time = self._last_overload = self._wall_offset = 0

        self._archiver = Worker("wscons-archive", self._update_archive, wakes_on_mounts=True)
        self._archiver.flush(_START_WAIT)
        if error := self._in_use_error:
            self._archiver.finish(_CLOSE_WAIT)
            self._directory_lock.release()
            raise error
        self._spooler = Worker("wscons-spool", self._update_spool)
        self._from_boot = from_boot
        self.record_reset()

    def watch(self, loop: Loop) -> None:
        """From now on a problem, and its end, is told even if no further output comes."""
        self._next_check = Timer(loop, self._check)
        self._next_check.start(_CHECK_INTERVAL)

    def record(self, source: str, data: bytes) -> None:
        self._from_boot = False
        if source not in SOURCES:
            self._problems.begin("source", f"output from {source!r} is not recorded (report this as a bug)")
        else:
            for at in range(0, len(data), self._largest_piece):
                self._put(Output(self._now(), source, data[at : at + self._largest_piece]))
        self._problems.deliver()

    def record_dated(self, record: Output | CaptureNote | Dropped) -> None:
        """For a record that has a time of its own."""
        self._now()
        self._from_boot = False
        if isinstance(record, Output):
            for at in range(0, len(record.data), self._largest_piece):
                self._put(record._replace(data=record.data[at : at + self._largest_piece]))
        else:
            self._put(record)
        self._problems.deliver()

    def captured_until(self) -> int | None:
        """The time up to which this boot's recording has /dev/console. None if the disk is too slow to tell."""
        self._spooler.flush(_CLOSE_WAIT)
        return self._spool.captured_until

    def wait_for_room(self) -> None:
        """For a caller that would rather wait than have output dropped."""
        if self._backlog.size >= _FULL_LOAD:
            self._spooler.flush(_CLOSE_WAIT)

    def record_kernel(self, sequence: int, level: int, microseconds: int, line: bytes, *, shown: bool) -> None:
        """Messages come in order. Those that the boot's recording has already are left out."""
        self._now()
        self._from_boot = False
        self._put(Output(microseconds * 1000, "kernel", line[:MAX_DATA], KernelTag(sequence, level, shown)))
        if level <= _CRITICAL or _OOPS.search(line):
            self._hurry_to_disk()
        self._problems.deliver()

    def record_terminal(self, profile: Profile, size: Size) -> None:
        encoding = profile.encoding or profile.dialect.encoding
        self._put(TerminalSetting(self._screen_time(), *size, profile.reverse_video, profile.dialect.name, encoding))
        self._problems.deliver()

    def record_reset(self) -> None:
        self._put(FreshScreen(self._screen_time()))

    def record_ending(self, ending: Ending) -> None:
        self._put(BootEnd(self._now(), ending))
        self._hurry_to_disk()

    def wait_for_disk(self) -> None:
        """For any thread but the event loop's. Gives up on a disk that hangs."""
        self._spooler.flush(_CLOSE_WAIT)
        self._archiver.flush(_CLOSE_WAIT)

    def flush(self, timeout: float) -> None:
        """Lets readers see all that has been recorded."""
        deadline = time.monotonic() + timeout
        self._now()
        self._spooler.flush(timeout)
        self._archiver.flush(max(deadline - time.monotonic(), 0))
        self._problems.deliver()

    def status(self) -> dict[str, object]:
        """`problem` lasts only as long as its cause. `failing` says that output cannot reach the log directory."""
        self._notice_hang()
        problems, failure = self._problems.ongoing.copy(), self._problems.failure
        self._problems.deliver()
        if time.monotonic_ns() - self._last_overload > _CALM:
            problems.pop("overload", None)
        return {
            "boot_id": self._boot_id,
            "log_dir": str(self._log_dir),
            "spool_dir": str(self._spool_dir),
            "writing_to": str(self._log_dir if self._archived and HANG not in problems else self._spool_dir),
            "dropped_bytes": self._backlog.dropped_bytes + self._spool.dropped_bytes,
            "problem": failure or next(iter(problems.values()), None),
            "failing": failure is not None,
        }

    def open_stream(self, *, since: float, follow: bool) -> tuple[int, Callable[[], None]]:
        """A pipe with what was shown from `since` (CLOCK_BOOTTIME) on, and the function that ends it."""
        reader = BootReader.under([self._spool_dir, self._log_dir], self._boot_id)
        feed = Feed(reader, round(since * SECOND), follow=follow)
        self._feeds = [*(other for other in self._feeds if not other.stopped), feed]
        return feed.start(lambda: self._spooler.flush(_CLOSE_WAIT)), feed.stop

    def close(self) -> None:
        if self._closed:
            return
        self._now()
        self._closed = True
        if self._next_check:
            self._next_check.cancel()
        self._spooler.finish(_CLOSE_WAIT)
        self._archiver.finish(_CLOSE_WAIT)
        for feed in self._feeds:
            feed.stop()
        self._directory_lock.release()
        self._problems.deliver()

    def _check(self) -> None:
        self._notice_hang()
        lost = self._spool.dropped_bytes - self._loss_told
        missing = f"; {lost} bytes were not recorded (wscons log shows where)" if lost else ""
        if self._problems.tell_recovery(f"recording to {self._log_dir} again{missing}"):
            self._loss_told += lost
        is_idle = self._spooler.wait_until_idle(0) and self._archiver.wait_until_idle(0)
        if self._next_check and (not is_idle or self._archive.needs_sync or self._problems.has_more_to_tell):
            self._next_check.start(_CHECK_INTERVAL)
        self._problems.deliver()

    def _notice_hang(self) -> None:
        if (since := self._copying_since) is not None and time.monotonic() - since > _HUNG:
            self._problems.begin(HANG, self._while_spooled(f"{self._log_dir} does not answer", "check the disk"))
        else:
            self._problems.end(HANG)

    def _while_spooled(self, problem: str, cure: str) -> str:
        return f"{problem} ({cure}; until then the recording is kept in {self._spool_dir})"

    def _screen_time(self) -> int:
        now = self._now()
        return 0 if self._from_boot else now

    def _now(self) -> int:
        """Never the same twice. A step of the wall clock, or a suspend, is recorded on the way."""
        now = time.monotonic_ns()
        if abs(time.time_ns() - now - self._wall_offset) > _CLOCK_STEP:
            clock = read_clocks()
            self._wall_offset, now = clock.booted_at + clock.asleep, clock.time
            self._put(clock)
        self._last_time = max(now, self._last_time + 1)
        return self._last_time

    def _put(self, record: Record) -> None:
        if self._closed:
            return
        if not self._backlog.put(record):
            if self._last_time - self._last_overload > _CALM:
                self._problems.end("overload")
            self._last_overload = self._last_time
            self._problems.begin("overload", "output comes too fast to be recorded (wscons log shows what is missing)")
        if self._backlog.size >= _FULL_LOAD:
            self._spooler.hurry()
        self._spooler.wake()
        if self._next_check and not self._next_check.running:
            self._next_check.start(_CHECK_INTERVAL)

    @property
    def _is_urgent(self) -> bool:
        return time.monotonic() < self._urgent_until

    def _hurry_to_disk(self) -> None:
        """The machine may be about to stop."""
        self._urgent_until = time.monotonic() + _URGENCY
        self._spooler.hurry()

    def _update_spool(self, _last: bool) -> Delay:
        queued = self._backlog.size
        try:
            self._spool.write(self._backlog.take())
        except (OSError, MemoryError) as error:
            why, cure = _cause_and_cure(error)
            self._problems.begin(SPOOL, f"recording has stopped: cannot write {self._spool_dir}: {why} ({cure})")
        else:
            self._problems.end(SPOOL)
        if self._is_urgent:
            self._archiver.hurry()
        self._archiver.wake()
        for feed in self._feeds:
            feed.notice_growth()
        retry = _RETRY_PAUSE if SPOOL in self._problems.ongoing else None
        return Delay(_FLOOD_PAUSE if queued >= _FLOOD else _SPOOL_PAUSE, retry)

    def _update_archive(self, last: bool) -> Delay:
        cpu_before, self._copying_since = time.thread_time(), time.monotonic()
        try:
            self._directory_lock.renew()
            self._archive.update(last=last, urgent=self._is_urgent)
        except UserError as error:
            self._in_use_error = error
            self._problems.begin(ARCHIVE, str(error))
        except (OSError, MemoryError) as error:
            why, cure = _cause_and_cure(error)
            is_read_only = isinstance(error, OSError) and error.errno == errno.EROFS
            is_expected = is_read_only and not self._ever_archived and time.monotonic() < _EARLY_BOOT
            message = self._while_spooled(f"cannot write {self._log_dir}: {why}", cure)
            self._problems.begin(ARCHIVE, message, quietly=is_expected)
        else:
            self._archived = self._ever_archived = True
            self._problems.end(ARCHIVE)
            pause = min((time.thread_time() - cpu_before) / _ARCHIVE_SHARE, _LONGEST_COPY_PAUSE)
            return Delay(max(pause, _COPY_PAUSE), self._archive.seconds_to_sync)
        finally:
            self._copying_since = None
        self._archived = False
        return Delay(_RETRY_PAUSE, _RETRY_PAUSE)
