"""Copies the spool to the log directory, and keeps both within their limits.

Every step compares the two afresh and leaves nothing open. So the log directory may appear, fill up, be covered by a
mount or be unmounted at any time.
"""

import os
import time
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

from wscons._logfile import layout
from wscons._recording.limits import Limits, footprint

SYNC_INTERVAL = 1.0
_BLOCK = 256 * 1024


def _copy(source: BinaryIO, target: BinaryIO) -> None:
    """shutil has this too, but is slow to import."""
    while block := source.read(_BLOCK):
        target.write(block)


class Archive:
    def __init__(self, log_dir: Path, spool_dir: Path, boot_id: str, limits: Limits) -> None:
        self._log_dir, self._spool_dir, self._boot_id, self._limits = log_dir, spool_dir, boot_id, limits
        self._unsynced = dict[Path, int]()  # for a file, with the size that is safe on the disk
        self._to_rewrite = set[Path]()
        self._next_sync = 0.0

    @property
    def needs_sync(self) -> bool:
        return bool(self._unsynced)

    @property
    def seconds_to_sync(self) -> float | None:
        return max(self._next_sync - time.monotonic(), 0) if self._unsynced else None

    def update(self, *, last: bool, urgent: bool = False) -> None:
        """After the last, the spool is empty. An urgent one syncs at once."""
        if urgent or self._to_rewrite:
            self._next_sync = 0.0
        for spooled in layout.boot_folders(self._spool_dir):
            over = last or spooled.boot_id != self._boot_id
            folder = layout.find_boot_folder(self._log_dir, spooled.boot_id) or self._add_boot(spooled.boot_id)
            spare = self._copy_boot(spooled.path, folder)
            if over or self.seconds_to_sync == 0:
                self._sync()
            if over:
                layout.remove_boot_folder(spooled.path)
                continue
            for name in spare:
                if folder / name not in self._unsynced:
                    (spooled.path / name).unlink(missing_ok=True)
        if self.seconds_to_sync == 0:
            self._sync()

    def _add_boot(self, boot_id: str) -> Path:
        folders = [boot.path for boot in layout.boot_folders(self._log_dir)]
        earlier = [(folder, footprint(layout.segment_sizes(folder).values())) for folder in folders]
        for folder in self._limits.surplus_boots(earlier):
            layout.remove_boot_folder(folder)
        self._unsynced |= {self._log_dir: 0, self._log_dir.parent: 0}
        return layout.make_boot_folder(self._log_dir, boot_id)

    def _copy_boot(self, source: Path, target: Path) -> set[str]:
        """Returns the segments that the spool can do without.

        The beginning is not among them: a mount may yet hide the copy.
        """
        spooled, stored = layout.segment_sizes(source), layout.segment_sizes(target)
        surplus = self._limits.surplus_segments(stored | spooled)
        for name in surplus:
            (source / name).unlink(missing_ok=True)
            (target / name).unlink(missing_ok=True)
        for name, size in spooled.items():
            if name not in surplus and (size > stored.get(name, 0) or target / name in self._to_rewrite):
                self._copy_rest(source / name, target / name)
                if name not in stored:
                    self._unsynced[target] = 0
        return set(list(spooled)[:-1]) - self._limits.beginning(stored | spooled)

    def _copy_rest(self, source: Path, target: Path) -> None:
        try:
            fd = layout.open_private(source, os.O_RDONLY)
        except FileNotFoundError:  # the spool has dropped it meanwhile
            return
        with open(fd, "rb") as original, open(target, "ab", opener=layout.open_private) as copy:
            safe = self._unsynced.setdefault(target, copy.tell())
            if target in self._to_rewrite:
                copy.seek(copy.truncate(min(safe, copy.tell())))
                self._to_rewrite.remove(target)
            original.seek(copy.tell())
            _copy(original, copy)

    def _sync(self) -> None:
        self._next_sync = time.monotonic() + SYNC_INTERVAL
        for path in sorted(self._unsynced):
            with suppress(FileNotFoundError, PermissionError):  # dropped since; or a parent that is not ours to read
                fd = os.open(path, os.O_RDONLY)
                try:
                    os.fsync(fd)
                except OSError:
                    # Linux gives up on pages that it failed to write, so a second sync would succeed without them.
                    self._to_rewrite.add(path)
                    raise
                finally:
                    os.close(fd)
            del self._unsynced[path]
            self._to_rewrite.discard(path)
