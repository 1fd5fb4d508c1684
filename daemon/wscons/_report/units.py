"""Works out which unit each event is about, how long the units took, and why some failed."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import chain
from operator import attrgetter, itemgetter
from typing import NamedTuple

from wscons._logfile.records import SECOND
from wscons._report.jobs import UNIT_NAME, Action, Channel, Event, read_events
from wscons._report.lines import JOURNAL, Lines

_NAMED_LABEL = re.compile(rf"({UNIT_NAME})(?: - (.*)|(….*))?")
# Some versions of systemd leave a piece of a colour sequence after the ellipsis.
_ELLIPSIS = re.compile(r"\ufffd{0,8}(?:…|\.\.\.)(?:\[?0?m(?= - ))?")
_RECENT_LABELS = 200  # among which a shortened label is looked for
_TELLING = 15  # characters at the start of a name that are taken to identify it
_SEARCHED_UNITS = 3000  # no boot has more, and the search would take too long
_COMPLAINT = re.compile(
    r"error|fail|fatal|cannot|can't|could ?n.t|unable|no such|not found|denied|invalid|refused|timed out|unknown|bad ",
    re.IGNORECASE,
)
_ABOUT_A_UNIT = re.compile(r"\[[ *A-Z]{6}\] |systemd\[1\]|systemctl status|audit|\* ERROR: |^ *Starting .*\.\.\.$")
_NEARBY = 8  # lines before a failure in which its cause is looked for
_LOOKBACK = 2000  # lines
_QUOTED = 10  # lines for each failure
_EXPLAINED = 200  # failures. Later ones get only the line that tells of them
_SUCCESSES = (Action.STARTED, Action.STOPPED)
_SPINNING = (Action.STILL_STARTING, Action.STILL_STOPPING)


@dataclass(eq=False, slots=True)
class Unit:
    name: str = ""
    description: str = ""
    events: list[Event] = field(default_factory=list)

    @property
    def title(self) -> str:
        """The name, if any line gave it."""
        return self.name or self.description

    @property
    def full_title(self) -> str:
        has_both = self.name not in ("", self.description) and _is_whole(self.description)
        return f"{self.name} - {self.description}" if has_both else self.title

    @property
    def is_device(self) -> bool:
        return self.title.endswith(".device") or self.title.startswith(("/dev/", "dev-"))


class Job(NamedTuple):
    """A unit's start, or its stop, from the first line about it to the last."""

    unit: Unit
    first: int
    last: int
    result: str  # started, failed, stopped, starting or stopping
    start: int | None
    duration: int | None
    at_least: bool  # the lines give only a lower bound
    spun: bool  # systemd showed its spinner for it
    queued: bool  # the duration is the spinner's, which counts the wait for other units too


class Failure(NamedTuple):
    unit: Unit
    line: int
    lines: list[int]  # that are about the unit, the most telling first
    nearby: list[int]  # complaints that were printed just before, by whom is not known
    times: int
    recovered: bool


def _may_be_same(one: list[str], other: list[str]) -> bool:
    """Each is a whole label, or the two ends of a shortened one. systemd cuts a label anew for each verb."""
    if len(one) < len(other):
        one, other = other, one
    head, tail = one[0], one[-1].rstrip(".")
    if len(other) == 1:
        return len(one) > 1 and other[0].startswith(head) and other[0].rstrip(".").endswith(tail)
    end = other[-1].rstrip(".")
    return (head.startswith(other[0]) or other[0].startswith(head)) and (tail.endswith(end) or end.endswith(tail))


def _is_whole(text: str) -> bool:
    return bool(text) and not _ELLIPSIS.search(text)


