"""Compares a boot with a good one."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from wscons._logfile.records import SECOND
from wscons._report.lines import JOURNAL, STAMP, Lines
from wscons._report.phases import SPINNER
from wscons._report.report import Report

# What changes from one boot to the next. Small numbers stay: they are error codes, counts and parts of names.
_VARIABLE = re.compile(
    r"""
      \b(?:(?:Mon|Tue|Wed|Thu|Fri|Sat|Sun),?\ )?(?:Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)\ +\d+\b
    | \b(?:(?:Mon|Tue|Wed|Thu|Fri|Sat|Sun)\ )?\d{4}-\d\d-\d\d(?:T|\b) | (?<![\d:])\d?\d:\d\d:\d\d(?:[.,]\d+)?(?![\d:])
    | \b[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}\b                  # a UUID
    | \b[0-9a-f]{2}(?::[0-9a-f]{2}){5}\b | \b\d+(?:\.\d+){3}\b | \b[0-9a-f]{1,4}(?:::?[0-9a-f]{1,4}){3,7}\b
    | \b0x[0-9a-f]+ | \b(?=[a-f]*\d)[0-9a-f]{6,}\b                     # an address
    | (?:\b\d+(?:\.\d+)?\ ?(?:min|[mnuμ]?s|[mnu]?secs?|seconds?|jiffies)\b\ ?)+
    | \[\d+\] | \(\d+\) | (?<=[a-z\]]:)\d+\b | \b(?:pid|process|device\ number|session)[ =:-]*\d+ | (?<=/input)\d+
    | (?<![\w.])\d+\.\d+(?![.\d-]) | (?<![\w.-])\d{4,}+(?!\ ?Mb) | audit\([\d.:]+\) | \b\d+/\d+\b
    """,
    re.VERBOSE | re.IGNORECASE,
)
_ALARMING = re.compile(r"error|fail|panic|oops|bug|warn|cannot|can't|unable|timed? ?out|denied|no such", re.IGNORECASE)
_MARGIN = SECOND // 2  # and a fifth: less is the noise between any two boots


class Slowdown(NamedTuple):
    kind: str  # phase, unit or silence
    name: str
    line: int
    before: int | None  # None for a unit that the good boot did not wait for
    after: int
    at_least: bool = False


def _shape(text: str) -> str:
    return " ".join(_VARIABLE.sub("#", STAMP.sub("", text)).split())


def _messages(lines: Lines, with_journal: bool) -> dict[str, int]:
    """Each message's first line, by its shape."""
    distinct: dict[str, int] = {}
    for line, text in enumerate(lines.texts):
        if text and (with_journal or lines.entries[line].source != JOURNAL):
            distinct.setdefault(lines.message(line), line)
    shapes: dict[str, int] = {}
    for text, line in distinct.items():
        if not SPINNER.search(text):
            shapes.setdefault(_shape(text), line)
    return shapes


def _alarming_first(lines: Lines, found: list[int]) -> list[int]:
    return sorted(found, key=lambda line: not _ALARMING.search(lines.texts[line]))


class Comparison:
    def __init__(self, report: Report, good: Report) -> None:
        self.report, self.good = report, good
        with_journal = bool(report.lines.units and good.lines.units)
        ours, self._theirs = _messages(report.lines, with_journal), _messages(good.lines, with_journal)
        self.new = _alarming_first(report.lines, [line for shape, line in ours.items() if shape not in self._theirs])
        self.missing = [line for shape, line in self._theirs.items() if shape not in ours]  # the good boot's lines
        failed_before = {failure.unit.title for failure in good.failures}
        self.newly_failed = [each.unit.title for each in report.failures if each.unit.title not in failed_before]
        candidates = [*self._phases(), *self._units(), *self._silences()]
        slower = [
            each for each in candidates if each.after - (each.before or 0) >= max(_MARGIN, (each.before or 0) // 5)
        ]
        self.slower = sorted(slower, key=lambda each: (each.before or 0) - each.after)

    def _phases(self) -> Iterator[Slowdown]:
        before = {phase.name: phase.duration for phase in self.good.phases if not phase.at_least}
        for phase in self.report.phases:
            if phase.duration and before.get(phase.name):
                yield Slowdown("phase", phase.name, phase.line, before[phase.name], phase.duration, phase.at_least)

    def _units(self) -> Iterator[Slowdown]:
        by_duration = sorted(self.good.jobs, key=lambda job: job.duration or 0)
        earlier = {label: job for job in by_duration for label in (job.unit.name, job.unit.description) if label}
        has_all_jobs = bool(earlier) and self.good.milestones.end is not None
        for job in self.report.slowest:
            good = earlier.get(job.unit.name) or earlier.get(job.unit.description)
            if job.result in ("stopping", "stopped"):
                continue
            if good and not good.at_least:
                yield Slowdown("unit", job.unit.title, job.first, good.duration, job.duration or 0, job.at_least)
            elif has_all_jobs and (not good or (job.spun and not good.spun)):
                yield Slowdown("unit", job.unit.title, job.first, None, job.duration or 0, job.at_least)

    def _silences(self) -> Iterator[Slowdown]:
        """Before a message that both boots have. In a log of the kernel alone, nothing else shows what got slower."""
        ours, theirs = self.report.lines, self.good.lines
        for silence in self.report.silences:
            if silence.after is None or not ours.is_kernel(silence.after) or "systemd[" in ours.texts[silence.after]:
                continue
            line = self._theirs.get(_shape(ours.message(silence.after)))
            start, end = (theirs.known_time(range(line - 1, -1, -1)), theirs.time(line)) if line else (None, None)
            if start is not None and end is not None:
                yield Slowdown("silence", ours.message(silence.after), silence.after, end - start, silence.duration)
