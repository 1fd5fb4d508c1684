"""`wscons log` prints a recording, or a captured log, as lines."""

import argparse
import os
import re
import sys
from collections import deque
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from pathlib import Path

from wscons._cli import common
from wscons._cli.logs import printing
from wscons._cli.logs.boots import Finder, ValueOrFile, add_recording_options, boot_log, only_this_login, or_file
from wscons._cli.logs.inputs import Capture, Input, Recording, Stream
from wscons._cli.logs.pager import Printer, is_capable_terminal
from wscons._cli.logs.times import parse_moment
from wscons._errors import UserError
from wscons._logfile import layout
from wscons._logfile.export import exported
from wscons._logfile.records import SOURCES, CaughtUp, Record, read_clocks
from wscons._logview.entries import Entry
from wscons._logview.gaps import Idleness, longest_gaps
from wscons._logview.reversal import backwards
from wscons._logview.selection import LEVELS, Row, Selection

_LINES_BEFORE_FOLLOWING = 10
_LINES_AT_END = 1000
_GAPS = 5
_SPELLINGS = {"file": "FILE"}
_FILTERS = ("follow", "since", "until", "grep", "source", "dmesg", "priority", "context", "lines", "gaps", "raw")
_CONFLICTS = {
    "list_boots": (*_FILTERS, "boot"),
    "read_pstore": (*_FILTERS, "boot", "file", "list_boots", "json", "output", "reverse", "export"),
    "export": (*_FILTERS, "list_boots", "json", "output", "reverse"),
    "gaps": ("follow", "lines", "raw", "reverse", "context"),
    "raw": ("json", "grep", "lines", "output", "reverse", "context", "priority"),
    "follow": ("until", "reverse"),
    "json": ("output",),
    "dmesg": ("source",),
}


def _count(text: str) -> int:
    if not re.fullmatch(r"[0-9]{1,9}", text):
        raise argparse.ArgumentTypeError(f"bad count {text!r} (use a whole number, such as 10)")
    return int(text)


def _pattern(text: str) -> re.Pattern[str]:
    try:
        return re.compile(text, re.IGNORECASE if text == text.lower() else 0)
    except (re.error, OverflowError, RecursionError) as error:
        cure = "put a backslash before special characters"
        raise argparse.ArgumentTypeError(f"bad pattern {text!r}: {error} ({cure})") from None


def _sources(text: str) -> list[str]:
    names = text.lower().split(",")
    if not set(names) <= set(SOURCES):
        raise argparse.ArgumentTypeError(f"unknown source in {text!r} (choose from {', '.join(SOURCES)})")
    return names


def _levels(text: str) -> range:
    numbers = {name: level for level, word in enumerate(LEVELS) for name in (word, str(level))} | {
        "warn": 4,
        "error": 3,
    }
    ends = [numbers.get(name, -1) for name in text.lower().split("..", 1)]
    if -1 in ends:
        raise argparse.ArgumentTypeError(f"bad level {text!r} (use 0 to 7, or one of {', '.join(LEVELS)})")
    return range(min(ends) if len(ends) > 1 else 0, max(ends) + 1)


