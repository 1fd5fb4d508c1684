"""Stands in for systemd: it keeps the descriptors that a daemon stores, and passes them to the next one."""

import os
import signal
import socket
import subprocess
import sys

import wscons
from tests.running import COMMANDS

LAUNCH = """import fcntl, os, sys
fds = [fcntl.fcntl(int(fd), fcntl.F_DUPFD_CLOEXEC, 500) for fd in sys.argv[1].split()]
for fd in sys.argv[1].split():
    os.close(int(fd))
for number, fd in enumerate(fds, 3):
    os.dup2(fd, number)
os.execve(sys.argv[2], sys.argv[2:], os.environ | {"LISTEN_PID": str(os.getpid())})
"""


class Manager:
    def __init__(self, folder):
        self.folder, self.store, self.told = folder, {}, []
        self.process = self.client = None
        self._address = f"wscons-test-{os.urandom(8).hex()}"
        self._socket = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM)
        self._socket.bind("\0" + self._address)
        self._socket.settimeout(30)

    def start(self, *arguments):
        command = [COMMANDS / "wsconsd", "--display", "memory:640x384", "--font", "builtin", "--consoles", "2"]
        fds = list(self.store.values())
        self.process = subprocess.Popen(
            [sys.executable, "-Sc", LAUNCH, " ".join(map(str, fds)), *command, *arguments],
            env=os.environ | {"NOTIFY_SOCKET": f"@{self._address}", "LISTEN_FDNAMES": ":".join(self.store)},
            pass_fds=fds,
            start_new_session=True,
        )
        self.await_message("READY=1")
        self.client = wscons.connect(self.folder)

    def await_message(self, line):
        while line not in self._receive():
            pass

    def end(self, how=signal.SIGPWR):
        self.process.send_signal(how)
        self.process.wait(30)
        self.client.close()
        self.catch_up()

    def restart(self, *arguments, how=signal.SIGPWR):
        self.end(how)
        self.start(*arguments)

    def catch_up(self):
        with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as own:
            own.sendto(b"CAUGHT_UP=1", "\0" + self._address)
        self.await_message("CAUGHT_UP=1")

    def close(self):
        self.end(signal.SIGTERM)
        self._socket.close()
        for fd in self.store.values():
            os.close(fd)

    def _receive(self):
        message, fds, _, _ = socket.recv_fds(self._socket, 4096, 1, socket.MSG_CMSG_CLOEXEC)
        lines = message.decode().splitlines()
        self.told += lines
        name = dict(line.split("=", 1) for line in lines).get("FDNAME")
        if "FDSTORE=1" in lines:
            assert name not in self.store
            (self.store[name],) = fds
        elif "FDSTOREREMOVE=1" in lines:
            os.close(self.store.pop(name))
        return lines
