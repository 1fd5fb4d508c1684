"""Makes a report into one web page, which needs nothing else and lets no text of the log become markup."""

import base64
import hashlib
from collections.abc import Iterator
from functools import lru_cache
from html import escape
from importlib.resources import files
from itertools import count
from typing import NamedTuple

from wscons._emulator.palette import XTERM
from wscons._logfile.records import SECOND
from wscons._logview.styles import PLAIN, Colour, Style, spans
from wscons._report.comparison import Comparison
from wscons._report.durations import duration
from wscons._report.report import Report
from wscons._report.screen import Row, quote, remarks, sections
from wscons._transcript.stamps import kernel_prefix

_STYLE, _SCRIPT = (files(__package__).joinpath(name).read_text("utf-8") for name in ("page.css", "page.js"))
_TIMELINE_UNITS = 12
_LAST_LABEL = 93  # percent of the axis; a later one would stick out of the window
_ITEMS = 200  # in a section
_BLOCK = 250  # lines, which the browser lays out only when they come into view
_ERROR, _WARNING = 3, 4  # syslog's levels
_ATTRIBUTES = {
    "bold": "font-weight:bold",
    "dim": "opacity:.7",
    "italic": "font-style:italic",
    "underline": "text-decoration:underline",
    "strike": "text-decoration:line-through",
}


class _Bar(NamedTuple):
    start: int
    end: int
    line: int
    kind: str  # its class in the style sheet
    label: str


