"""What the daemon is asked to be."""

from pathlib import Path
from typing import NamedTuple

from wscons._emulator.terminal import Profile


class DisplayChoice(NamedTuple):
    """A size makes it a memory display; otherwise it is the framebuffer at `path`, or the first one."""

    path: str | None = None
    memory_size: tuple[int, int] | None = None


class Settings(NamedTuple):
    display: DisplayChoice
    profile: Profile
    font: str | None
    capture: bool
    vt: int | None
    runtime_dir: Path | None
    command: list[str]
