"""How `log` prints entries, gaps and boots."""

import json
import re
from bisect import bisect
from collections.abc import Callable, Iterable, Iterator
from datetime import datetime
from itertools import groupby, pairwise
from typing import NamedTuple

from wscons._cli.logs.inputs import Recording
from wscons._cli.logs.times import local_time, stamp
from wscons._logfile.records import SECOND
from wscons._logview import styles
from wscons._logview.entries import NOTICE, Entry, LastEntries
from wscons._logview.gaps import Gap
from wscons._logview.selection import LEVELS, Row
from wscons._logview.styles import PLAIN, Style

_CLOCKS: dict[str, Callable[[datetime], str] | None] = {
    "short": lambda moment: moment.time().isoformat("seconds"),
    "short-precise": lambda moment: moment.time().isoformat("microseconds"),
    "short-iso": lambda moment: moment.astimezone().isoformat(timespec="seconds"),
    "short-iso-precise": lambda moment: moment.astimezone().isoformat(timespec="microseconds"),
    "short-full": lambda moment: f"{moment.astimezone():%a %Y-%m-%d %H:%M:%S %Z}",
    "short-unix": lambda moment: f"{moment.timestamp():.6f}",
    "short-monotonic": None,
}
FORMATS = (*_CLOCKS, "cat", "json", "json-pretty")

_BOLD = frozenset({"bold"})
_FAINT = Style(attributes=frozenset({"dim"}))
_ERROR, _WARNING, _NOTICE = Style(1, None, _BOLD), Style(3, None, _BOLD), Style(None, None, _BOLD)
_BY_LEVEL = dict(zip(range(len(LEVELS)), [_ERROR] * 4 + [_WARNING, _NOTICE, PLAIN, _FAINT], strict=True))
_OWN_STAMP = re.compile(r"(?:<[0-9]+>)?\[ *([0-9]{1,9}\.[0-9]+)\]")
_LINES_OF_ENDING, _CHARACTERS_OF_ENDING = 100_000, 32 << 20  # of a captured boot, searched for how it ended


def _seconds(nanoseconds: int | None) -> float | None:
    return None if nanoseconds is None else nanoseconds // 1000 / 1e6


def _iso_time(wall: int | None) -> str | None:
    return None if wall is None else local_time(wall).astimezone().isoformat(timespec="microseconds")


def _fields(entry: Entry) -> dict[str, object]:
    fields: dict[str, object] = {"boot": entry.boot_id, "time": _seconds(entry.time), "wall": _iso_time(entry.wall)}
    fields |= {"source": entry.source, "text": entry.text}
    if entry.begun not in (None, entry.time):
        fields["begun"] = _seconds(entry.begun)
    if entry.kernel:
        fields |= entry.kernel._asdict()
    elif entry.level is not None:
        fields["level"] = entry.level
    if entry.dropped is not None:
        fields["dropped"] = entry.dropped
    return fields


def _shows_its_time(entry: Entry) -> bool:
    """The kernel's stamp does not, if the capture has a clock of its own."""
    own = _OWN_STAMP.match(entry.text)
    return bool(own and abs(float(own[1]) * SECOND - (entry.time or 0)) < 1000)


def _with_matches(runs: list[tuple[str, Style]], pattern: re.Pattern[str]) -> Iterator[tuple[str, Style]]:
    """Matches are in reverse video."""
    edges = [edge for match in pattern.finditer("".join(text for text, _ in runs)) for edge in match.span()]
    start = 0
    for text, style in runs:
        end = start + len(text)
        cuts = sorted({start, end, *edges[bisect(edges, start) : bisect(edges, end)]})
        for left, right in pairwise(cuts):
            is_match = bisect(edges, left) % 2
            marked = style._replace(attributes=style.attributes ^ {"reverse"}) if is_match else style
            yield text[left - start : right - start], marked
        start = end


