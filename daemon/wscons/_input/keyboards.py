"""The evdev keyboards. They are open only between start() and stop(), so no key can be read at any other time.

They are not grabbed, which would take SysRq and the power button from the kernel.
"""

from __future__ import annotations

import logging
import os
import select
import socket
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from evdev import InputDevice, ecodes

from wscons._core import lib
from wscons._input.key_state import KeyState
from wscons._keys import KeyPress
from wscons._loop import READABLE, Loop, Timer

log = logging.getLogger(__name__)

_REPEAT_DELAY, _REPEAT_INTERVAL = 0.4, 1 / 30
_KERNEL_AND_UDEV = 0b11  # uevent groups; udev's word comes once it has set the device's permissions
_TYPING_KEYS = {ecodes.KEY_A, ecodes.KEY_ENTER, ecodes.KEY_KPENTER}
# python-evdev raises the second for a device whose name is not UTF-8, and the third for one that has just gone.
_DEVICE_ERRORS = (OSError, UnicodeDecodeError, SystemError)


class Keyboards:
    def __init__(
        self, loop: Loop, on_keys: Callable[[list[KeyPress]], None], on_scanned: Callable[[bool], None]
    ) -> None:
        """`on_scanned` is told whether any keyboard is open."""
        self._loop, self._on_keys, self._on_scanned = loop, on_keys, on_scanned
        self._passed_over: set[int] = set()  # inodes: closing a device takes the kernel tens of milliseconds
        self.state = KeyState()
        self._devices: dict[str, InputDevice[str]] = {}
        self._overrun: set[str] = set()
        self._started = False
        self._repeater = Timer(loop, self._repeat)
        self._uevents = socket.socket(
            socket.AF_NETLINK, socket.SOCK_DGRAM | socket.SOCK_NONBLOCK, lib.NETLINK_KOBJECT_UEVENT
        )
        self._uevents.bind((0, _KERNEL_AND_UDEV))
        loop.watch(self._uevents.fileno(), READABLE, self._read_uevent)

    def start(self) -> None:
        self._started = True
        self._scan()

    def stop(self) -> None:
        self._started = False
        for path in list(self._devices):
            self._drop(path)

    def close(self) -> None:
        self.stop()
        self._loop.forget(self._uevents.fileno())
        self._uevents.close()

    def describe(self) -> list[dict[str, str]]:
        return [{"path": path, "name": device.name} for path, device in self._devices.items()]

    def _read_uevent(self, _events: int) -> None:
        try:
            about_input = b"SUBSYSTEM=input\0" in self._uevents.recv(16384)
        except OSError:  # an overrun: the event that matters may be among the lost
            about_input = True
        if about_input and self._started:
            self._scan()

    def _scan(self) -> None:
        for path in sorted(set(map(str, Path("/dev/input").glob("event*"))) - self._devices.keys()):
            with suppress(*_DEVICE_ERRORS):
                self._adopt(path)
        self._on_scanned(bool(self._devices))

    def _adopt(self, path: str) -> None:
        inode = os.stat(path).st_ino
        if inode in self._passed_over:
            return
        try:
            device = InputDevice(path)
        except UnicodeDecodeError:
            log.warning("cannot use %s: its name is not UTF-8", path)
            self._passed_over.add(inode)
            return
        if _TYPING_KEYS.isdisjoint(device.capabilities().get(ecodes.EV_KEY, [])):
            self._passed_over.add(inode)
            device.close()
            return
        self.state.synchronize(path, device.active_keys())
        self._devices[path] = device
        self._loop.watch(device.fd, READABLE, lambda _: self._read(path))

    def _drop(self, path: str) -> None:
        device = self._devices.pop(path)
        self._loop.forget(device.fd)
        self.state.forget(path)
        self._overrun.discard(path)
        with suppress(OSError):
            device.close()

    def _read(self, path: str) -> None:
        device, presses = self._devices[path], []
        try:
            for event in device.read():
                if (event.type, event.code) == (ecodes.EV_SYN, ecodes.SYN_DROPPED):
                    self._overrun.add(path)
                elif path in self._overrun:
                    if event.type == ecodes.EV_SYN:
                        self._overrun.remove(path)
                        self.state.synchronize(path, device.active_keys())
                elif event.type == ecodes.EV_KEY and (press := self.state.handle(path, event.code, event.value)):
                    presses.append(press)
        except BlockingIOError:
            pass
        except _DEVICE_ERRORS:
            self._drop(path)
            self._scan()  # another device may have its name already
        if presses:
            self._repeater.start(_REPEAT_DELAY)
        self._on_keys(presses)

    def _repeat(self) -> None:
        # If the loop was held up, the release may be waiting.
        if select.select([device.fd for device in self._devices.values()], [], [], 0)[0]:
            self._repeater.start(_REPEAT_INTERVAL / 4)
        elif press := self.state.repeat():
            self._repeater.start(_REPEAT_INTERVAL)
            self._on_keys([press])
