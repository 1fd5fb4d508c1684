"""Listens for uevents, the kernel's announcements of devices that come, go or change."""

import socket
import sys
from collections.abc import Callable

from wscons._core import lib
from wscons._os.loop import READABLE, Loop
from wscons._os.udev import RecordWatch

_KERNEL_AND_UDEV = 0b11  # uevent groups; udev's event comes once udev has set the device's permissions
_LONGEST = 16384


def properties_of(message: bytes) -> dict[str, str]:
    """Each is KEY=VALUE and a NUL. The kernel puts a heading before them, and udev a header with their offset."""
    start = int.from_bytes(message[16:20], sys.byteorder) if message.startswith(b"libudev\0") else message.find(0)
    fields = (field.partition("=") for field in message[start:].decode(errors="replace").split("\0"))
    return {key: value for key, equals, value in fields if equals}


class Uevents:
    """`on_event` is given a message's properties, or none at all for "look at everything again"."""

    def __init__(self, loop: Loop, subsystems: list[str], on_event: Callable[[dict[str, str]], object]) -> None:
        self._loop, self._subsystems, self._on_event = loop, subsystems, on_event
        self._socket = socket.socket(
            socket.AF_NETLINK, socket.SOCK_DGRAM | socket.SOCK_NONBLOCK, lib.NETLINK_KOBJECT_UEVENT
        )
        self._socket.bind((0, _KERNEL_AND_UDEV))
        loop.watch(self._socket.fileno(), READABLE, self._read)
        self._records = RecordWatch(loop, subsystems, lambda: on_event({}))

    def close(self) -> None:
        self._records.close()
        self._loop.forget(self._socket.fileno())
        self._socket.close()

    def _read(self, _events: int) -> None:
        try:
            message = self._socket.recv(_LONGEST)
        except BlockingIOError:
            return
        except OSError:  # an overrun: the one that matters may be among the lost
            self._on_event({})
            return
        # A boot brings thousands of other subsystems' messages, which are not worth parsing.
        if any(f"\0SUBSYSTEM={subsystem}\0".encode() in message for subsystem in self._subsystems):
            self._records.begin()
            self._on_event(properties_of(message))
