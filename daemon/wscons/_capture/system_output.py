"""Shows and records what is written to /dev/console.

While the early recorder runs, that comes from the recorder's log. Otherwise the daemon takes TIOCCONS itself.
"""

import time
from collections.abc import Callable
from contextlib import ExitStack, closing, suppress

from wscons._capture.early_log import EarlyLog, EarlyOutput, EarlyRecord
from wscons._capture.early_recorder import EarlyRecorder
from wscons._capture.tioccons import Tioccons
from wscons._console import dev_console
from wscons._console.source import SYSTEM
from wscons._console.system import SystemConsole
from wscons._console.turns import Pieces
from wscons._control import paths
from wscons._errors import UserError
from wscons._log import log
from wscons._logfile.records import CaptureNote, Output
from wscons._os.loop import Loop, Timer
from wscons._recording.recorder import Recorder

_BATCH = 16 * 1024  # bytes that are shown in one turn of the loop
_DRAIN_TIME = 0.5
FOR_EVER = 2**64


def record_early(recorder: Recorder, record: EarlyRecord) -> None:
    recorder.record_dated(Output(record.time, SYSTEM, record.data) if isinstance(record, EarlyOutput) else record)


class SystemOutput:
    """The screen and the recording each keep their own place in the log, since either may be ahead after a kill."""

    def __init__(
        self,
        loop: Loop,
        console: SystemConsole,
        recorder: Recorder | None,
        shown_until: int,
        on_shown: Callable[[], None],
    ) -> None:
        self._loop, self._console, self._recorder, self._on_shown = loop, console, recorder, on_shown
        self.shown_until = shown_until
        recorded_until = recorder.captured_until() if recorder else None
        self._recorded_until = shown_until if recorded_until is None else recorded_until
        self._started = time.monotonic_ns()
        self._tioccons: Tioccons | None = None
        self._pty: str | None = None
        self._direct, self._refusal = ExitStack(), ExitStack()
        self._next_turn = Timer(loop, self._take_turn)
        self._is_reading = True
        self._early = EarlyRecorder(loop, paths.EARLY_DIR, self._take_turn)
        self._log: EarlyLog | None = EarlyLog(paths.EARLY_DIR, min(shown_until, self._recorded_until))

    def start(self, *, showing: bool) -> None:
        self.peek()
        self._early.set_showing(showing and self._log is not None)
        self._follow_recorder()
        self._next_turn.start(0)

    def close(self) -> None:
        """What came since the last drain is recorded, and left for the next daemon to show."""
        self._next_turn.cancel()
        self._early.set_showing(False)
        deadline = time.monotonic() + _DRAIN_TIME
        while time.monotonic() < deadline and self.peek():
            self._pop_and_record()
        self._early.close()
        self._direct.close()
        self._refusal.close()

    @property
    def held(self) -> bool:
        return self._tioccons.held if self._tioccons else self._early.pty is not None

    def set_reading(self, reading: bool) -> None:
        self._is_reading = reading
        if self._tioccons:
            self._tioccons.set_reading(reading)
        if reading:
            self._next_turn.start(0)

    def drain(self) -> None:
        self.catch_up(FOR_EVER, time.monotonic() + _DRAIN_TIME)
        if self._tioccons:
            self._tioccons.drain()

    def peek(self) -> EarlyRecord | None:
        try:
            return self._log.peek() if self._log else None
        except UserError as error:
            log.warning("%s", error)
            self._log = None
            self._early.set_showing(False)
            return None

    def catch_up(self, until: int, deadline: float) -> None:
        """Takes the log's records from before `until`."""
        while time.monotonic() < deadline and self._take_batch(until):
            pass

    def _take_turn(self) -> None:
        if not self._is_reading:
            return
        self._take_batch(FOR_EVER)
        if self.peek():
            self._next_turn.start(0)
            return
        try:
            self._follow_recorder()
        except UserError as error:
            log.warning("%s", error)

    def _pop_and_record(self) -> EarlyRecord:
        assert self._log
        record = self._log.pop()
        if self._recorder and record.time > self._recorded_until:
            record_early(self._recorder, record)
        return record

    def _take_batch(self, until: int) -> bool:
        """False if there was nothing to take."""
        shown_before, size = self.shown_until, 0
        outputs: list[EarlyOutput] = []
        while size < _BATCH and (record := self.peek()) and record.time < until:
            self._pop_and_record()
            size += len(record.data) if isinstance(record, EarlyOutput) else 1
            if record.time <= shown_before:
                continue
            self.shown_until = record.time
            if outputs and not (isinstance(record, EarlyOutput) and record.passed_on == outputs[0].passed_on):
                self._show(outputs)
                outputs = []
            if isinstance(record, EarlyOutput):
                outputs.append(record)
            elif not isinstance(record, CaptureNote):
                self._console.show_notice(str(record))
            elif record.time > self._started:
                log.info("%s", record)
        if outputs:
            self._show(outputs)
        if self.shown_until != shown_before:
            self._on_shown()
        return size > 0

    def _show(self, outputs: list[EarlyOutput]) -> None:
        pieces = [output.data for output in outputs]
        if outputs[0].passed_on:
            self._console.take_passed_on(b"".join(pieces), dev_console.early_lines())
        else:
            self._console.take(SYSTEM, pieces)

    def _follow_recorder(self) -> None:
        """A recorder that starts later waits for the daemon to let go."""
        is_running = self._early.is_running
        if is_running and self._tioccons:
            self._tioccons.drain()
            self._direct.close()
            self._tioccons = None
        elif not is_running and not self._tioccons:
            self._tioccons = self._direct.enter_context(closing(Tioccons(self._loop, self._take_directly)))
            self._tioccons.start()
        if (pty := self._tioccons.path if self._tioccons else self._early.pty) != self._pty:
            self._pty = pty
            self._refusal.close()
            with suppress(FileNotFoundError):
                if pty:
                    self._refusal.enter_context(self._console.redirection.refusing(pty))

    def _take_directly(self, pieces: Pieces) -> None:
        self._console.take(SYSTEM, pieces)
        if self._recorder:
            self._recorder.record(SYSTEM, b"".join(pieces))
