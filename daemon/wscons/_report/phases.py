"""Finds how far a boot got, how long each phase took, and where it was silent."""

import heapq
import re
from itertools import pairwise
from typing import NamedTuple

from wscons._logfile.records import SECOND
from wscons._report.durations import parse_duration
from wscons._report.lines import Lines
from wscons._transcript.stamps import kernel_prefix

_FIRMWARE = [
    r"U-Boot (?:SPL |TPL )?\d",
    r"SeaBIOS \(",
    r"BdsDxe: ",
    r"UEFI (?:firmware|Interactive Shell)",
    r"GNU GRUB ",
    r"GRUB loading",
    r"Booting from ",
    r"OpenSBI v",
    r"NOTICE: +BL[123]",
    r"coreboot-",
    r"iPXE ",
    r"barebox \d",
    r"Starting kernel \.\.\.",
]
HANDOVER = [
    r"Starting kernel \.\.\.",
    r"EFI stub: Exiting boot services",
    r"Loading initial ramdisk",
    r"Booting the kernel",
]
_LOADERS_LAST_LINES = 8  # at most, after it says that it starts the kernel
_KERNEL = [r"Linux version \d", r"Booting Linux on physical CPU"]
_KERNEL_AT_WORK = [
    r"Kernel command line: ",
    r"Freeing initrd memory",
    r"Waiting for root device",
    r"VFS: Cannot open root",
]
_INITRAMFS = [
    r"Loading, please wait\.\.\.",
    r"Begin: (?:Loading essential|Mounting root|Running /scripts)",
    r"Alpine Init \d",
    r":: running (?:early )?hook",
    r"dracut-\w+(?:-\w+)?\[\d+\]: ",
]
_SYSTEMD_IN_INITRAMFS = [
    r"Running in init(?:rd|ial RAM disk)",
    r"\(Initramfs\)!",
    r"Booting initrd of ",
    r"Starting dracut[ -](?:cmdline|pre-|initq)",
]
_SWITCH_ROOT = [r"Switching root", r"Starting (?:initrd-switch-root|Switch Root)"]
_SYSTEMD = r"systemd v?\d\S* running in system mode"
_OTHER_INITS = [r"INIT: version ", r"OpenRC \S+ is starting up", r"init: Console is alive", r"init started: BusyBox"]
_STATUS_LINES = [r"Welcome to (?!GRUB).*!$", r"OK +\] ", r"FAILED\] Failed", r"systemd\[1\]: ", r"Starting \w+: OK"]
_UP = [
    r"Reached target (?:[Mm]ulti-[Uu]ser|[Gg]raphical)",
    r"Please press Enter to activate this console",
    r"procd: - init complete -",
]
_LOGIN = re.compile(r"(?:^|[\].] ?)(?:(?!Last |last |Failed )[\w.()-]+ )?$")
_STARTUP_FINISHED = r"Startup finished in (.*\(kernel\).*\(userspace\))"
SPINNER = re.compile(r"\[[ *]{6}\] |job is running for|/st(?:art|op) running")
_SILENCE = SECOND
_SILENCES = 10
_UNDATED = 5  # more lines than this with no time of their own, and a gap says little


class Milestones(NamedTuple):
    """The line at which each was reached."""

    firmware: int | None
    kernel: int | None
    initramfs: int | None
    userspace: int | None
    up: int | None  # a login prompt, or the default target
    finished: int | None  # systemd had no jobs left, which is so in emergency mode too
    is_followed: bool  # the lines would show the next milestone, which those of dmesg or of an excerpt would not

    @property
    def end(self) -> int | None:
        return self.up if self.finished is None else self.finished

    def phases(self) -> list[tuple[str, int]]:
        return [(name, line) for name, line in zip(self._fields[:4], self, strict=False) if line is not None]

    def phase_at(self, line: int) -> str | None:
        return next((name for name, start in reversed(self.phases()) if start <= line), None)


class Phase(NamedTuple):
    name: str
    line: int
    start: int | None
    duration: int | None
    at_least: bool = False


