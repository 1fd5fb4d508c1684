"""Words the verdict: how far a boot got, what it was waiting for if it did not finish, and how it ended."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from wscons._report.durations import duration
from wscons._report.endings import ROOT_PROMPT
from wscons._report.lines import Lines
from wscons._report.obstacles import Obstacle, find_obstacles
from wscons._report.phases import Milestones, login_prompts
from wscons._report.problems import Problem
from wscons._report.units import Job


class Verdict(NamedTuple):
    outcome: str  # booted, panic, stopped (for someone to act), waiting, or unfinished (the lines do not say why)
    summary: str
    lines: list[int]  # that show it, the most telling first
    waiting_for: Sequence[str] = ()
    sequel: str = ""  # what happened after the start


_SHUTTING_DOWN = [
    r"Stopped target (?:[Mm]ulti-[Uu]ser|[Gg]raphical)",
    r"Reached target (?:(?:System )?Shutdown|shutdown\.target)",
    r"systemd-shutdown\[1\]: ",
    r"The system is going down",
    r"INIT: Switching to runlevel: [06]",
]
_SOFT_REBOOT = [r"Soft-rebooting", r"Reached target (?:soft-reboot\.target|Reboot System Userspace)"]
_BEFORE_PANIC = [
    r"VFS: Cannot open root device",
    r"No filesystem could mount root",
    r"Initramfs unpacking failed",
    r"Failed to execute /",
    r"Starting init: ",
    r"error while loading shared libraries",
    r"switch_root: ",
    r"run-init: ",
    r"sysrq: (?:SysRq : )?Trigger a crash",
]
_SCRIPT_STARTING = re.compile(
    r"(?:\* |\[\.{4}\] )?Starting ([^:]{1,60}?)(?::(?!.*(?:OK|FAIL|done|failed|\.$)).*| \.\.\.)$"
)
_PLACES = {
    "firmware": " in the firmware or the boot loader",
    "kernel": " while the kernel was starting",
    "initramfs": " in the initramfs",
    "userspace": " while userspace was starting",
    None: "",
}
_FATAL = ("oops", "lockup", "hung task", "OOM kill")
_NEAR = 300  # lines
_NAMED = 3


def _listed(names: Sequence[str]) -> str:
    shown = [*names[:_NAMED], *([f"{len(names) - _NAMED} more"] if len(names) > _NAMED else [])]
    return " and ".join(filter(None, [", ".join(shown[:-1]), shown[-1]]))


class Judge:
    def __init__(self, lines: Lines, milestones: Milestones, jobs: Sequence[Job], problems: Sequence[Problem]) -> None:
        self._lines, self._milestones, self._jobs, self._problems = lines, milestones, jobs, problems

    def verdict(self, ending: str, ending_lines: list[int], took: int | None) -> Verdict:
        """`took` is the time of the whole boot, if it finished and the lines give that."""
        if ending == "panic":
            return self._panic(ending_lines)
        start = self._start(ending, took)
        end = self._end(ending, ending_lines, start)
        outcome = "waiting" if end.waiting_for else start.outcome
        lines = end.lines + start.lines if end.waiting_for else start.lines + end.lines
        return Verdict(
            outcome, start.summary, list(dict.fromkeys(lines)), end.waiting_for or start.waiting_for, end.summary
        )

    def _where(self, line: int) -> str:
        if self._milestones.end is not None and self._milestones.end <= line:
            return " after the boot had finished"
        return _PLACES[self._milestones.phase_at(line) if self._milestones.is_followed else None]

    def _panic(self, panic_lines: list[int]) -> Verdict:
        if not panic_lines:
            return Verdict("panic", "The kernel panicked, and the recording lacks its message.", self._last_lines())
        line = panic_lines[0]
        reason = self._lines.texts[line].partition("panic")[2].removeprefix(" - not syncing").lstrip(": ")
        reason = reason.removesuffix("]---").rstrip(". ")
        recent = range(max(line - _NEAR, 0), line)
        causes = [hit.line for hit in self._lines.search(*_BEFORE_PANIC) if hit.line in recent][:2]
        fatal = [problem for problem in self._problems if problem.kind in _FATAL and problem.lines[0] in recent]
        causes += fatal[0].lines[:2] if fatal else []
        if not causes and "kill init" in reason:  # init's last words
            causes = [earlier for earlier in recent[-10:] if not self._lines.is_kernel(earlier)][-2:]
        summary = f"The kernel panicked{self._where(line)}{': ' * bool(reason)}{reason}{'.' * (reason[-1:] != '!')}"
        return Verdict("panic", summary, [line, *causes])

    def _last_lines(self) -> list[int]:
        said = (line for line in range(len(self._lines) - 1, -1, -1) if self._lines.texts[line].strip())
        return [line for line, _ in zip(said, range(3), strict=False)]

    def _stopped(self, obstacles: list[Obstacle]) -> Verdict:
        first, *others = (obstacle for obstacle in obstacles if obstacle.outcome == "stopped")
        awaited = [name for obstacle in obstacles for name in obstacle.waiting_for][-1:]
        timed_out = [job.unit.title for job in self._jobs if job.result == "failed" and job.spun]
        causes = [problem.lines[0] for problem in self._problems if problem.kind == "boot loader error"][-2:]
        lines = [first.line, *causes, *(obstacle.line for obstacle in others[:1])]
        return Verdict("stopped", first.summary, lines, awaited or timed_out)

    def _waiting(self, result: str, ending: str) -> Verdict | None:
        """For the jobs that systemd showed its spinner for, and never said were over."""
        jobs = [job for job in self._jobs if job.result == result and job.spun]
        # The line that ends a job may have been lost, but these targets show that systemd went on.
        moved_on = self._lines.search(r"Reached target (?:(?:System )?Shutdown|shutdown\.t|[Bb]asic|[Mm]ulti)")
        jobs = [job for job in jobs if not any(hit.line > job.last for hit in moved_on[-1:])]
        if not jobs or (result == "starting" and jobs[-1].last < (self._milestones.finished or 0)):
            return None
        jobs.sort(key=lambda job: -(job.duration or 0))
        names = [job.unit.title for job in jobs]
        tense = "is" if ending == "running" else "was"
        waited = duration(jobs[0].duration or 0, at_least=True)
        subject = "The boot" if result == "starting" else "The shutdown"
        summary = f"{subject} {tense} waiting for {_listed(names)} (pending for {waited})."
        return Verdict("waiting", summary, [job.last for job in jobs[:_NAMED]], names)

    def _start(self, ending: str, took: int | None) -> Verdict:
        obstacles = list(find_obstacles(self._lines, self._milestones))
        latest, waiting = max(obstacles, default=None), self._waiting("starting", ending)
        if latest and latest.outcome == "stopped":
            return self._stopped(obstacles)
        if latest:
            summary = latest.summary.replace(" was ", " is ") if ending == "running" else latest.summary
            return Verdict("waiting", summary, [latest.line, *(waiting.lines if waiting else [])], latest.waiting_for)
        if waiting and (self._milestones.up is None or waiting.lines[0] > self._milestones.up):
            return waiting
        if (end := self._milestones.end) is not None:
            feat = "reached a login prompt" if end in login_prompts(self._lines) else "finished"
            return Verdict("booted", f"The boot {feat}{f' in {duration(took)}' if took else ''}.", [end])
        return self._shell() or self._unfinished(ending)

    def _shell(self) -> Verdict | None:
        """Before the kernel has run a program, a prompt is that of the shell that ran QEMU."""
        milestones, lines = self._milestones, self._lines
        phase = milestones.phase_at(len(lines))
        if phase in (None, "firmware") or (phase == "kernel" and milestones.is_followed):
            return None
        prompts = (
            line for line in range(milestones.phases()[-1][1], len(lines)) if ROOT_PROMPT.match(lines.texts[line])
        )
        return next((Verdict("booted", "The boot reached a shell.", [line]) for line in prompts), None)

    def _still_starting(self, start: int) -> tuple[list[str], list[int]]:
        """The units or the script that began after the line `start` and did not end, and their lines."""
        lines, jobs = self._lines, [job for job in self._jobs if job.result == "starting" and job.first >= start]
        spoken = next((line for line in range(len(lines) - 1, start, -1) if not lines.is_kernel(line)), None)
        if not self._jobs and spoken is not None and (script := _SCRIPT_STARTING.match(lines.message(spoken))):
            return [script[1]], [spoken]
        return [job.unit.title for job in jobs], [job.first for job in jobs[:2]]

    def _unfinished(self, ending: str) -> Verdict:
        lines, phases = self._lines, self._milestones.phases()
        if ending in ("shutdown", "reboot") or lines.first(*_SHUTTING_DOWN) is not None:
            return Verdict("unfinished", "No line shows that the boot finished.", [])
        if not phases:
            return Verdict("unfinished", "No line shows how far a boot got.", self._last_lines())

        names, shown = self._still_starting(phases[-1][1]) if self._milestones.is_followed else ([], [])
        if names and ending == "running":
            return Verdict("waiting", f"The boot is waiting for {_listed(names)}.", shown, names)
        if self._milestones.is_followed:
            summary = f"The log ends{self._where(len(lines))}."
            summary += f" {_listed(names)} had not finished starting." if names else ""
        elif lines.are_all_kernel(phases[-1][1]):
            summary = "The log has only the kernel's messages, which do not show whether the boot finished."
        else:
            summary = "No line shows whether the boot finished."
        fatal = [each for each in self._problems if each.kind in _FATAL and each.lines[0] >= len(lines) - _NEAR]
        if fatal:
            summary += f" Near the end, the kernel reported: {fatal[0].kind}."
            shown = fatal[0].lines[:2] + shown
        return Verdict("unfinished", summary, [*self._last_lines()[:1], *shown, *self._last_lines()[1:]], names)

    def _end(self, ending: str, ending_lines: list[int], start: Verdict) -> Verdict:
        """What happened after the start."""
        last = self._last_lines()
        stuck = [match[1] for line, match in self._lines.said(r"Waiting for process: (.+)") if line in last[:1]]
        if stuck:
            return Verdict("", f"The shutdown was waiting for the process {stuck[0]}.", last[:1], stuck)
        if ending in ("shutdown", "reboot"):
            after = ending_lines[0] if ending_lines else len(self._lines)
            if fatal := [each for each in self._problems if each.kind in _FATAL and each.lines[0] > after]:
                summary = f"Later a {ending} began, and no line shows that it ended."
                return Verdict("", summary, [*ending_lines, fatal[0].lines[0]])
            return Verdict("", f"Later the machine {'rebooted' if ending == 'reboot' else 'shut down'}.", ending_lines)
        if waiting := self._waiting("stopping", ending):
            return waiting
        if start.outcome == "stopped":
            return Verdict("", "", [])
        if ending == "running":
            return Verdict("", "The machine is still running." * (start.outcome == "booted"), [])
        began = max([self._milestones.up or -1, *(hit.line for hit in self._lines.said(*_SOFT_REBOOT))])
        if self._lines.first(*_SHUTTING_DOWN, after=began) is not None:
            return Verdict("", "The log ends during the shutdown.", last[:1])
        return Verdict("", "The log does not show a shutdown." * (start.outcome == "booted"), [])
