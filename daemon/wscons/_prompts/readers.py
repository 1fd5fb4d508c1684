"""Finds the processes that have the system console open for reading, and works out which of them wait for input.

Only the parts of /proc that need no right to attach with ptrace are used, because Yama can deny that even to root.
"""

import os
import re
import time
from collections.abc import Iterator
from contextlib import suppress
from enum import Enum, auto
from pathlib import Path
from typing import NamedTuple

from wscons._console import dev_console
from wscons._os.processes import Process, command_name, pids
from wscons._prompts.questions import agent_terminal
from wscons._prompts.terminals import Terminals, controlling_session, device_of
from wscons._seat.vt import VT_NUMBERS

REDIRECTED = ("/dev/console", "/dev/tty0")  # what is written through these is captured
START_TIME = 2.0  # seconds that a process may take from opening the console to reading it
_VT = re.compile(r"/dev/tty([0-9]+)")
_VT_MAJOR = 4
_BOOT_VT = "/dev/tty1"
# With several consoles, these open the VT that is in front by its own name.
_PROMPTING_UNIT = re.compile(r"/(emergency|rescue)\.service$", re.MULTILINE)
_LOW_DESCRIPTORS = 32  # a prompt is never higher, and servers have very many
# Where /proc/PID/wchan says that a thread sleeps. Compilers inline and rename these functions.
_IN_READ, _IN_POLL = re.compile("wait_woken|n_tty_"), re.compile("poll|select")
_BUSY_STATES = "RD"


class Activity(Enum):
    IDLE = auto()
    STARTING = auto()  # it has only just opened the console, and may be about to read
    WAITING = auto()
    UNCLEAR = auto()  # something waits on the terminal, but the keys might reach another process


def process_name(pid: int) -> str:
    with suppress(OSError):
        return repr(command_name(pid).strip())[1:-1]
    return "a program"


class Reader(NamedTuple):
    pid: int  # 0 if the process could not be found
    fd: int
    path: str  # what it opened
    terminal: str  # what it really reads: /dev/console is bound to a VT or a serial line when it is opened
    activity: Activity
    session: int = 0
    controls: bool = False  # whether that is its controlling terminal

    @property
    def is_captured(self) -> bool:
        return self.path in REDIRECTED

    @property
    def vt(self) -> int | None:
        return int(match[1]) if (match := _VT.fullmatch(self.terminal)) else None

    def is_open(self) -> bool:
        with suppress(OSError):
            return os.readlink(f"/proc/{self.pid}/fd/{self.fd}") == self.path
        return False

    def continues(self, earlier: "Reader") -> bool:
        """Between two reads a program does not look as if it were waiting, and neither do a shell's commands."""
        if self.controls and earlier.controls:
            return (self.session, self.terminal) == (earlier.session, earlier.terminal)
        return (self.pid, self.fd, self.path) == (earlier.pid, earlier.fd, earlier.path)


class _Descriptor(NamedTuple):
    fd: int
    path: str
    read_only: bool
    locked: bool


class _Sighting(NamedTuple):
    since: float
    terminals: list[str]  # those that the descriptor may be bound to, the likeliest first


def _links(pid: int) -> Iterator[tuple[int, str]]:
    for fd in map(int, os.listdir(f"/proc/{pid}/fd")):
        if fd < _LOW_DESCRIPTORS:
            with suppress(FileNotFoundError):
                yield fd, os.readlink(f"/proc/{pid}/fd/{fd}")


def _descriptors(pid: int, own_vts: list[str]) -> Iterator[_Descriptor]:
    for fd, path in _links(pid):
        if path in (*REDIRECTED, *own_vts) or (_VT.fullmatch(path) and _in_prompting_unit(pid)):
            with suppress(FileNotFoundError):
                info = Path(f"/proc/{pid}/fdinfo/{fd}").read_text()
                access = int(info.partition("flags:")[2].split()[0], 8) & os.O_ACCMODE
                # The name is not enough: in a container, /dev/console is some pty.
                if access != os.O_WRONLY and device_of(f"/proc/{pid}/fd/{fd}") == device_of(path):
                    yield _Descriptor(fd, path, access == os.O_RDONLY, "\nlock:" in info)


def _in_prompting_unit(pid: int) -> bool:
    return bool(_PROMPTING_UNIT.search(Path(f"/proc/{pid}/cgroup").read_text(errors="replace")))


def _sleeps_in(pid: int) -> str | None:
    """The kernel functions in which its threads sleep. None if the kernel was built without symbols."""
    names = []
    for thread in os.listdir(f"/proc/{pid}/task"):
        with suppress(OSError):
            names.append(Path(f"/proc/{pid}/task/{thread}/wchan").read_text())
    return " ".join(names) if names else None


def _fixed_console() -> str | None:
    """The serial line or the VT that `console=` has put behind /dev/console. None if that is the VT in front."""
    last = dev_console.kernel_consoles()[-1:]
    return last[0] if last and last != ["/dev/tty0"] else None


def _console_controlled_by(process: Process) -> str | None:
    """Its controlling terminal, if its session got that through /dev/console, and not by name as a getty does."""
    major, minor = os.major(process.terminal), os.minor(process.terminal)
    terminal = f"/dev/tty{minor}" if major == _VT_MAJOR and minor in VT_NUMBERS else _fixed_console()
    if terminal and device_of(terminal) == process.terminal:
        with suppress(OSError):
            opened = {path for _, path in _links(process.session)}
            if terminal not in opened and opened.intersection(REDIRECTED):
                return terminal
    return None