class Silence(NamedTuple):
    duration: int
    before: int
    after: int | None  # None while it lasts
    undated: int = 0  # lines that were printed at some time within it


def login_prompts(lines: Lines) -> list[int]:
    return [hit.line for hit in lines.search(r"login:(?: |$|\[)") if _LOGIN.search(hit.before[-80:])]


def up_lines(lines: Lines) -> list[int]:
    return sorted([*login_prompts(lines), *(hit.line for hit in lines.said(*_UP))])


def _earliest(*lines: int | None) -> int | None:
    return min((line for line in lines if line is not None), default=None)


def _first_process(lines: Lines) -> tuple[int | None, bool]:
    """Where the kernel ran it, and whether from an initramfs."""
    for line, match in lines.said(r"Run (\S+) as init process"):
        return line, match[1] == "/init"
    freed = lines.first(r"Freeing unused kernel (?:image|memory)", r"Freeing init memory")
    mounted = lines.first(r"VFS: Mounted root")
    return freed, mounted is None and lines.first(r"Freeing initrd memory") is not None


def _userspace(lines: Lines, initramfs: int | None) -> int | None:
    systemd_in_initramfs = _earliest(*(hit.line for hit in lines.search(*_SYSTEMD_IN_INITRAMFS)))
    if systemd_in_initramfs is None:
        return lines.first(_SYSTEMD, *_OTHER_INITS, *_STATUS_LINES, after=-1 if initramfs is None else initramfs)
    switch = lines.first(*_SWITCH_ROOT)
    greeting = None if switch is None else lines.first(_STATUS_LINES[0], after=switch)
    return _earliest(lines.first(_SYSTEMD, _SWITCH_ROOT[0], after=systemd_in_initramfs), greeting)


def find_milestones(lines: Lines) -> Milestones:
    init, from_initramfs = _first_process(lines)
    signs = (hit.line for hit in lines.search(*_INITRAMFS, *_SYSTEMD_IN_INITRAMFS)[:1])
    initramfs = _earliest(init if from_initramfs else None, *signs)
    if initramfs is not None and init is not None:
        initramfs = min(initramfs, init)
    userspace = init if init is not None and initramfs is None else _userspace(lines, initramfs)
    up = _earliest(*up_lines(lines))
    if up is not None and userspace is None:  # the system runs from its initramfs, or the switch printed nothing
        initramfs, userspace = None, _earliest(initramfs, up)
    finished = _earliest(*(hit.line for hit in lines.said(_STARTUP_FINISHED)))

    later = _earliest(initramfs, userspace)
    messages = (line for line in range(len(lines) if later is None else later) if lines.is_kernel(line))
    kernel = _earliest(lines.first(*_KERNEL), next(messages, None))
    handover = max((hit.line for hit in lines.said(*HANDOVER)), default=len(lines))
    if kernel is None and later is None and handover + _LOADERS_LAST_LINES < len(lines):  # the kernel is quiet
        kernel = handover + 1
    if kernel is not None and later is not None and kernel > later:  # someone ran dmesg
        kernel = None
    firmware, end_of_firmware = lines.first(*_FIRMWARE), _earliest(kernel, later)
    has_firmware = firmware is not None and (end_of_firmware is None or firmware < end_of_firmware)
    if later is not None:
        is_followed = not lines.are_all_kernel(later)
    else:
        is_followed = kernel is None or lines.first(*_KERNEL, *_KERNEL_AT_WORK) is not None
    return Milestones(0 if has_firmware else None, kernel, initramfs, userspace, up, finished, is_followed)


def _kernel_start(lines: Lines, milestones: Milestones) -> int | None:
    """On the log's clock. The kernel prints its first messages late, but its stamps say how late."""
    if lines.from_daemon:
        return 0
    if milestones.kernel is None:
        return None
    early = range(milestones.kernel, min(milestones.kernel + 1000, len(lines)))
    clocks = [(lines.time(line), kernel_prefix(lines.texts[line]).time) for line in early]
    starts = [time - stamp for time, stamp in clocks if time is not None and stamp is not None]
    return min(starts) if starts else lines.time(milestones.kernel)


