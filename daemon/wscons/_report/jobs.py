"""Reads what the init system said about its units: systemd in all its formats, OpenRC, sysvinit and BusyBox."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum, IntEnum, auto
from functools import cache
from operator import attrgetter

from wscons._report.durations import parse_duration
from wscons._report.lines import JOURNAL, Lines

UNIT_NAME = r"[\w:.@\\-]+\.(?:service|socket|target|device|mount|automount|swap|timer|path|slice|scope)"


class Action(Enum):
    STARTING = auto()
    STARTED = auto()
    FAILED = auto()
    SKIPPED = auto()  # because a dependency failed
    STILL_STARTING = auto()  # a frame of systemd's spinner
    STILL_STOPPING = auto()
    STOPPED = auto()
    REMARK = auto()  # anything else that PID 1 logged about a unit


class Channel(IntEnum):
    """One event may be told on each. The later a channel is listed, the better its times and names."""

    STATUS = auto()  # [  OK  ] Started ...
    LOG = auto()  # systemd[1]: Started ...
    JOURNAL = auto()


@dataclass(slots=True)
class Event:
    line: int
    channel: Channel
    action: Action
    label: str  # the unit's description, its name or both, perhaps with its middle left out
    name: str = ""
    elapsed: int = 0  # as the spinner says


_VERBS = {
    Action.STARTING: "Starting|Mounting|Activating swap|Expecting device",
    Action.STARTED: "Started|Finished|Mounted|Activated swap|Found device|Listening on|Reached target|Set up automount"
    "|Created slice|Condition check resulted in",  # the last ends a start that ExecCondition= declines
    Action.FAILED: "Failed to (?:start|mount|listen on|activate swap|set up automount)"
    "|Timed out (?:starting|mounting|activating swap|waiting for device)",
    Action.SKIPPED: "Dependency failed for",
    Action.STOPPED: r"Stopped target|Stopped \(with error\)|Stopped|Unmounted|Deactivated swap"
    "|(?:Timed out|Failed) (?:stopping|unmounting|deactivating swap)",
}
_SENTENCE = rf"(?P<verb>{'|'.join(_VERBS.values())})(?: |(?=…))"
# Nothing keeps the kernel or another program from writing before the line has ended.
_LABEL = r"(?=(?P<label>(?:[^\[]++|\[(?! *[0-9]+\.[0-9]{6}\]| +OK +\]|FAILED\]|DEPEND\]| TIME \]))+))"
_AFTER_LABEL = re.compile(r"(?: being skipped| with error)?\.\Z")
_STATUS = [rf"{word}\] +{_SENTENCE}{_LABEL}" for word in ("OK  ?", "FAILED", "TIME ", "DEPEND")]
_STARTING = [rf"{verb} (?=(.+?[^ .]\.?)\.\.\.(?:$|\[))" for verb in _VERBS[Action.STARTING].split("|")]
_ELAPSED = r" \(([0-9][^/()]{0,30}) / [^()]{1,30}\)"
_SPINNERS = [
    r"A (start|stop) job is r(?:unning for ?|[a-z ]*(?=…))(.*?)" + _ELAPSED,
    r"Job (?=(?:\S+/(start|stop))?)(\S+?)(?:/start|/stop)?(?: running|(?<=…)\S{0,6} ?\S{0,7})" + _ELAPSED,
]
_LOGGED = re.compile(rf"{_SENTENCE}{_LABEL}|(?:Unit |Job )?(?P<name>{UNIT_NAME})[:/ ] ?(?P<remark>.*)")
_FAILURE = re.compile(
    r"Failed with result|(?:Unit )?entered failed state|.*\bstart failed with result '(?:timeout|failed)"
)
_BEFORE_VERDICT = re.compile(r"Failed with result|.*process exited|.*start timed out|Start request repeated")
_AFTER_VERDICT = re.compile(r"(?:Unit )?entered failed state|.*\bstart failed with result")
_NAMES_UNIT = re.compile(rf"{UNIT_NAME}(?: - |$)")
_SEE_STATUS = r"systemctl status (.+?)['\"] for details"

# Each gives a name. The first kind is whole; the second comes after the verdict, as in `Starting sshd: FAIL`.
_SCRIPT_FAILURES = [
    r"ERROR: (\S+) failed to start",
    r"init: (\S+) (?:main|pre-start) process \(\d+\) terminated with status",
]
_SCRIPT_VERDICTS = [r"failed!(?=$|\[)", r"FAIL(?=$|\[)", r"\[FAILED\](?=$|\[)", r"\[fail\]"]
_SCRIPT_START = re.compile(r"Starting (?:[^:]{1,80}: (?=[\w.-]+ failed!))?([^:]{1,80}?)(?::|\.\.\.| {2}| failed!|$)")
_SCRIPT_OUTPUT = 8  # lines that a script may print between its start and its verdict


@cache
def _action_of(verb: str) -> Action:
    return next(action for action, verbs in _VERBS.items() if re.fullmatch(verbs, verb))


def _sentence(line: int, channel: Channel, match: re.Match[str], name: str = "") -> Event:
    action = _action_of(match["verb"])
    label = match["label"].rstrip()
    label = label.removesuffix("...") if action is Action.STARTING else _AFTER_LABEL.sub("", label)
    if label.startswith("/") and action is not Action.STARTING and "…" not in label:
        name = name or _name_of_path(label, match["verb"])
    return Event(line, channel, action, label, name)


def _name_of_path(path: str, verb: str) -> str:
    """A device, mount or swap with no description is described by its path, which also gives its name."""
    kind = next((kind for kind in ("device", "automount", "mount", "swap") if kind in verb.lower()), None)
    if not kind or " " in path:
        return ""
    escaped = re.sub(rb"[^\w:./]|^\.", lambda match: b"\\x%02x" % ord(match[0]), path.strip("/").encode())
    return f"{escaped.decode().replace('/', '-') or '-'}.{kind}"


def _is_named(event: Event) -> bool:
    return bool(event.name or _NAMES_UNIT.match(event.label))


def _status_events(lines: Lines) -> Iterator[Event]:
    verdicts = [_sentence(line, Channel.STATUS, match) for line, match in lines.search(*_STATUS)]
    yield from verdicts
    for hit in lines.search(*_STARTING) if verdicts else ():
        if not hit.before.strip() or hit.before.endswith("     "):
            yield Event(hit.line, Channel.STATUS, Action.STARTING, hit.match[1])
    for line, match in lines.search(*_SPINNERS):
        action = Action.STILL_STOPPING if match[1] == "stop" else Action.STILL_STARTING
        yield Event(line, Channel.STATUS, action, match[2], elapsed=parse_duration(match[3]))

    failures = {event.line: event for event in verdicts if event.action is Action.FAILED}
    for line, match in lines.search(_SEE_STATUS):
        name = match[1][1:-1].replace("\\\\", "\\") if match[1][0] in "'\"" else match[1]
        # Kernel messages and the journal's lines may come between the two.
        earlier = next((earlier for earlier in range(line, line - 30, -1) if earlier in failures), None)
        if earlier is not None and not _is_named(event := failures.pop(earlier)):
            event.name = name


def _logged_events(lines: Lines) -> list[Event]:
    events, remarks = list[Event](), list[str]()
    for line, start in lines.search(r"systemd\[1\]: ", r"systemd: "):
        if match := _LOGGED.match(start.string, start.end()):
            channel = Channel.JOURNAL if lines.entries[line].source == JOURNAL else Channel.LOG
            remarks.append(match["remark"] or "")
            if match["name"]:
                action = Action.FAILED if _FAILURE.match(match["remark"]) else Action.REMARK
                events.append(Event(line, channel, action, "", match["name"]))
            else:
                events.append(_sentence(line, channel, match, lines.units.get(line, "")))

    # "Failed to start" may give only a description, but a neighbouring message names the unit.
    for index, event in enumerate(events):
        if event.action in (Action.FAILED, Action.SKIPPED) and not _is_named(event):
            if index + 1 < len(events) and _AFTER_VERDICT.match(remarks[index + 1]):
                event.name = events[index + 1].name
            elif index and event.action is Action.FAILED and _BEFORE_VERDICT.match(remarks[index - 1]):
                event.name = events[index - 1].name
    return events


def _script_failure(lines: Lines, verdict: int) -> Iterator[Event]:
    for line in range(verdict, max(verdict - _SCRIPT_OUTPUT, -1), -1):
        if start := _SCRIPT_START.search(lines.texts[line]):
            if line == verdict or not re.search(r"(?:OK|ok|done\.?|FAIL|failed!)\W*$", lines.texts[line]):
                name = start[1].strip()
                yield Event(line, Channel.STATUS, Action.STARTING, name, name)
                yield Event(verdict, Channel.STATUS, Action.FAILED, name, name)
            return


def _script_events(lines: Lines) -> Iterator[Event]:
    for line, match in lines.said(*_SCRIPT_FAILURES):
        yield Event(line, Channel.STATUS, Action.FAILED, match[1], match[1])
    for line, match in lines.said(r"ERROR: cannot start (\S+) as"):
        yield Event(line, Channel.STATUS, Action.SKIPPED, match[1], match[1])
    summaries = lines.search(r"startpar: service\(s\) returned failure: (.+?) \.\.\.")
    for line, match in summaries:
        yield from (Event(line, Channel.STATUS, Action.FAILED, name, name) for name in match[1].split())
    for verdict in dict.fromkeys(hit.line for hit in lines.search(*_SCRIPT_VERDICTS)) if not summaries else ():
        yield from _script_failure(lines, verdict)


def read_events(lines: Lines) -> list[Event]:
    """In the order of the lines."""
    return sorted([*_status_events(lines), *_logged_events(lines), *_script_events(lines)], key=attrgetter("line"))