class _Directory:
    """Finds a unit by its name or by any label that it has had."""

    def __init__(self) -> None:
        self.units: list[Unit] = []
        self._known: dict[str, Unit] = {}
        self._whole: list[tuple[list[str], Unit]] = []
        self._shortened: list[tuple[list[str], Unit]] = []

    def may_know(self, event: Event) -> bool:
        label = event.label
        is_known = label in self._known or event.name in self._known or label.partition(" ")[0] in self._known
        return is_known or bool(self._shortened) or "…" in label or "..." in label

    def unit_of(self, event: Event) -> Unit:
        unit = self._known.get(event.label or event.name)
        if unit and event.name in ("", unit.name):
            return unit
        named = _NAMED_LABEL.fullmatch(event.label)
        name = named[1] if named and not _is_whole(event.name) else event.name
        description = (named[2] or "") if named else event.label
        unit = self._known.get(name) or self._similar(event.label, name)
        if not unit:
            self.units.append(unit := Unit())
        if name and not _is_whole(unit.name):
            unit.name = name
        if description and not _is_whole(unit.description):
            unit.description = description
        for label in {event.label, name} - {""}:
            if self._known.get(label) is not unit:
                self._known[label], parts = unit, _ELLIPSIS.split(label)
                (self._whole if len(parts) == 1 else self._shortened).append((parts, unit))
        return unit

    def _similar(self, label: str, name: str) -> Unit | None:
        parts = _ELLIPSIS.split(label or name)
        known = self._known.get(label)
        if len(self.units) > _SEARCHED_UNITS:
            return None if name else known
        candidates = self._shortened[-_RECENT_LABELS:] + (self._whole[-_RECENT_LABELS:] if len(parts) > 1 else [])
        # The spinner shortens a name alone, and so keeps an end that the other lines have left out.
        forms = (
            [parts, [parts[0], ""]] if len(parts) > 1 and " " not in label and len(parts[0]) >= _TELLING else [parts]
        )
        similar = (
            unit
            for form in forms
            for other, unit in reversed(candidates)
            if _may_be_same(form, other) and (form is parts or " " in other[-1])
        )
        for unit in chain([known] if known else [], similar):
            if not (_is_whole(name) and _is_whole(unit.name) and name != unit.name):
                return unit
        return None


def find_units(lines: Lines) -> list[Unit]:
    directory = _Directory()
    for event in read_events(lines):
        # A success matters only as the end of a job, and a long log is full of others.
        if event.action not in _SUCCESSES or directory.may_know(event):
            directory.unit_of(event).events.append(event)
    return directory.units


def _job(lines: Lines, unit: Unit, events: list[Event], result: str) -> Job:
    first, last = events[0], events[-1]
    start, end = lines.time(first.line), lines.time(last.line)
    is_dated = start is not None and end is not None
    if not is_dated:  # other lines in between may be
        between = range(first.line, min(last.line + 1, first.line + _LOOKBACK))
        start, end = lines.known_time(between), lines.known_time(reversed(between))
    took, spinner = (end or 0) - (start or 0), max(event.elapsed for event in events)
    is_exact = is_dated and first.action is Action.STARTING and result in ("started", "failed")
    queued = not is_exact and spinner > took + SECOND
    duration = spinner if queued else took if took > 0 or is_exact else None
    spun = any(event.action in _SPINNING for event in events)
    return Job(unit, first.line, last.line, result, start if is_dated else None, duration, not is_exact, spun, queued)


def _jobs(lines: Lines, unit: Unit) -> Iterator[Job]:
    """From the best channel that told of a start. Another may tell of the end, as when the journal takes over."""
    best = max((event.channel for event in unit.events if event.action is Action.STARTING), default=Channel.STATUS)
    current, ended = list[Event](), -1
    for event in unit.events:
        if event.action is Action.STARTING:
            if event.channel is best:
                current = [event]
        elif event.action in _SPINNING:
            if current or ended < 0 or best is not Channel.JOURNAL or event.action is Action.STILL_STOPPING:
                current.append(event)
        elif event.action is not Action.REMARK and current:
            stopping = current[-1].action is Action.STILL_STOPPING
            if event.action is not Action.SKIPPED and (stopping or event.action is not Action.STOPPED):
                yield _job(lines, unit, [*current, event], "stopped" if stopping else event.action.name.lower())
            current, ended = [], event.line
    if current:
        yield _job(lines, unit, current, "stopping" if current[-1].action is Action.STILL_STOPPING else "starting")


