"""Finds what stood in a boot's way when its log ended: a prompt, a missing disk, or a program that gave up."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from wscons._report.lines import Lines
from wscons._report.phases import HANDOVER, Milestones, up_lines


class Obstacle(NamedTuple):
    line: int
    outcome: str  # stopped or waiting
    summary: str
    waiting_for: list[str]


class _Sign(NamedTuple):
    """Holds until the boot reaches another milestone, or a line matches `until`."""

    outcome: str
    summary: str  # {} is what the pattern's group matched, and what the boot waits for
    patterns: list[str]
    until: Sequence[str] = ()


_KERNEL_RUNS = [r"Starting kernel", r"EFI stub: ", r"Loading Linux", r"Loading initial ramdisk"]
_LOADER_RUNS = [*_KERNEL_RUNS, r"BdsDxe: starting", r"GNU GRUB", r"Booting from Hard"]
_ROOT_FOUND = [
    r"VFS: Mounted root",
    r"mounted filesystem",
    r"Ending clean mount",
    r"Begin: Running /scripts/init-bottom",
]
_FIRMWARE_SIGNS = [
    _Sign(
        "stopped",
        "The firmware found nothing to boot.",
        [
            r"No bootable (?:option|device|medium)",
            r"No boot device",
            r"SPL: failed to boot",
            r"Operating [Ss]ystem not found",
        ],
        _LOADER_RUNS,
    ),
    _Sign("stopped", "The boot stopped in the UEFI shell.", [r"UEFI Interactive Shell", r"Shell> ?"], _LOADER_RUNS),
    _Sign("stopped", "The boot stopped at GRUB's prompt.", [r"grub(?: rescue)?>"], _KERNEL_RUNS),
    _Sign(
        "stopped",
        "The boot stopped at U-Boot's prompt.",
        [r"=>(?<!.=>)$", r"U-Boot ?[>#]$", r"u-boot=>$"],
        [*_KERNEL_RUNS, r"=> \S", r"U-Boot ?[>#] \S"],
    ),
    _Sign(
        "stopped",
        "The boot loader gave up.",
        [r"### ERROR ### Please RESET", r"Failed to boot both default"],
        _KERNEL_RUNS,
    ),
    _Sign(
        "waiting",
        "The boot loader started the kernel, and the log has nothing from the kernel.",
        HANDOVER,
    ),
]
_SIGNS = [
    _Sign(
        "waiting",
        "The kernel was waiting for the root device {}.",
        [r"Waiting for root device (\S+?)\.\.\."],
        _ROOT_FOUND,
    ),
    _Sign("waiting", "The initramfs was waiting for the {}.", [r"Begin: Waiting for (root file system)"], _ROOT_FOUND),
    _Sign(
        "waiting",
        "The boot was waiting for the passphrase of {}.",
        [
            r"Please unlock disk (\S+?):",
            r"Please enter (?:passphrase|(?:passphrase or )?recovery key) for disk (.+?)(?:[:!]|$)",
            r"Enter passphrase for (\S+?):",
        ],
        [r"set up successfully", r"Finished (?:systemd-crypt|Cryptography)", r"Started Cryptography", *_ROOT_FOUND],
    ),
    _Sign("waiting", "dracut was waiting for {}.", [r"dracut-initqueue:? timeout(?:, still waiting)?()"], _ROOT_FOUND),
    _Sign(
        "stopped",
        "The initramfs did not find {}, and gave up.",
        [r"ALERT! +(\S+) does not exist", r"Warning: (/dev/\S+) does not exist", r"ERROR: device '(.+)' not found"],
        _ROOT_FOUND,
    ),
    _Sign(
        "stopped",
        "The boot stopped in the initramfs's shell.",
        [
            r"\(initramfs\)(?<!.\(initramfs\))",
            r"Entering emergency mode\. Exit the shell",
            r"Dropping to (?:a|debug) shell",
            r"initramfs emergency recovery shell launched",
            r"You are now being dropped into an emergency shell",
            r"Gave up waiting for root",
        ],
    ),
    _Sign(
        "stopped",
        "The boot stopped in emergency mode.",
        [
            r"You are in emergency mode",
            r"Welcome to emergency mode",
            r"Reached target [Ee]mergency",
            r"Started (?:Emergency Shell|emergency\.s)",
        ],
    ),
    _Sign("stopped", "The boot stopped in rescue mode.", [r"You are in rescue mode", r"Reached target [Rr]escue"]),
    _Sign(
        "stopped",
        "The boot stopped for maintenance.",
        [
            r"Give root password for maintenance",
            r"Enter root password for system maintenance",
            r"Press Enter for (?:system )?maintenance",
            r"Cannot open access to console, the root account is locked",
        ],
    ),
    _Sign("stopped", "systemd gave up, and froze.", [r"Freezing execution", r"!!!!!!\] .*[Ff]reezing"]),
]


def find_obstacles(lines: Lines, milestones: Milestones) -> Iterator[Obstacle]:
    """The more exact account of a stop comes before the more general."""
    progress = max([line for _, line in milestones.phases()] + up_lines(lines), default=-1)
    signs = _FIRMWARE_SIGNS + _SIGNS if milestones.phase_at(len(lines)) in (None, "firmware") else _SIGNS
    for sign in signs:
        hits = [hit for hit in lines.said(*sign.patterns) if hit.line >= progress]
        if (
            hits
            and not (sign.until and milestones.up is not None)
            and lines.first(*sign.until, after=hits[-1].line) is None
        ):
            line, match = hits[-1]
            awaited = [match[1] or "the root device"] if match.re.groups else []
            yield Obstacle(line, sign.outcome, sign.summary.format(*awaited), awaited)