class ReaderSearch:
    """The kernel does not tell which VT an open /dev/console is bound to, so this class notes what was in front."""

    def __init__(self, terminals: Terminals) -> None:
        self._terminals = terminals
        self._fronts = [_BOOT_VT]  # the VTs in front since the last search, the latest first
        self._sightings: dict[tuple[int, int, str], _Sighting] = {}
        self.is_blind = False  # whether the last search was kept from some of root's processes
        self.note_front()

    def note_front(self) -> None:
        with suppress(OSError):
            self._fronts = list(dict.fromkeys([dev_console.front_vt(), *self._fronts]))

    def find(self) -> list[Reader]:
        """The likeliest first: those on a VT by its own name, then the youngest."""
        self.note_front()
        earlier, self._sightings = self._sightings, {}
        found: list[Reader] = []
        # Only root can open the console, and a process that has become someone else's should not have root's keys.
        for pid, descriptors in self._holders(roots=True):
            with suppress(OSError):
                if not agent_terminal(pid):  # the daemon asks the agent's questions itself
                    found += self._readers_of(Process.read(pid), descriptors, earlier)
        self._fronts = []
        self.note_front()
        # A process that exits while it is looked at has no wchan, and so would pass for one that may be waiting.
        return sorted(filter(Reader.is_open, found), key=lambda reader: (reader.is_captured, -reader.pid, reader.fd))

    def find_unknown(self, *, agent_runs: bool) -> Reader | None:
        """Whatever waits on one of the daemon's VTs, when `find` has found no process that does."""
        for path in self._terminals.own:
            if self._terminals.is_being_read(path):
                waits = self.is_blind or not any(self._holders(roots=False))
            else:  # a program that polls leaves only these signs, and the password agent leaves them too
                may_poll = self.is_blind and not agent_runs
                waits = may_poll and (self._terminals.hides_input(path) or bool(controlling_session(path)))
            if waits:
                return Reader(0, 0, path, path, Activity.UNCLEAR)
        return None

    def _holders(self, *, roots: bool) -> Iterator[tuple[int, list[_Descriptor]]]:
        everyone: list[int] = []
        with suppress(OSError):
            everyone = list(pids())
        if roots:
            self.is_blind = 1 not in everyone
        for pid in everyone:
            try:
                is_wanted = pid != os.getpid() and (os.stat(f"/proc/{pid}").st_uid == 0) == roots
                if is_wanted and (descriptors := list(_descriptors(pid, self._terminals.own))):
                    yield pid, descriptors
            except PermissionError:  # which a process that is exiting gives too
                self.is_blind |= roots and os.path.exists(f"/proc/{pid}/fd")
            except OSError:
                continue

    def _readers_of(
        self, process: Process, descriptors: list[_Descriptor], earlier: dict[tuple[int, int, str], _Sighting]
    ) -> Iterator[Reader]:
        pid, now, sleeps_in = process.pid, time.monotonic(), _sleeps_in(process.pid)
        locks = any(each.locked for each in descriptors)  # as systemd does while it resets any terminal
        is_before_exec = process_name(pid).startswith("(")  # systemd's name for a service that it is setting up
        may_read, may_poll = (sleeps_in is None or bool(where.search(sleeps_in)) for where in (_IN_READ, _IN_POLL))
        for fd, path, read_only, _ in descriptors:
            inherited = earlier.get((process.parent, fd, path))
            first = _Sighting(now, inherited.terminals if inherited else self._fronts)
            sighting = self._sightings[pid, fd, path] = earlier.get((pid, fd, path), first)
            likeliest, *others = self._candidates(process, path, sighting)
            read = self._find_read(likeliest, others) if may_read else None
            terminal = read or likeliest
            controls, is_new = device_of(terminal) == process.terminal, now - sighting.since < START_TIME
            # Some daemons have the console as standard input for ever, and poll other things.
            wants_input = not locks and (controls or (read_only and path in REDIRECTED))
            polls = wants_input and may_poll and not is_before_exec
            holds_on = controls and not (locks or is_new or pid == 1)  # PID 1 takes the console for the shutdown
            if read or polls or holds_on:
                is_shared = not controls and controlling_session(terminal) is not None
                activity = Activity.UNCLEAR if is_shared and terminal not in self._terminals.own else Activity.WAITING
            elif is_new and (controls or (process.state in _BUSY_STATES and not locks)):
                activity = Activity.STARTING
            else:
                activity = Activity.IDLE
            yield Reader(pid, fd, path, terminal, activity, process.session, controls)

    def _candidates(self, process: Process, path: str, sighting: _Sighting) -> list[str]:
        if path not in REDIRECTED:
            return [path]
        if known := (path == "/dev/console" and _fixed_console()) or _console_controlled_by(process):
            return [known]
        return list(dict.fromkeys([*sighting.terminals, *self._fronts, *self._terminals.own])) or [_BOOT_VT]

    def _find_read(self, likeliest: str, others: list[str]) -> str | None:
        """The terminal with a blocked read. On a VT that has a getty or a login, such a read proves little."""
        read = list(filter(self._terminals.is_being_read, [likeliest, *others]))
        unshared = (each for each in read if each in self._terminals.own or controlling_session(each) is None)
        return next(unshared, likeliest if likeliest in read else None)
