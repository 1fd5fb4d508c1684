"""The evdev keyboards. They are open only between start() and stop(), so no key can be read at any other time.

They are not grabbed, which would take SysRq and the power button from the kernel. Repeat is the kernel's own.
"""

from __future__ import annotations

import logging
import socket
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from evdev import InputDevice, ecodes

from wscons._core import lib
from wscons._errors import UserError, cause
from wscons._input.key_state import KeyState
from wscons._keys import KeyPress
from wscons._loop import READABLE, Loop

log = logging.getLogger(__name__)

_KERNEL_AND_UDEV = 0b11  # uevent groups; udev's word comes once it has set the device's permissions
_TYPING_KEYS = {ecodes.KEY_A, ecodes.KEY_ENTER, ecodes.KEY_KPENTER}


class Keyboards:
    def __init__(self, loop: Loop, on_keys: Callable[[list[KeyPress]], None]) -> None:
        self._loop, self._on_keys = loop, on_keys
        self.state = KeyState()
        self._devices: dict[str, InputDevice[str]] = {}
        self._overrun: set[str] = set()
        self._started = False
        self._uevents = socket.socket(
            socket.AF_NETLINK, socket.SOCK_DGRAM | socket.SOCK_NONBLOCK, lib.NETLINK_KOBJECT_UEVENT
        )
        self._uevents.bind((0, _KERNEL_AND_UDEV))
        loop.watch(self._uevents.fileno(), READABLE, self._read_uevent)

    def start(self) -> None:
        """Fails if there are devices but none may be read: a console without keys would lock its user out."""
        self._started = True
        refusals = self._scan()
        if refusals and not self._devices:
            raise refusals[0]
        if not self._devices:
            log.warning("found no keyboard (plug one in, or use wscons attach)")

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

    def _scan(self) -> list[UserError]:
        refusals = []
        for path in sorted(set(map(str, Path("/dev/input").glob("event*"))) - self._devices.keys()):
            try:
                self._adopt(path)
            except PermissionError as error:
                refusals.append(UserError(f"cannot open {path}: {cause(error)}", "run as root"))
            except OSError as error:
                log.debug("passed over %s: %s", path, cause(error))
        return refusals

    def _adopt(self, path: str) -> None:
        device = InputDevice(path)
        if _TYPING_KEYS.isdisjoint(device.capabilities().get(ecodes.EV_KEY, [])):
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
        except OSError:
            self._drop(path)
            self._scan()  # another device may have its name already
        self._on_keys(presses)
