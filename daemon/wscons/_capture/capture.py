"""Feeds console 0 with /dev/console, with the kernel's messages, and with the text that the kernel's VT already had."""

import json
import re
import time
from contextlib import ExitStack, closing, suppress
from functools import partial
from pathlib import Path

from wscons._capture.early_log import EarlyLog, EarlyOutput
from wscons._capture.kernel_log import KernelLog, Message
from wscons._capture.system_output import FOR_EVER, SystemOutput, record_early
from wscons._console import dev_console
from wscons._console.source import KERNEL, SYSTEM, VT
from wscons._console.system import SystemConsole
from wscons._control import paths
from wscons._errors import UserError
from wscons._logfile.records import Output
from wscons._os.loop import Loop
from wscons._os.textfiles import replace_text
from wscons._prompts.vt_text import VtText
from wscons._recording.recorder import Recorder, current_boot_id

_BACKLOG_TIME = 2.0
_LONGEST_LINE, _ENOUGH_TO_MATCH = 4096, 30  # bytes
_KERNEL_CURSOR, _EARLY_CURSOR = "kmsg.json", "early.json"
_NOT_TEXT = re.compile(rb"\x1b(?:\[[0-?]*[ -/]*[@-~]|[]P][^\a\x1b]*|[ -/]*[0-~])|[\0-\t\v- ]")


class Cursor:
    """How far the daemons of this boot have shown a source: a number, or -1 before the first daemon."""

    def __init__(self, file: Path) -> None:
        self._file, self._boot, self.value = file, current_boot_id(), -1
        with suppress(OSError, ValueError, TypeError):
            boot, value = json.loads(file.read_text())
            self.value = int(value) if boot == self._boot else -1

    def move_to(self, value: int) -> None:
        """In one step, since a daemon that found half a file would show the whole boot again."""
        self.value = value
        with suppress(OSError):
            replace_text(self._file, json.dumps([self._boot, value]))


def is_first_of_boot(runtime_dir: Path) -> bool:
    """Whether a daemon would show the boot from its beginning."""
    return Cursor(runtime_dir / _KERNEL_CURSOR).value < 0


class Capture:
    def __init__(
        self,
        loop: Loop,
        resources: ExitStack,
        console: SystemConsole,
        recorder: Recorder | None,
        runtime_dir: Path,
        *,
        showing: bool,
    ) -> None:
        """Unless the daemon is `showing` the output, the real console gets it, and answers any query in it."""
        self._console, self._recorder = console, recorder
        self._kernel_cursor, early_cursor = Cursor(runtime_dir / _KERNEL_CURSOR), Cursor(runtime_dir / _EARLY_CURSOR)

        system = SystemOutput(
            loop, console, recorder, early_cursor.value, on_shown=lambda: early_cursor.move_to(self.system.shown_until)
        )
        self.system: SystemOutput = resources.enter_context(closing(system))
        console.throttle.on_change.append(system.set_reading)
        if showing and dev_console.kernel_consoles()[-1:] != dev_console.serial_consoles()[-1:]:
            console.sources[SYSTEM].answer = dev_console.answer_reader  # a serial terminal answers for itself

        self._vt_rows = _rows_before_recorder(_front_vt_rows()) if self._kernel_cursor.value < 0 else []
        self._on_vt = "".join(self._vt_rows).replace(" ", "").encode()  # without the places where its rows wrapped
        self._backlog_deadline = time.monotonic() + 2 * _BACKLOG_TIME
        system.start(showing=showing)
        kernel = resources.enter_context(closing(KernelLog(loop, self._take_messages)))
        kernel.read(_BACKLOG_TIME)
        self._catch_up(FOR_EVER)
        self._on_vt, self._backlog_deadline = b"", 0.0
        console.on_drain += [system.drain, partial(kernel.read, 0.5)]

    def _catch_up(self, until: int) -> None:
        if self._vt_rows:
            text = "\n".join([*self._vt_rows, ""]).encode(self._console.terminal.encoding, "replace")
            self._console.write(VT, text)
            if self._recorder:
                first = self.system.peek()
                self._recorder.record_dated(Output(first.time - 1 if first else time.monotonic_ns(), VT, text))
            self._vt_rows = []
        self.system.catch_up(until, self._backlog_deadline)

    def _take_messages(self, messages: list[tuple[Message, bool]]) -> None:
        """At the start, the early recorder's records go between the messages, in the order of their times."""
        lines: list[bytes] = []
        for message, for_console in messages:
            if self._backlog_deadline and (early := self.system.peek()) and early.time < message.microseconds * 1000:
                self._show_lines(lines)
                self._catch_up(message.microseconds * 1000)
            if self._recorder:
                _record_message(self._recorder, message, for_console)
            is_new = message.sequence > self._kernel_cursor.value
            if for_console and is_new and b"".join(message.line.split()) not in self._on_vt:
                lines.append(message.line)
        self._show_lines(lines)
        if (newest := messages[-1][0].sequence) > self._kernel_cursor.value:
            self._kernel_cursor.move_to(newest)

    def _show_lines(self, lines: list[bytes]) -> None:
        if lines:
            self._console.write(KERNEL, b"".join(lines))
            lines.clear()


def _record_message(recorder: Recorder, message: Message, for_console: bool) -> None:
    recorder.record_kernel(*message[:3], message.line, shown=for_console)


def record_the_rest(recorder: Recorder) -> None:
    """Adds to the recording what the kernel and the early recorder have had since the last daemon."""
    early = EarlyLog(paths.EARLY_DIR, recorder.captured_until() or 0)

    def record_early_until(until: int) -> None:
        while (record := early.peek()) and record.time < until:
            record_early(recorder, early.pop())
            recorder.wait_for_room()

    def take(messages: list[tuple[Message, bool]]) -> None:
        for message, for_console in messages:
            record_early_until(message.microseconds * 1000)
            _record_message(recorder, message, for_console)

    with closing(KernelLog(Loop(), take)) as kernel:
        kernel.read(_BACKLOG_TIME)
    record_early_until(time.monotonic_ns())


def _front_vt_rows() -> list[str]:
    with suppress(OSError):
        text = VtText.read(0)
        return "\n".join(text.rows).strip("\n").splitlines()
    return []


def _rows_before_recorder(rows: list[str]) -> list[str]:
    """The early recorder has passed its output on to the VT, so only the rows above its first line are news."""
    early, output = EarlyLog(paths.EARLY_DIR, -1), b""
    with suppress(UserError):
        while b"\n" not in _NOT_TEXT.sub(b"", output).lstrip() and len(output) < _LONGEST_LINE and early.peek():
            if isinstance(record := early.pop(), EarlyOutput):
                output += record.data
    if not (first_line := _NOT_TEXT.sub(b"", output).lstrip().partition(b"\n")[0][:_ENOUGH_TO_MATCH]):
        return rows
    return next((rows[:y] for y, row in enumerate(rows) if first_line in row.replace(" ", "").encode()), [])
