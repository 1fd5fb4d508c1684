"""Tells which seat udev has given a device to. wscons runs on seat0, the only seat that has VTs.

udev's database is read directly, because libudev may be missing and udev itself may be stuck.
"""

import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path

from wscons._core import lib
from wscons._os.loop import Loop, Timer
from wscons._os.textfiles import read_text
from wscons._os.watches import FileWatch

ROOT = Path("/")
_RECORDS = "run/udev/data"
_MAJORS = {"input": 13, "graphics": 29, "drm": 226}  # by subsystem
_GRACE = 2.0  # seconds that udev gets to assign a new device


def class_path(subsystem: str, node: str) -> Path:
    """Where sysfs describes the device that has this node in /dev."""
    return ROOT / "sys/class" / subsystem / Path(node).name


def _lineage(device: Path, root: Path) -> Iterator[tuple[str, Path]]:
    """The subsystem and udev's record of a device, and then of each device that it is part of."""
    device = device.resolve()
    for each in (device, *device.parents[:-1]):  # not /, which is on a disk that may have stalled
        if (each / "subsystem").is_symlink():
            subsystem, number = (each / "subsystem").readlink().name, read_text(each / "dev").strip()
            yield subsystem, root / _RECORDS / (f"c{number}" if number else f"+{subsystem}:{each.name}")


def _is_assigned(lineage: list[tuple[str, Path]]) -> bool:
    """An event node's number is reused, so its record may be an unplugged device's. Its parent's never is."""
    return all(record.exists() for subsystem, record in lineage if subsystem == lineage[0][0])


def is_known(device: Path) -> bool:
    """Whether udev has finished with the device, which is a path in sysfs."""
    lineage = list(_lineage(device, ROOT))
    return bool(lineage) and _is_assigned(lineage)


def other_seat(device: Path, root: Path | None = None) -> str | None:
    """The name of the device's seat, unless that is seat0. `device` is a path in sysfs."""
    lineage = list(_lineage(device, root or ROOT))
    if not _is_assigned(lineage):
        lineage = lineage[1:]
    for _, record in lineage:
        for line in read_text(record).splitlines():
            if line.startswith("E:ID_SEAT=") and (seat := line.partition("=")[2]):
                return None if seat == "seat0" else seat
    return None


class RecordWatch:
    """Calls back when udev has handled a device. udev's own uevents do not reach the service's network namespace."""

    def __init__(self, loop: Loop, subsystems: list[str], callback: Callable[[], object]) -> None:
        self._loop, self._callback = loop, callback
        self._names = [f"c{_MAJORS[subsystem]}:" for subsystem in subsystems]
        self._watch: FileWatch | None = None
        self.begin()

    def begin(self) -> None:
        """Worth calling again, because udev makes its folder only with its first record."""
        if not self._watch and (folder := ROOT / _RECORDS).is_dir():
            with suppress(OSError):  # a new device is then opened when its grace has run out
                self._watch = FileWatch(self._loop, [str(folder)], lib.IN_MOVE, self._callback, self._names)

    def close(self) -> None:
        if self._watch:
            self._watch.close()


class NewDevices:
    """The kernel announces a device before udev has given it a seat, so a new device is held back for a while."""

    def __init__(self, loop: Loop, look_again: Callable[[], object]) -> None:
        self._timer = Timer(loop, look_again)
        self._deadlines: dict[tuple[Path, int], float] = {}

    def close(self) -> None:
        self._timer.cancel()

    def must_wait(self, device: Path) -> bool:
        """If so, news from udev will follow, or else `look_again` is called."""
        try:
            identity = device, device.stat().st_ino
        except OSError:
            return False
        if not (ROOT / "run/udev/control").exists() or _is_assigned(list(_lineage(device, ROOT))):
            self._deadlines.pop(identity, None)
            return False
        left = self._deadlines.setdefault(identity, time.monotonic() + _GRACE) - time.monotonic()
        if left > 0 and not self._timer.running:
            self._timer.start(left)
        return left > 0