class _Timeline:
    """Its axis is time or, if the lines do not date the phases and the units, the lines' order."""

    def __init__(self, report: Report) -> None:
        self._report = report
        failed = [job for job in report.jobs if job.result not in ("started", "stopped", "stopping")]
        slow = [job for job in report.slowest if job.first <= report.last]
        by_length = sorted(report.jobs, key=lambda job: job.first - job.last) if not slow else []
        self._jobs = sorted(
            list(dict.fromkeys([*failed, *slow, *by_length]))[:_TIMELINE_UNITS], key=lambda job: job.first
        )
        timed = [phase for phase in report.phases if phase.name != "firmware" or phase.start is not None]
        self._by_time = bool(timed) and None not in [phase.start for phase in timed] + [job.start for job in self._jobs]
        self._phases, self._units, self._marks = (
            list(self._phase_bars()),
            list(self._unit_bars()),
            list(self._mark_bars()),
        )
        bars = self._phases + self._units
        self._start = min((bar.start for bar in bars), default=0)
        self._length = max(max((bar.end for bar in bars), default=len(report.lines)) - self._start, 1)

    def _phase_bars(self) -> Iterator[_Bar]:
        phases = self._report.phases
        for phase, end in zip(phases, [*(each.line for each in phases[1:]), self._report.last + 1], strict=False):
            label = phase.name if phase.duration is None else f"{phase.name} {duration(phase.duration, phase.at_least)}"
            if not self._by_time:
                yield _Bar(phase.line, end, phase.line, phase.name, label)
            elif phase.start is not None:
                yield _Bar(phase.start, phase.start + (phase.duration or 0), phase.line, phase.name, label)

    def _unit_bars(self) -> Iterator[_Bar]:
        for job in self._jobs:
            start = job.start or 0 if self._by_time else job.first
            end = start + (job.duration or 0) if self._by_time else job.last + 1
            took = "" if job.duration is None else f" {duration(job.duration, job.at_least)}"
            yield _Bar(start, end, job.last if job.result == "failed" else job.first, job.result, job.unit.title + took)

    def _mark_bars(self) -> Iterator[_Bar]:
        lines = self._report.lines
        for silence in self._report.silences[:3] if self._by_time else ():
            start = lines.time(silence.before) or 0
            yield _Bar(
                start, start + silence.duration, silence.before, "silence", f"{duration(silence.duration)} of silence"
            )
        for problem in self._report.problems[:_ITEMS]:
            line = problem.lines[0]
            if (place := lines.time(line) if self._by_time else line) is not None:
                yield _Bar(place, place, line, "problem", f"{problem.kind}: {lines.message(line)}")

    def _percent(self, place: int) -> float:
        return min(max(100 * (place - self._start) / self._length, 0), 100)

    def _link(self, bar: _Bar, content: str = "") -> str:
        left, right = self._percent(bar.start), self._percent(bar.end)
        place = f"left:{left:.2f}%;width:{right - left:.2f}%"
        target = f'href="#L{bar.line + 1}" title="{escape(bar.label)}"'
        return f'<a class="bar {bar.kind}" {target} style="{place}">{content}</a>'

    def _ticks(self) -> Iterator[str]:
        unit = SECOND if self._by_time else 1
        steps = (digit * 10**power for power in count() for digit in (1, 2, 5))
        step = next(step for step in steps if self._length / step <= 9)
        for place in range(-(-self._start // step) * step, self._start + self._length, step):
            label = f"{place / unit:g} s" if self._by_time else f"line {place + 1}"
            left = self._percent(place)
            yield f'<span style="left:{left:.2f}%">{label if left < _LAST_LABEL else ""}</span>'

    def _unit_row(self, bar: _Bar) -> str:
        left, right = self._percent(bar.start), self._percent(bar.end)
        side = "before" if left > 100 - right else "after"
        return f'<div class="row">{self._link(bar, f"<span class={side}>{escape(bar.label)}</span>")}</div>'

    def html(self) -> str:
        scale = SECOND if self._by_time else 1
        axis = f'data-by="{"time" if self._by_time else "line"}" data-start="{self._start / scale}"'
        marks = "".join(
            self._link(bar, escape(bar.label) * (bar.kind == "silence"))
            for bar in self._marks
            if bar.start <= self._start + self._length
        )
        return f"""<div id="timeline" {axis} data-length="{self._length / scale}">
<div class="ticks">{"".join(self._ticks())}</div>
<div class="row phases">{"".join(self._link(bar, escape(bar.label)) for bar in self._phases)}</div>
<div class="row marks">{marks}</div>
{"".join(map(self._unit_row, self._units))}</div>"""


def _colour(colour: Colour) -> str:
    if isinstance(colour, int):
        return f"var(--c{colour})" if colour < 16 else f"#{XTERM[colour]:06x}"
    return colour or ""


@lru_cache(maxsize=1024)
def _css(style: Style) -> str:
    foreground, background = _colour(style.foreground), _colour(style.background)
    if "reverse" in style.attributes:
        foreground, background = background or "var(--log)", foreground or "var(--c7)"
    rules = [f"color:{foreground}" * bool(foreground), f"background:{background}" * bool(background)]
    return ";".join(filter(None, rules + [rule for name, rule in _ATTRIBUTES.items() if name in style.attributes]))


def _log(report: Report, comparison: Comparison | None) -> Iterator[str]:
    flagged = {line for each in report.failures for line in each.lines} | {each.lines[0] for each in report.problems}
    new = set(comparison.new if comparison else ())
    for line, entry in enumerate(report.lines.entries):
        text = escape(entry.text, quote=False)
        if entry.styled:
            text = "".join(
                escape(run) if style == PLAIN else f'<span style="{_css(style)}">{escape(run)}</span>'
                for run, style in spans(entry.styled)
            )
        level = 7 if entry.level is None else entry.level
        kinds = ["error" if level <= _ERROR else "warning" if level == _WARNING else entry.source]
        kinds += ["flagged"] * (line in flagged) + ["new"] * (line in new)
        time = "" if entry.time is None else f' data-time="{entry.time / SECOND:.3f}"'
        if time and entry.text.startswith("[") and kernel_prefix(entry.text).time == entry.time:
            kinds.append("stamped")
        yield "</div><div>" * (line % _BLOCK == 0 < line)
        yield f'<p id="L{line + 1}" class="{escape(" ".join(kinds))}"{time}>{text}</p>\n'


def _row(row: Row) -> str:
    link = "" if row.line is None else f' href="#L{row.line + 1}"'
    return f'<a class="{"quote" if row.is_quote else "item"}"{link}>{escape(row.text)}</a>'


def _findings(report: Report, comparison: Comparison | None) -> Iterator[str]:
    for section in sections(report, comparison):
        share = f" ({_ITEMS} of {len(section.items)})" * (len(section.items) > _ITEMS)
        yield f"<h2>{escape(section.title)}{share}</h2>"
        for first, *rest in section.items[:_ITEMS]:
            yield "".join(map(_row, [first, *sorted(rest, key=lambda row: row.line or 0)]))
    yield from (f"<p>{escape(remark)}</p>" for remark in remarks(report, comparison))


def page(report: Report, comparison: Comparison | None) -> Iterator[str]:
    digest = base64.b64encode(hashlib.sha256(_SCRIPT.encode()).digest()).decode()
    policy = f"default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-{digest}'"
    evidence = "".join(_row(quote(report.lines, line)) for line in sorted(report.verdict.lines[:4]))
    yield f"""<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="{policy}">
<title>{escape(report.name)} - wscons report</title><style>{_STYLE}</style></head><body>
<header class="{"clean" if report.is_clean else "troubled"}"><p>wscons report: {escape(report.name)}</p>
<h1>{escape(report.headline)}</h1>{evidence}</header>
{_Timeline(report).html()}
<main><section id="findings">{"".join(_findings(report, comparison))}</section>
<section id="viewer"><form><input id="search" type="search" placeholder="Search the log" aria-label="Search the log">
<output id="count">{len(report.lines)} lines</output></form><div id="log" tabindex="0"><div>"""
    yield from _log(report, comparison)
    yield f"</div></div></section></main><script>{_SCRIPT}</script></body></html>\n"
