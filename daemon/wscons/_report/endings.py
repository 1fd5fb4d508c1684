"""Tells from the lines whether a boot ended in a panic, a reboot or a shutdown."""

import re
from collections.abc import Sequence

from wscons._report.lines import Lines
from wscons._report.phases import login_prompts, up_lines
from wscons._report.problems import PANIC, Problem

ROOT_PROMPT = re.compile(r"(?:\[?[\w.-]+@[\w.-]+[: ]\S*?\]?|(?:[\w.()-]+:)?[/~]\S* ?|(?:ba)?sh-[\d.]+)#(?: |$)")
_PROMPT_DISTANCE = 2000  # lines
_ENDINGS = {
    "reboot": [
        r"reboot: Restarting system",
        r"Restarting system\.",
        r"kexec_core: Starting new kernel",
        r"systemd-shutdown\[1\]: Rebooting",
        r"Reached target (?:(?:System )?Reboot(?! System Userspace)|reboot\.target|kexec\.target)",
        r"Requesting system reboot",
        r"Will now restart",
    ],
    "shutdown": [
        r"reboot: (?:Power down|System halted|Power off not available)",
        r"Power down\.",
        r"System halted\.",
        r"systemd-shutdown\[1\]: (?:Powering off|Halting system)",
        r"Reached target (?:(?:System )?(?:Power.Off|Halt)|poweroff\.target|halt\.target)",
        r"Requesting system (?:poweroff|halt)",
        r"Will now halt",
    ],
}


def _prompts(lines: Lines, span: range) -> set[str]:
    return {prompt[0].strip() for line in span[:_PROMPT_DISTANCE] if (prompt := ROOT_PROMPT.match(lines.texts[line]))}


def _final_panic(lines: Lines, problems: Sequence[Problem]) -> Problem | None:
    """A panic that the machine outlived was only being shown, as from an old log."""
    panics = [problem for problem in problems if problem.kind == "panic"]
    if not panics:
        return None
    last = max((hit.line for hit in lines.search(PANIC)), default=panics[-1].lines[0])
    # A prompt proves nothing unless this boot showed it before: it may be that of the shell that ran QEMU.
    before = _prompts(lines, range(last, lines.first(r"Linux version ") or 0, -1))
    alive = any(line > last for line in login_prompts(lines)) or before & _prompts(lines, range(last + 1, len(lines)))
    return None if alive else panics[0]


def find_ending(lines: Lines, recorded: str, problems: Sequence[Problem]) -> tuple[str, list[int]]:
    """In the words of `wscons log --list-boots`, with the line that shows it, if one does."""
    if recorded in ("unknown", "panic") and (panic := _final_panic(lines, problems)):
        return "panic", panic.lines[:1]
    said = sorted((hit.line, ending) for ending, patterns in _ENDINGS.items() for hit in lines.said(*patterns))
    if said and recorded in ("unknown", said[-1][1]) and not any(line > said[-1][0] for line in up_lines(lines)):
        return said[-1][1], [said[-1][0]]
    return recorded, []
