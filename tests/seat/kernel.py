"""Simulates the kernel's VTs, /dev/console, /dev/kmsg and uevents at the level of system calls.

Each VT is a private pty, so the line discipline and hang-ups are real. Only the guest can show that the real kernel
behaves as this model does.
"""

import errno
import fcntl
import io
import os
import re
import select
import signal
import socket
import stat
import struct
import sys
import termios
import threading
from contextlib import ExitStack, closing, contextmanager, suppress
from itertools import count
from types import SimpleNamespace

import pytest

from tests.screens import Screen
from tests.seat import interlock
from wscons._core import lib
from wscons._os import netlink, udev
from wscons._os.loop import READABLE
from wscons._os.watches import FileWatch
from wscons._prompts import prompts, vt_text
from wscons._seat import guardian, revocation

FIRST_PID = 5_000_000  # above any that Linux gives out
COLS, ROWS = 40, 6
TTY_GROUP = 5
_VT_MODE = "bbhh"  # mode, waitv, relsig, acqsig
_TERMINAL = re.compile(r"/dev/(?:console|tty(\d+))")
_SIMULATED = re.compile(
    r"/dev/(console|tty\d+|kmsg|vcs|input)|/sys/(class/tty|module/printk)|/proc/(sys/kernel/printk|cmdline|5\d{6})|/run/plymouth"
)
_OVERRUN = b"overrun"


def failure(number):
    return OSError(number, os.strerror(number))


class Vt:
    def __init__(self, number):
        self.number, self.in_use, self.leds, self.tones = number, False, 0xFF, []
        self.owner, self.group, self.permissions, self.hang_ups = 0, TTY_GROUP, 0o620, 0
        self._screen = Screen(size=(COLS, ROWS))
        self._open_pty()
        self.reset()

    def _open_pty(self):
        self.master, self.slave = os.openpty()
        self.path, self.node = os.ttyname(self.slave), os.fstat(self.slave).st_rdev

    def close(self):
        os.close(self.master)
        os.close(self.slave)

    def hang_up(self):
        """Every descriptor that is open now fails with EIO."""
        self.hang_ups += 1
        old = self.master, self.slave
        self._open_pty()  # first, so that the new pty has another number
        for fd in old:
            os.close(fd)

    def reset(self):
        """As systemd does to the VT behind /dev/console. Nobody is told."""
        self.switching, self.signals, self.wanted = lib.VT_AUTO, (0, 0), None
        self.screen_mode, self.keyboard_mode = lib.KD_TEXT, lib.K_UNICODE

    def take_over(self):
        """As logind does for a desktop. logind agrees to every switch at once."""
        self.switching, self.signals = lib.VT_PROCESS, (signal.SIGRTMIN, signal.SIGRTMIN + 1)
        self.screen_mode, self.keyboard_mode = lib.KD_GRAPHICS, lib.K_OFF

    @property
    def modes(self):
        return self.switching, self.screen_mode, self.keyboard_mode

    @property
    def is_ours(self):
        return self.switching == lib.VT_PROCESS and self.signals[0] < signal.SIGRTMIN

    @property
    def screen(self):
        while select.select([self.master], [], [], 0)[0]:
            self._screen.feed(os.read(self.master, 4096).decode())
        return self._screen


