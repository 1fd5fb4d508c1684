"""The real commands, run on memory displays and ptys."""

import os
import select
import subprocess
import sys
import termios
import tty
from pathlib import Path

import wscons
from tests.screens import Screen, as_bytes
from tests.waiting import eventually

COMMANDS = Path(sys.executable).parent


def run(program, *arguments, stdin=b"", **options):
    return subprocess.run([COMMANDS / program, *arguments], input=stdin, capture_output=True, timeout=60, **options)


def complaint(done):
    """Checks that a command failed with one line that ends in a cure, and returns the line."""
    lines = done.stderr.decode().splitlines()
    assert done.returncode in (1, 2)
    assert len(lines) == 1, lines
    assert lines[0].endswith(")")
    return lines[0]


class Line:
    """One end of a pty."""

    def __init__(self, fd):
        self.fd, self.received = fd, b""

    def write(self, output):
        data = as_bytes(output)
        while data:
            data = data[os.write(self.fd, data) :]

    def poll(self):
        while select.select([self.fd], [], [], 0)[0]:
            self.received += os.read(self.fd, 65536)
        return self.received

    def until_closed(self):
        return self.received + b"".join(iter(lambda: os.read(self.fd, 65536), b""))

    def take(self):
        received, self.received = self.poll(), b""
        return received

    def expect(self, ending):
        """Returns all that came since the last call."""
        received = eventually(self.poll, lambda data: data.endswith(as_bytes(ending)), pause=0.001)
        self.received = b""
        return received


class Pty(Line):
    """A terminal window: the test has the master."""

    def __init__(self, size=(80, 24)):
        master, self.slave = os.openpty()
        super().__init__(master)
        self.path = os.ttyname(self.slave)
        termios.tcsetwinsize(master, size[::-1])
        self.screen = Screen(size=size)

    def raw(self):
        tty.setraw(self.slave)
        return self

    def close(self):
        if self.fd is not None:
            os.close(self.fd)
            os.close(self.slave)
            self.fd = None

    def start(self, *command, **options):
        """Runs a command with this as its controlling terminal."""
        streams = {"stdin": self.slave, "stdout": self.slave, "stderr": self.slave}
        return subprocess.Popen(["setsid", "--ctty", *command], **streams, **options)

    def see(self, wanted):
        return eventually(lambda: self.screen.feed(self.take()).text, lambda seen: wanted in seen)


class Daemon:
    def __init__(self, folder, *arguments, program=(COMMANDS / "wsconsd",)):
        self.folder = folder
        command = [*program, "--display", "memory:640x384", "--font", "builtin", "--runtime-dir", folder]
        self.process = subprocess.Popen([*command, *arguments], stdin=subprocess.DEVNULL, stderr=subprocess.PIPE)
        self.client = eventually(self._connect, pause=0.005)
        self._program = None

    def _connect(self):
        assert self.process.poll() is None, self.process.stderr.read()
        try:
            return wscons.connect(self.folder)
        except (FileNotFoundError, ConnectionRefusedError):
            return None

    @property
    def program(self):
        """The console's endpoint, opened raw, as a program on it would have it."""
        if not self._program:
            self._program = Line(os.open(self.folder / "console", os.O_RDWR | os.O_NOCTTY))
            tty.setraw(self._program.fd)
        return self._program

    def text(self):
        return "\n".join(self.client.dump()["lines"]).rstrip()

    def see(self, wanted):
        return eventually(self.text, wanted if callable(wanted) else lambda text: wanted in text)

    def open_descriptors(self):
        self.client.status()
        return len(os.listdir(f"/proc/{self.process.pid}/fd"))

    def stop(self):
        self.client.close()
        self.process.terminate()
        errors = self.process.communicate(timeout=20)[1]
        if self._program:
            os.close(self._program.fd)
        assert errors == b""