class Format(NamedTuple):
    name: str = "short"
    colour: bool = False
    pattern: re.Pattern[str] | None = None  # whose matches stand out in colour
    of_capture: bool = False

    @property
    def is_json(self) -> bool:
        return self.name.startswith("json")

    def as_json(self, value: object) -> str:
        return json.dumps(value, indent=4 if self.name == "json-pretty" else None)

    def line(self, row: Row) -> str:
        entry = row.entry
        if self.is_json:
            return self.as_json(_fields(entry) | {"context": True} if row.is_context else _fields(entry))
        prefix = "" if self.name == "cat" else self._prefix(entry)
        if not self.colour:
            return prefix + entry.text
        usual = _WARNING if entry.source == NOTICE else PLAIN if entry.level is None else _BY_LEVEL[entry.level & 7]
        runs = list(styles.spans(entry.styled)) if entry.styled else [(entry.text, usual)]
        if self.pattern:
            runs = list(_with_matches(runs, self.pattern))
        return styles.joined([(prefix, _FAINT), *runs] if prefix else runs)

    def remark(self, text: str) -> str:
        return styles.joined([(text, _NOTICE)]) if self.colour else text

    def _prefix(self, entry: Entry) -> str:
        """A capture gets no column that it has nothing for, nor the same stamp twice."""
        clock = _CLOCKS[self.name]
        prefix = f"{clock(local_time(entry.wall))} " if clock and entry.wall is not None else ""
        if entry.time is not None and not (self.of_capture and _shows_its_time(entry)):
            prefix += f"{stamp(entry.time)} "
        return prefix if self.of_capture else f"{prefix}{entry.source}: "


def boot_heading(first: Entry) -> str:
    day = "" if first.wall is None else f", {local_time(first.wall):%Y-%m-%d}"
    return f"-- Boot {first.boot_id}{day} --"


def gap_lines(gaps: list[Gap], form: Format, *, going_on: bool) -> Iterator[str]:
    for index, gap in enumerate(gaps):
        is_ongoing = going_on and not gap.after
        if form.is_json:
            sides = {"before": list(map(_fields, gap.before)), "after": list(map(_fields, gap.after))}
            yield form.as_json({"seconds": _seconds(gap.length), **sides} | ({"ongoing": True} if is_ongoing else {}))
            continue
        if index:
            yield ""
        how_long = "" if gap.after else ", and it is still going on" if is_ongoing else ", to the end of the recording"
        yield from (form.line(Row(entry)) for entry in gap.before)
        yield form.remark(f"-- {gap.length / SECOND:.3f} s of silence{how_long} --")
        yield from (form.line(Row(entry)) for entry in gap.after)


class BootSummary(NamedTuple):
    boot_id: str
    booted: int | None
    last: int | None
    size: int
    ending: str


def summary_of_recording(boot: Recording) -> BootSummary:
    tail = boot.reader.tail()
    booted = tail.clock.booted_at if tail and tail.clock.booted_at else None
    last = booted + tail.clock.asleep + tail.time if tail and booted else None
    return BootSummary(boot.boot_id, booted, last, boot.reader.size(), boot.ending(tail))


def summaries_of_capture(entries: Iterable[Entry]) -> Iterator[BootSummary]:
    from wscons._report.endings import find_ending  # late, all three: saves 30 ms
    from wscons._report.lines import Lines
    from wscons._report.problems import find_problems

    for boot_id, boot in groupby(entries, lambda entry: entry.boot_id):
        first, last, size, end = None, None, 0, LastEntries(_LINES_OF_ENDING, _CHARACTERS_OF_ENDING)
        for entry in boot:
            end.add(entry)
            first, last, size = first or entry.wall, entry.wall or last, size + len(entry.text.encode()) + 1
        lines = Lines(end.entries)
        yield BootSummary(boot_id, first, last, size, find_ending(lines, "unknown", find_problems(lines))[0])


def boot_lines(boots: list[BootSummary], form: Format, *, reverse: bool) -> Iterator[str]:
    if not form.is_json:
        yield f"IDX {'BOOT ID':32} {'BOOTED':19} {'LAST RECORD':19} {'BYTES':>9} ENDING"
    for index, (boot_id, booted, last, size, ending) in sorted(enumerate(boots, 1 - len(boots)), reverse=reverse):
        if form.is_json:
            fields = {"index": index, "boot": boot_id, "booted": _iso_time(booted), "last": _iso_time(last)}
            yield form.as_json(fields | {"bytes": size, "ending": ending})
        else:
            times = " ".join(f"{local_time(wall):%Y-%m-%d %H:%M:%S}" for wall in (booted, last) if wall is not None)
            yield f"{index:3} {boot_id:32} {times or '-':39} {size:9} {ending}"