class Kernel:
    def __init__(self, root, patch, resources):
        self._root, self._patch, self._resources = root, patch, resources
        self.real, self.pids = SimpleNamespace(), count(FIRST_PID)
        self.active, self.refusal, self.slot = 1, None, None  # `refusal` is an errno; `slot` is that of TIOCCONS
        self.vts, self.aliases, self.children = {}, {}, set()
        self.uevent_overruns = 0  # how many of the next uevents are lost
        self._captor = False  # whether the slot was filled through the ioctl, and not by a test
        self._files = {}  # by descriptor, the simulated device that was opened
        self._records, self._kmsg_readers, self._uevent_listeners, self._sequence = [], [], [], 0
        self.write_file("/proc/sys/kernel/printk", "4 4 1 7")
        self.bind_console(0)
        self.write_file("/sys/class/tty/tty0/active", "tty1")
        for name in ("open", "close", "read", "pread", "stat", "fstat", "listdir", "kill"):
            self.replace(os, name, getattr(self, f"_{name}"))
        for name in ("fchown", "fchmod"):
            self.replace(os, name, getattr(self, f"_{name}"))
        patch.setattr(udev, "ROOT", root)
        patch.setattr(guardian, "running_guardian", self._running_guardian)
        patch.setattr(
            revocation, "FileWatch", lambda loop, paths, *rest: FileWatch(loop, map(self._stand_in, paths), *rest)
        )
        self.replace(os, "pidfd_open", self._pidfd_open)
        self.replace(fcntl, "ioctl", self._ioctl)
        self.replace(io, "open", self._open_stream, "open_stream")
        patch.setattr(netlink, "socket", SimpleNamespace(**{**vars(socket), "socket": self._uevent_socket}))
        patch.setattr(vt_text, "CHANGED", READABLE)  # an eventfd stands in for /dev/vcsa
        patch.setattr(
            prompts, "FileWatch", lambda loop, paths, *rest: FileWatch(loop, map(self._stand_in, paths), *rest)
        )
        resources.callback(self.clear_slot)

    def replace(self, module, name, function, saved_as=None):
        setattr(self.real, saved_as or name, getattr(module, name))
        self._patch.setattr(module, name, function)

    # What a test does to the machine.

    def vt(self, number):
        if number not in self.vts:
            self.vts[number] = self._resources.enter_context(closing(Vt(number)))
        return self.vts[number]

    def activate(self, number):
        """As chvt does."""
        front = self.vt(self.active)
        if number == self.active:
            return
        if front.is_ours:
            front.wanted = number
            signal.raise_signal(front.signals[0])
        elif front.switching == lib.VT_PROCESS or front.screen_mode == lib.KD_TEXT:
            self._complete_switch(number)

    def bind_console(self, number):
        """As the kernel parameter console=ttyN does. 0 is the VT in front."""
        self._console_vt = number
        self.write_file("/sys/class/tty/console/active", f"tty{number}")

    def lend(self, number, user):
        """As logind does for TakeControl."""
        self.set_node(f"/dev/tty{number}", owner=user)
        self.vt(number).take_over()

    def set_node(self, path, **attributes):
        vars(self.vt_behind(path)).update(attributes)
        self._stand_in(path).touch()  # for inotify

    def write(self, path, data):
        if self.slot is not None and path in ("/dev/console", "/dev/tty0"):
            os.write(self.slot, data)
            return
        vt = self.vt_behind(path)
        os.write(vt.slave, data)
        for fd, name in self._files.items():
            if name == f"/dev/vcsa{vt.number}":
                os.eventfd_write(fd, 1)

    def clear_slot(self):
        if self.slot is not None:
            self.real.close(self.slot)
            self.slot, self._captor = None, False

    def printk(self, text, level=3, lost=0, microseconds=1_000_000):
        """`lost` is the number of messages that were overwritten before this one."""
        self._sequence += lost
        records = [_OVERRUN] * bool(lost) + [f"{level},{self._sequence},{microseconds},-;{text}\n".encode()]
        self._sequence += 1
        self._records += records
        for record in records:
            self._broadcast(self._kmsg_readers, record)

    def uevent(self, subsystem, name):
        message = f"add@/devices/a\0ACTION=add\0SUBSYSTEM={subsystem}\0DEVNAME={name}\0SEQNUM=1\0"
        self._broadcast(self._uevent_listeners, message.encode())

    def located(self, path):
        """Where the stand-in for a simulated path is. Any other path is left as it is."""
        simulated = isinstance(path, str | os.PathLike) and _SIMULATED.match(str(path))
        return self._root / str(path).lstrip("/") if simulated else path

    def write_file(self, path, text):
        self.located(path).parent.mkdir(parents=True, exist_ok=True)
        self.located(path).write_text(text)

    def vt_behind(self, path):
        if path == "/dev/console" and self._console_vt:
            return self.vt(self._console_vt)
        return self.vt(int(_TERMINAL.fullmatch(path)[1] or 0) or self.active)

    def notify(self, path):
        """Makes inotify report that the device was opened or closed."""
        self._stand_in(path).read_bytes()

    def track(self, fd, path):
        self._files[fd] = path
        return fd

    # The system calls.

    def _stand_in(self, path):
        if not self.located(path).exists():
            self.write_file(path, "")
        return self.located(path)

    def _broadcast(self, sockets, message):
        for each in sockets:
            with suppress(BrokenPipeError, ConnectionError):
                each.send(message)

    def _connect(self, listeners):
        ours, theirs = socket.socketpair(type=socket.SOCK_SEQPACKET | socket.SOCK_NONBLOCK)
        listeners.append(self._resources.enter_context(ours))
        return theirs

    def _uevent_socket(self, *_arguments):
        end = self._connect(self._uevent_listeners)

        def receive(size):
            message = end.recv(size)
            if self.uevent_overruns:
                self.uevent_overruns -= 1
                raise failure(errno.ENOBUFS)
            return message

        return SimpleNamespace(bind=lambda _: None, fileno=end.fileno, recv=receive, close=end.close)

    def _open(self, path, flags, *rest, **options):
        name = str(path)
        if self.refusal and name.startswith("/dev/") and _SIMULATED.match(name):
            raise failure(self.refusal)
        if _TERMINAL.fullmatch(name):
            self.notify(name)
            return self.track(self.real.open(self.vt_behind(name).path, flags | os.O_NOCTTY), name)
        if name == "/dev/kmsg":
            end = self._connect(self._kmsg_readers)
            for record in self._records:
                self._kmsg_readers[-1].send(record)
            return self.track(end.detach(), name)
        if name.startswith("/dev/vcsa"):
            return self.track(os.eventfd(0, os.EFD_NONBLOCK), name)
        return self.real.open(self.aliases.get(name) or self.located(path), flags, *rest, **options)

    def _open_stream(self, file, *rest, **options):
        if not (match := re.fullmatch(r"/dev/vcs([au])(\d*)", str(file))):
            return self.real.open_stream(self.located(file), *rest, **options)
        screen = self.vt(int(match[2] or self.active)).screen
        text, (row, col) = "".join(line.ljust(COLS) for line in screen.state["lines"]), screen.cursor
        if match[1] == "u":
            return io.BytesIO(text.encode(f"utf-32-{sys.byteorder[0]}e"))
        cells = struct.pack(f"{len(text)}H", *text.encode("cp437", "replace"))
        return io.BytesIO(bytes([ROWS, COLS, col - 1, row - 1]) + cells)

    def _close(self, fd):
        self._files.pop(fd, None)
        self.real.close(fd)
        if threading.current_thread() is not threading.main_thread():  # or two threads could close the slot
            return
        if self._captor and self.slot is not None and not os.isatty(self.slot):  # its master has been closed
            self.clear_slot()

    def _read(self, fd, size):
        data = self.real.read(fd, size)
        if data == _OVERRUN and self._files.get(fd) == "/dev/kmsg":
            raise failure(errno.EPIPE)
        return data

    def _pread(self, fd, size, offset):
        return self.real.read(fd, 8) if fd in self._files else self.real.pread(fd, size, offset)

    def _stat(self, path, **options):
        if match := _TERMINAL.fullmatch(str(path)):
            node = os.makedev(4, int(match[1])) if match[1] else os.makedev(5, 1)
            vt = self.vts.get(int(match[1] or 0))
            owner, group, permissions = (vt.owner, vt.group, vt.permissions) if vt else (0, TTY_GROUP, 0o620)
            return SimpleNamespace(
                st_mode=stat.S_IFCHR | permissions, st_dev=0, st_rdev=node, st_uid=owner, st_gid=group
            )
        return self.real.stat(self.aliases.get(str(path)) or self.located(path), **options)

    def _fstat(self, fd):
        return self._stat(self._files[fd]) if fd in self._files else self.real.fstat(fd)

    def _fchown(self, fd, owner, group):
        if fd not in self._files:
            self.real.fchown(fd, owner, group)
        else:
            self.set_node(self._files[fd], owner=owner, **({} if group == -1 else {"group": group}))

    def _fchmod(self, fd, permissions):
        if fd not in self._files:
            self.real.fchmod(fd, permissions)
        else:
            self.set_node(self._files[fd], permissions=permissions)

    def _listdir(self, path="."):
        return self.real.listdir(self.located(path))

    @contextmanager
    def _running_guardian(self, *_arguments, **_options):
        """The real one would restore this machine's VTs. test_guardian.py tests it."""
        self.children.add(pid := next(self.pids))
        try:
            yield
        finally:
            self.children.remove(pid)

    def _kill(self, pid, number):
        if pid < FIRST_PID:
            self.real.kill(pid, number)

    def _pidfd_open(self, pid):
        sys.audit("os.pidfd_open", pid)  # Python raises no such event itself
        return self.real.pidfd_open(pid)

    def _complete_switch(self, number):
        self.active = number
        self.write_file("/sys/class/tty/tty0/active", f"tty{number}")
        if self.vt(number).is_ours:
            signal.raise_signal(self.vt(number).signals[1])

    def _ioctl(self, fd, request, value=0):
        if request == termios.TIOCCONS:
            if self.refusal or self.slot is not None:
                raise failure(self.refusal or errno.EBUSY)
            self.slot, self._captor = os.dup(fd), True
            return 0
        if fd not in self._files or request in (termios.TCFLSH, termios.TCXONC):
            return self.real.ioctl(fd, request, value)
        node = self.real.fstat(fd).st_rdev
        if not (vt := next((vt for vt in self.vts.values() if vt.node == node), None)):
            raise failure(errno.EIO)  # it was hung up
        if answer := self._answer(vt, request):
            value[: len(answer)] = answer
        else:
            self._command(vt, request, value)
        return 0

    def _answer(self, vt, request):
        in_use = sum(1 << number for number, each in self.vts.items() if each.in_use and number < 16)
        return {
            lib.VT_GETSTATE: struct.pack("HHH", self.active, 0, in_use | 1),
            lib.VT_GETMODE: struct.pack(_VT_MODE, vt.switching, 0, *vt.signals),
            lib.KDGETMODE: struct.pack("i", vt.screen_mode),
            lib.KDGKBMODE: struct.pack("i", vt.keyboard_mode),
            lib.TIOCGDEV: struct.pack("I", os.makedev(4, vt.number)),
        }.get(request)

    def _command(self, vt, request, value):
        match request:
            case lib.VT_ACTIVATE:
                self.activate(value)
            case lib.VT_RELDISP:
                wanted, vt.wanted = vt.wanted, None
                if not wanted:
                    raise failure(errno.EINVAL)
                if value:
                    self._complete_switch(wanted)
            case lib.VT_SETMODE:
                vt.switching, _, *vt.signals = struct.unpack_from(_VT_MODE, value)
                vt.wanted = None
            case lib.KDSETMODE:
                vt.screen_mode = value
            case lib.KDSKBMODE:
                vt.keyboard_mode = value
            case lib.KDSETLED:
                vt.leds = value
            case lib.KDMKTONE:
                vt.tones.append(value)
            case lib.TIOCVHANGUP:
                vt.hang_up()
            case termios.TIOCSTI:
                os.write(vt.master, value)
            case _:
                raise NotImplementedError(f"ioctl {request:#x} is not simulated")


@contextmanager
def simulated_kernel(root):
    """Only for the main thread, which gets the signals."""
    with interlock.engaged(), pytest.MonkeyPatch.context() as patch, ExitStack() as resources:
        for number in (signal.SIGUSR1, signal.SIGUSR2, signal.SIGTSTP):
            resources.callback(signal.signal, number, signal.getsignal(number))
        resources.callback(signal.set_wakeup_fd, signal.set_wakeup_fd(-1))
        yield Kernel(root, patch, resources)
