"""What the daemon is asked to be."""

from pathlib import Path
from typing import Literal, NamedTuple

from wscons._emulator.terminal import Profile


class DisplayChoice(NamedTuple):
    kind: Literal["auto", "fbdev", "serial", "memory"]
    path: str = ""
    size: tuple[int, int] = (0, 0)


class Settings(NamedTuple):
    display: DisplayChoice
    profile: Profile
    font: str | None
    capture: bool
    mirrors: list[str]
    vt: int | None
    runtime_dir: Path | None
    log_dir: Path | None
    command: list[str]
