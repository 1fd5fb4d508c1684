"""`wscons report` explains a boot."""

import argparse
import gc
import json
import os
import sys
from collections.abc import Iterable, Iterator
from itertools import groupby, islice
from operator import attrgetter

from wscons._cli import common
from wscons._cli.logs.boots import add_recording_options, open_boot, open_named_boot
from wscons._cli.logs.pager import is_capable_terminal
from wscons._cli.report import journal
from wscons._errors import UserError
from wscons._logview.entries import BootLog, Entry, LastEntries
from wscons._report.comparison import Comparison
from wscons._report.fields import report_fields
from wscons._report.lines import Lines
from wscons._report.report import Report
from wscons._report.screen import screen

LINES_KEPT, CHARACTERS_KEPT = 500_000, 64 << 20  # of a boot's beginning, and as many of its end
_PIPE_SIZE = 160, 24
_OTHER_BOOTS_NAMED = 2
_LINES_PER_WRITE = 2000


def configure(parser: argparse.ArgumentParser) -> None:
    add_recording_options(parser)
    add = parser.add_argument
    add("--against", metavar="BOOT|FILE", help="compare with a good boot")
    add("-a", "--all", action="store_true", help="print all that was found, not only what fits on the screen")
    add("--json", action="store_true", help="print one JSON object")
    add("-o", "--output", metavar="FILE.html", help="write a web page with a timeline and the log")
    add("--no-journal", action="store_true", help="use the log alone, and not systemd's journal of the boot")
    parser.set_defaults(run=_report)


def _both_ends(entries: Iterable[Entry]) -> tuple[list[Entry], int]:
    """The entries that are kept, and how many are left out between the two halves."""
    first, room, last = list[Entry](), CHARACTERS_KEPT, LastEntries(LINES_KEPT, CHARACTERS_KEPT)
    for entry in entries:
        if room > 0 and len(first) < LINES_KEPT:
            first.append(entry)
            room -= entry.size
        else:
            last.add(entry)
    return [*first, *last.entries], last.left_out


def _analyse(log: BootLog, entries: Iterable[Entry], options: argparse.Namespace) -> Report:
    kept, left_out = _both_ends(entries)
    # Only a recording has a boot ID, and the journal knows it only if it is this machine's.
    from_journal, is_whole = journal.read_journal(log.boot_id) if log.boot_id and not options.no_journal else ([], True)
    report = Report(log.name, Lines(kept, from_journal), log.ending, log.end)
    if left_out:
        limit = LINES_KEPT if len(kept) == 2 * LINES_KEPT else f"{LINES_KEPT} lines or {CHARACTERS_KEPT >> 20} MiB"
        report.notes.append(f"{left_out} lines in the middle were not examined, only {limit} at each end")
    if not is_whole:
        report.notes.append(f"only the first {journal.LIMIT} messages of the journal were read")
    return report


def _is_stub(report: Report) -> bool:
    """A capture often goes on for a few lines into the next boot."""
    return report.milestones.phase_at(len(report.lines)) == "firmware" and report.verdict.outcome == "unfinished"


def _last_boot(log: BootLog, options: argparse.Namespace) -> tuple[Report, list[dict[str, object]]]:
    """A capture may hold several boots. Returns the report of the last, and the gist of each."""
    chosen, boots = None, list[dict[str, object]]()
    for number, entries in [("", log.entries)] if log.boot_id else groupby(log.entries, attrgetter("boot_id")):
        report = _analyse(log, entries, options)
        boots.append({"boot": log.boot_id or number, "ending": report.ending, "verdict": report.headline})
        if not chosen or not _is_stub(report):
            chosen, shown = report, boots[-1]
    if not chosen or not chosen.lines:
        raise UserError(f"{log.name} holds no line of text", "name another log")
    others = [boot for boot in reversed(boots) if boot is not shown]
    if others:
        chosen.name += f", boot {shown['boot']}"
        chosen.notes.append(f"this is boot {shown['boot']} of {len(boots)} in the file; -b N reports on another")
        others.sort(key=lambda boot: boot["ending"] != "panic")
        chosen.notes += [f"boot {boot['boot']}: {boot['verdict']}" for boot in others[:_OTHER_BOOTS_NAMED]]
    return chosen, boots


def _in_batches(parts: Iterator[str]) -> Iterator[bytes]:
    while batch := list(islice(parts, _LINES_PER_WRITE)):
        yield "".join(batch).encode(errors="replace")


def _check_output(options: argparse.Namespace) -> None:
    if options.output != "-" and not options.output.lower().endswith((".html", ".htm")):
        raise UserError(f"-o writes a web page, not {options.output}", "end the name in .html, or redirect the output")
    if options.output == "-" and options.json:
        raise UserError("--json does not go with -o -", "name a file for the page")
    for source in filter(None, (options.file, options.against)):
        common.refuse_overwriting(os.fspath(source), options.output)


def _screen_size() -> tuple[int, int]:
    cols, rows = common.window_size()
    return (max(cols, 40), rows - 1) if sys.stdout.isatty() else _PIPE_SIZE  # the prompt takes a row


def _report(options: argparse.Namespace) -> None:
    if options.output is not None:
        _check_output(options)
    if options.against == "-" == str(options.file):
        raise UserError("only one log can come from standard input", "name a file for the other")
    gc.disable()  # the collector would walk through all the lines again and again, and there are no cycles to find
    good = None if options.against is None else open_named_boot(options.against, options)
    report, boots = _last_boot(open_boot(options), options)
    comparison = Comparison(report, _last_boot(good, options)[0]) if good else None

    if options.output is not None:
        from wscons._report.page import page  # late: saves 15 ms

        common.write_output(options.output, _in_batches(page(report, comparison)))
    if options.json:
        print(json.dumps(report_fields(report, comparison) | {"boots": boots}))
    elif options.output != "-":
        colour = is_capable_terminal() and not os.environ.get("NO_COLOR")
        rows = screen(report, comparison, None if options.all else _screen_size(), colour)
        common.show("".join(f"{row}\n" for row in rows))