def find_jobs(lines: Lines, units: Iterable[Unit]) -> list[Job]:
    """In the order in which they began."""
    jobs = sorted((job for unit in units for job in _jobs(lines, unit)), key=attrgetter("first"))
    # A device changes its description when it appears, so the line that ends its job may not be recognized.
    ends = {job.last for job in jobs}
    found = max((hit.line for hit in lines.search(r"Found device") if hit.line not in ends), default=-1)
    return [
        job._replace(result="started") if job.result == "starting" and job.last < found and job.unit.is_device else job
        for job in jobs
    ]


def _own_output(lines: Lines, unit: Unit, span: range) -> list[int]:
    """What the journal files under the unit, or a program of its name wrote."""
    program = re.compile(rf"(?<![\w-]){re.escape(re.split(r'[@.]', unit.name)[0])}\[[0-9]+\]: " if unit.name else "$^")
    return [
        line
        for line in span
        if "systemd[1]: " not in lines.texts[line]
        and (lines.units[line] == unit.name if line in lines.units else program.search(lines.texts[line]))
    ]


def _nearby_complaints(lines: Lines, span: range, taken: set[int]) -> list[int]:
    found = []
    for line in [line for line in reversed(span) if lines.entries[line].source != JOURNAL][:_NEARBY]:
        if line in taken:  # what came before is more likely to be about that other failure
            break
        if _COMPLAINT.search(lines.texts[line]) and not _ABOUT_A_UNIT.search(lines.texts[line]):
            found.append(line)
    return found


def _failure(lines: Lines, unit: Unit, failed_lines: set[int]) -> Failure:
    failures = [event for event in unit.events if event.action is Action.FAILED]
    first = failures[0].line
    began = max(
        (event.line for event in unit.events if event.action is Action.STARTING and event.line <= first), default=0
    )
    starts = (event.line for event in unit.events if event.action in (Action.STARTING, Action.STARTED))
    again = next((line for line in starts if line > first), len(lines))
    began = max(began, first - _LOOKBACK)

    output = _own_output(lines, unit, range(began, min(first + 20, again)))
    output.sort(key=lambda line: (not _COMPLAINT.search(lines.texts[line]), -line))
    attempt = [event for event in unit.events if began <= event.line < again]
    best = max(event.channel for event in attempt if event.action is Action.FAILED)
    remarks = [event.line for event in attempt if event.action is Action.REMARK and event.channel >= best]
    verdicts = [event.line for event in attempt if event.action is Action.FAILED and event.channel is best]
    remarks.sort(key=lambda line: not _COMPLAINT.search(lines.texts[line]))
    quoted = [*output[:1], *remarks[:1], *output[1:5], *verdicts[:2], *remarks[1:]]

    nearby = [] if output else _nearby_complaints(lines, range(began, first), failed_lines)
    count = max(sum(bool(event.label) for event in failures if event.channel is channel) for channel in Channel)
    outcomes = [event.action for event in unit.events if event.action in (Action.STARTED, Action.FAILED)]
    return Failure(unit, first, quoted[:_QUOTED], nearby[:3], max(count, 1), outcomes[-1] is Action.STARTED)


def find_failures(lines: Lines, units: Iterable[Unit]) -> list[Failure]:
    """In the order in which they happened."""
    failed = [(event.line, unit) for unit in units for event in unit.events if event.action is Action.FAILED]
    failed_lines, first_lines = {line for line, _ in failed}, dict[Unit, int]()
    for line, unit in sorted(failed, key=itemgetter(0)):
        first_lines.setdefault(unit, line)
    return [
        _failure(lines, unit, failed_lines) if number < _EXPLAINED else Failure(unit, line, [line], [], 1, False)
        for number, (unit, line) in enumerate(first_lines.items())
    ]


def find_skipped(units: Iterable[Unit]) -> list[Unit]:
    """Those that were not started because a dependency failed."""
    return [unit for unit in units if any(event.action is Action.SKIPPED for event in unit.events)]