def _by_systemd(lines: Lines, milestones: Milestones, finished: int) -> list[Phase]:
    terms = re.findall(r"([^+()]{1,80}) \((\w+)\)", lines.texts[finished].partition("Startup finished in")[2])
    took = {name.replace("initrd", "initramfs"): parse_duration(text) for text, name in terms}
    start = _kernel_start(lines, milestones) or 0
    # Unless it runs in the initramfs itself, systemd counts the initramfs as the kernel's.
    if "initramfs" not in took and milestones.initramfs is not None:
        ran = lines.time(milestones.initramfs)
        if ran is not None and 0 < ran - start < took.get("kernel", 0):
            took |= {"kernel": ran - start, "initramfs": took["kernel"] - (ran - start)}

    start -= took.get("firmware", 0) + took.get("loader", 0)
    phases, line_of = [], dict(milestones.phases())
    for name in ("firmware", "loader", "kernel", "initramfs", "userspace"):
        if name in took:
            phases.append(Phase(name, line_of.get(name, finished), start, took[name]))
            start += took[name]
    return phases


def find_phases(lines: Lines, milestones: Milestones, last: int, now: int | None) -> list[Phase]:
    """A boot that did not finish is counted up to `now`, or else to the line `last`."""
    starts = {name: lines.time(line) for name, line in milestones.phases()}
    if "kernel" in starts:
        starts["kernel"] = _kernel_start(lines, milestones)
    end_line = last if milestones.end is None else milestones.end
    end = now if milestones.end is None and now else lines.time(end_line)
    bounds = [(line, starts[name]) for name, line in milestones.phases()] + [(end_line, end)]

    phases = []
    for name, ((line, start), (next_line, stop)) in zip(starts, pairwise(bounds), strict=True):
        at_least = start is None or stop is None or (next_line == end_line and milestones.end is None)
        earliest = lines.known_time(range(line, next_line)) if start is None else start
        latest = lines.known_time(range(next_line, line, -1)) if stop is None else stop
        took = latest - earliest if earliest is not None and latest is not None and latest > earliest else None
        phases.append(Phase(name, line, start, took, at_least and took is not None))
    if milestones.end is None and not milestones.is_followed and phases:
        phases[-1] = phases[-1]._replace(duration=None, at_least=False)
    if milestones.finished is None or not (exact := _by_systemd(lines, milestones, milestones.finished)):
        return phases
    return [phase for phase in phases if phase.name == "firmware" and exact[0].name != "firmware"] + exact


def _silence_before(lines: Lines, after: int) -> Silence | None:
    """systemd's spinner does not count as output."""
    end, undated = lines.time(after), 0
    if end is None or SPINNER.search(lines.texts[after]) or lines.entries[after].dropped is not None:
        return None
    for before in range(after - 1, -1, -1):
        if not SPINNER.search(lines.texts[before]):
            if (start := lines.time(before)) is not None:
                return Silence(end - start, before, after, undated)
            if (undated := undated + 1) > _UNDATED:
                break
    return None


def find_silences(lines: Lines, last: int, now: int | None) -> list[Silence]:
    """The longest first, up to the line `last`, or up to `now` if that is given."""
    candidates, latest = [], 0
    for line, entry in enumerate(lines.entries[: last + 1]):
        if entry.time and not ("running" in entry.text and SPINNER.search(entry.text)):
            if entry.time - latest >= _SILENCE:
                candidates.append(line)
            latest = entry.time
    silences = [silence for line in candidates if (silence := _silence_before(lines, line))]
    if now and lines.entries:
        spoken = next((line for line in range(last, 0, -1) if not SPINNER.search(lines.texts[line])), 0)
        silences.append(Silence(now - (lines.time(spoken) or now), spoken, None))
    return heapq.nlargest(_SILENCES, (each for each in silences if each.duration >= _SILENCE), key=lambda each: each[0])