def configure(parser: argparse.ArgumentParser) -> None:
    def flag(*names: str, help: str) -> None:
        add(*names, action="store_true", default=None, help=help)

    add_recording_options(parser)
    add = parser.add_argument
    flag("--list-boots", help="list the recorded boots, and how each ended")
    add("--export", metavar="OUT", help="write the boot as one .wsrec file, as for a bug report; - for standard output")
    summary = "add the kernel's dumps to the boots that wrote them (default: pstore's, and systemd's archive of it)"
    add("--read-pstore", metavar="DIR", nargs="?", const=(), type=lambda name: [Path(name)], help=summary)
    flag("-f", "--follow", help="print the last lines, then new ones as they come")
    add("-n", "--lines", metavar="N", type=_count, help="only the last N lines")
    add("--since", metavar="TIME", type=parse_moment, help="seconds since the boot, a date or time, or '5 min ago'")
    add("--until", metavar="TIME", type=parse_moment, help="the last time to print, written as for --since")
    add("-g", "--grep", metavar="PATTERN", type=_pattern, help="a regular expression; lower case matches either case")
    add(
        "-p", "--priority", metavar="LEVEL", type=_levels, help=f"that level or worse, or FROM..TO: {', '.join(LEVELS)}"
    )
    add("-C", "--context", metavar="N", type=_count, help="N lines on each side of what --grep or --priority finds")
    add("--source", metavar="NAME,...", type=_sources, action="extend", help=", ".join(SOURCES))
    flag("-k", "--dmesg", help="only the kernel's messages")
    summary = f"the N longest silences (default: {_GAPS})"
    add("--gaps", metavar="N", type=or_file(_count), action=ValueOrFile, nargs="?", const=_GAPS, help=summary)
    flag("-r", "--reverse", help="the newest line first")
    add("-o", "--output", metavar="FORMAT", choices=printing.FORMATS, help=", ".join(printing.FORMATS))
    flag("--json", help="a JSON object for each line")
    flag("--raw", help="the exact bytes, control sequences and all")
    add("--color", choices=["auto", "always", "never"], default="auto", help="default: on a terminal")
    flag("-e", "--pager-end", help=f"start the pager at the end of the last {_LINES_AT_END} lines")
    flag("--no-pager", help="print straight to the terminal")
    parser.set_defaults(run=_log)


def _refuse_conflicts(options: argparse.Namespace) -> None:
    for name, others in _CONFLICTS.items():
        for other in others:
            if getattr(options, name) is not None and getattr(options, other) is not None:
                first, second = (_SPELLINGS.get(flag, f"--{flag.replace('_', '-')}") for flag in (name, other))
                raise UserError(f"{first} does not go with {second}", "leave one of them out")
    if options.context is not None and not (options.grep or options.priority):
        raise UserError("--context needs something to find", "add --grep or --priority")


def _format(options: argparse.Namespace, *, of_capture: bool) -> printing.Format:
    likes_colour = is_capable_terminal() and not os.environ.get("NO_COLOR")
    colour = options.color == "always" or (options.color == "auto" and likes_colour)
    return printing.Format("json" if options.json else options.output or "short", colour, options.grep, of_capture)


def _is_json(options: argparse.Namespace) -> bool:
    return bool(options.json) or (options.output or "").startswith("json")


def _selection(options: argparse.Namespace) -> Selection:
    sources = ["kernel"] if options.dmesg else options.source
    return Selection(options.since, options.until, sources, options.priority, options.grep, options.context)


def _line_count(options: argparse.Namespace) -> int | None:
    if options.lines is not None or options.since or options.raw:
        return None if options.lines is None else int(options.lines)
    return _LINES_BEFORE_FOLLOWING if options.follow else _LINES_AT_END if options.pager_end else None


def _from_last(count: int, rows: Iterator[Row | CaughtUp]) -> Iterator[Row | CaughtUp]:
    """The last `count` of those that are there now, and all that come later."""
    last = deque[Row](maxlen=count)
    for row in rows:
        if isinstance(row, CaughtUp):
            return chain(last, [row], rows)
        last.append(row)
    return iter(last)


def _without_holes(rows: Iterable[Row | CaughtUp], printer: Printer) -> Iterator[Row | CaughtUp]:
    for row in rows:
        if isinstance(row, Row) and row.entry.dropped is not None:
            printer.warn(row.entry.text.replace(" here ", " "))
        else:
            yield row


def _rows(sources: list[Input], options: argparse.Namespace, printer: Printer) -> Iterator[Row | CaughtUp]:
    selection, count = _selection(options), _line_count(options)

    def suffices(entries: Iterable[Entry]) -> bool:
        """One line more is asked for, as the first may lack its beginning."""
        lines = (row for row in selection.rows(entries) if isinstance(row, Row) and row.entry.dropped is None)
        return bool(next(islice(lines, (count or 0) + (options.context or 0), None), None))

    def entries_of(source: Input) -> Iterator[Entry | CaughtUp]:
        follow = bool(options.follow) and source is sources[-1]
        # A capture's line gets the number of its boot, and perhaps its time, from the lines before it.
        needs_start = isinstance(source, Capture) and (_is_json(options) or options.since or options.until)
        reads_all = count is None or needs_start
        return source.entries(follow=follow, raw=bool(options.raw), suffices=None if reads_all else suffices)

    rows = selection.rows(chain.from_iterable(map(entries_of, sources)))
    if options.raw or options.grep:
        rows = _without_holes(rows, printer)
    if not options.follow and (count is not None or options.reverse):
        rows = (row for row in rows if isinstance(row, Row))  # a pipe's pause is not its end
    if count is not None:
        rows = _from_last(count, rows)
    return backwards(rows) if options.reverse else rows


