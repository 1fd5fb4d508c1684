"""Keeps track of the VTs that `wscons run` has lent to programs, across restarts of the daemon too.

A lease is tied to a process, the lessee, and not to a connection, which would end with the daemon.
"""

import errno
import json
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import NamedTuple

from wscons._os.loop import Loop
from wscons._os.processes import ExitWatch, Process
from wscons._os.textfiles import replace_text
from wscons._seat.vt import VirtualTerminal

_FILE = "leases.json"


class Lease(NamedTuple):
    pid: int
    started: int
    has_vt: bool  # False once logind has taken over: logind then says when the VT comes back


def saved_leases(runtime_dir: Path) -> dict[int, Lease]:
    """By VT. A lessee may have exited since."""
    with suppress(OSError, ValueError, TypeError, AttributeError):
        saved = json.loads((runtime_dir / _FILE).read_text())
        return {int(vt): Lease(int(pid), int(started), bool(has_vt)) for vt, (pid, started, has_vt) in saved.items()}
    return {}


def forget_leases(runtime_dir: Path) -> None:
    (runtime_dir / _FILE).unlink(missing_ok=True)


class Leases:
    """`on_exit` is given the VT of a lessee that has exited."""

    def __init__(self, loop: Loop, runtime_dir: Path, on_exit: Callable[[VirtualTerminal], None]) -> None:
        self._loop, self._runtime_dir, self._on_exit = loop, runtime_dir, on_exit
        self._lessees: dict[VirtualTerminal, tuple[Process, ExitWatch]] = {}

    def __contains__(self, vt: VirtualTerminal) -> bool:
        return vt in self._lessees

    def resume(self, vts: list[VirtualTerminal]) -> list[VirtualTerminal]:
        """Takes up an earlier daemon's leases. Returns the VTs whose lessees have exited since."""
        saved = saved_leases(self._runtime_dir)
        for vt in vts:
            with suppress(KeyError, OSError):
                lease = saved[vt.number]
                if (lessee := Process.read(lease.pid)).started == lease.started:
                    self._watch(vt, lessee)
                    vt.is_lent = lease.has_vt
        self._try_to_save()
        return [vt for vt in vts if vt.number in saved and vt not in self]

    def begin(self, vt: VirtualTerminal, pid: int) -> None:
        """Raises OSError, with nothing changed."""
        try:
            self._watch(vt, Process.read(pid))
        except (FileNotFoundError, ProcessLookupError):
            raise OSError(errno.ESRCH, f"there is no process {pid} to lend the VT to") from None
        vt.is_lent = True
        try:
            self._save()
        except OSError:
            self.end(vt)
            raise

    def pass_to_logind(self, vt: VirtualTerminal) -> None:
        if vt.is_lent:
            vt.is_lent = False
            self._try_to_save()

    def end(self, vt: VirtualTerminal) -> None:
        if vt in self:
            self._lessees.pop(vt)[1].close()
            vt.is_lent = False
            self._try_to_save()

    def close(self) -> None:
        """The leases go on, for the next daemon to find."""
        while self._lessees:
            self._lessees.popitem()[1][1].close()

    def _watch(self, vt: VirtualTerminal, lessee: Process) -> None:
        self._lessees[vt] = lessee, ExitWatch(self._loop, lessee.pid, partial(self._exited, vt))

    def _exited(self, vt: VirtualTerminal) -> None:
        self.end(vt)
        self._on_exit(vt)

    def _save(self) -> None:
        leases = {vt.number: Lease(each.pid, each.started, vt.is_lent) for vt, (each, _) in self._lessees.items()}
        if leases:
            replace_text(self._runtime_dir / _FILE, json.dumps(leases))
        else:
            forget_leases(self._runtime_dir)

    def _try_to_save(self) -> None:
        with suppress(OSError):  # the next daemon checks each lessee anyway
            self._save()