def _print_lines(sources: list[Input], options: argparse.Namespace, printer: Printer) -> None:
    form, previous = _format(options, of_capture=isinstance(sources[0], Capture)), None
    has_remarks = not form.is_json and form.name != "cat"
    for row in _rows(sources, options, printer):
        if isinstance(row, CaughtUp):
            printer.progress.close()
            printer.flush()
        elif options.raw:
            printer.write(row.entry.data)
        else:
            if has_remarks and (row.entry.boot_id != previous.entry.boot_id if previous else len(sources) > 1):
                printer.print(form.remark(printing.boot_heading(row.entry)))
            elif previous and row.passage != previous.passage and not form.is_json:
                printer.print(form.remark("--"))
            printer.print(form.line(row))
            previous = row


def _print_gaps(source: Input, options: argparse.Namespace, printer: Printer) -> None:
    boot = boot_log(source, printer.progress)
    end = None if options.until else boot.end
    idleness = Idleness()
    rows = _selection(options).rows(idleness.watch(boot.entries))
    gaps = longest_gaps((row.entry for row in rows if isinstance(row, Row)), options.gaps + 1, end)
    gaps = [gap for gap in gaps if not idleness.explains(gap)][: options.gaps]
    if isinstance(source, Capture) and options.gaps and not gaps:
        printer.warn(f"no two lines of {source.name} have different times (capture the boot with wscons record)")
    going_on = boot.ending == "running" and not (isinstance(source, Recording) and source.is_copy)
    for line in printing.gap_lines(gaps, _format(options, of_capture=isinstance(source, Capture)), going_on=going_on):
        printer.print(line)


def _list_boots(finder: Finder, options: argparse.Namespace, printer: Printer) -> None:
    found = finder.everything()
    if isinstance(found, Stream):
        raise only_this_login()
    if isinstance(found, Capture):
        boots = list(printing.summaries_of_capture(boot_log(found, printer.progress).entries))
    else:
        boots = list(map(printing.summary_of_recording, found))
    for line in printing.boot_lines(boots, _format(options, of_capture=False), reverse=bool(options.reverse)):
        printer.print(line)


def _export(source: Input, options: argparse.Namespace) -> None:
    def last_clocks() -> Iterator[Record]:
        """So that the file tells how long the last silence had lasted."""
        if not isinstance(source, Recording):
            yield read_clocks()
        elif (tail := source.reader.tail()) and source.is_going_on(tail):
            yield tail.clock._replace(time=source.end(tail) or 0)

    if options.export == "-" and sys.stdout.isatty():
        raise UserError("will not write a recording to a terminal", "name a file for it")
    inputs = options.file or options.log_dir
    for path in [inputs, *inputs.rglob("*.wsrec")] if inputs else []:
        common.refuse_overwriting(os.fspath(path), options.export)
    boot_id = source.boot_id if isinstance(source, Recording) else layout.running_boot_id()
    common.write_output(options.export, exported(boot_id or "", chain(source.records(), last_clocks())))


def _log(options: argparse.Namespace) -> None:
    _refuse_conflicts(options)
    paging = not (options.no_pager or options.follow or options.raw or options.read_pstore is not None)
    with Printer(paging=paging, at_end=bool(options.pager_end)) as printer:
        finder = Finder(options, printer.progress, printer.warn, follow=bool(options.follow))
        if options.read_pstore is not None:
            from wscons._cli.logs.panics import read_pstore  # late: no other option writes a recording

            if not (roots := finder.roots()):
                raise only_this_login()
            read_pstore(options.read_pstore, roots)
        elif options.list_boots:
            _list_boots(finder, options, printer)
        elif options.export:
            _export(finder.one(), options)
        elif options.gaps is not None:
            _print_gaps(finder.one(), options, printer)
        else:
            by_date = any(moment and moment.on_wall_clock for moment in (options.since, options.until))
            _print_lines(finder.chosen(every_boot=by_date), options, printer)
