"""What framebuffers and DRM cards share. Their calls run on a thread, since a call can wait for the vertical blank."""

import errno
import mmap
import os
from contextlib import suppress
from functools import partial
from typing import Any

from wscons._core import lib, new_kernel_value
from wscons._display.display import Display, Forbidden, Monitor
from wscons._display.surface import Box, Surface
from wscons._errors import UserError, cause
from wscons._log import log
from wscons._os.loop import Loop, Timer
from wscons._os.threads import JobQueue

TRY_MEMORY = "try --display memory:1024x768"
_LEAVING_TIMEOUT = 1.0  # seconds for which a stuck driver may hold up a VT switch
_MODE_TIMEOUT = 3.0
_FIRST_RECOVERY, _LONGEST_RECOVERY = 0.5, 30.0


def map_device(fd: int, size: int, offset: int = 0) -> mmap.mmap:
    lib.ws_survive_unplugging()
    memory = mmap.mmap(fd, size, offset=offset)
    memory.madvise(mmap.MADV_DONTFORK)  # a mapping holds the device open, and a forked child must not
    return memory


def colour_ramps(colours: tuple[int, ...]) -> list[Any]:
    """Red, green and blue, as the kernel takes a table of colours."""
    return [new_kernel_value("uint16_t[]", [(rgb >> shift & 0xFF) * 0x101 for rgb in colours]) for shift in (16, 8, 0)]


class DeviceMonitor(Monitor):
    def __init__(self, device: "Device", surface: Surface) -> None:
        super().__init__(surface)
        self._device = device
        self.top = surface.native.top  # of the last frame
        self.shown_colours: tuple[int, ...] = ()

    def present(self, damage: Box) -> None:
        """Frames that the device has had no time for become one."""
        if self.surface.native.lost:
            self._device.recover()
        if not self.needs_showing():
            return
        worker, self.top = self._device.worker, self.surface.native.top
        if waiting := worker.withdraw(self._show):
            damage = damage.joined(waiting[0])
        worker.submit(self._show, damage, self.top)

    def needs_showing(self) -> bool:
        return True

    def _show(self, damage: Box, top: int) -> None:
        if self._device.lit and self in self._device.current:
            self._device.show(self, damage, top)


class Device(Display):
    """The methods that a subclass supplies run on the worker. Only the worker changes `current`; `monitors` follows."""

    def __init__(self, loop: Loop, kind: str, path: str) -> None:
        super().__init__(f"{kind}:{path}", [])
        self.path = path
        self.current: list[Any] = []
        self.active = self.lit = False  # ours to use; and not powered down
        self.depth: int | None = None  # as asked for
        self._complaint = ""
        self._recovery, self._recovery_delay = Timer(loop, self.rescan), _FIRST_RECOVERY
        try:
            self.fd = os.open(path, os.O_RDWR | os.O_NOCTTY | os.O_NONBLOCK)
        except PermissionError as error:
            raise Forbidden(f"cannot open {path}: {cause(error)}", f"run as root, or {TRY_MEMORY}") from None
        except OSError as error:
            cure = f"load the display's driver, or {TRY_MEMORY}"
            raise UserError(f"cannot open {path}: {cause(error)}", cure) from None
        self.worker = JobQueue("display", loop, self._failed)
        try:
            self.inspect()
        except BaseException:
            self.close()
            raise
        self.monitors = list(self.current)

    def inspect(self) -> None:
        """Finds the monitors at the start, without changing what they show. Raises UserError."""
        raise NotImplementedError

    def configure(self) -> None:
        """Brings `current` up to date and, if `lit`, shows it."""
        raise NotImplementedError

    def show(self, monitor: Any, damage: Box, top: int) -> None:
        raise NotImplementedError

    def change_depth(self, depth: int) -> None:
        """Raises OSError, with all as it was."""
        raise NotImplementedError

    def switch_off(self) -> None:
        raise NotImplementedError

    def give_back(self) -> None:
        """Undoes what the next user of the screen would not expect."""

    def activate(self) -> None:
        self.active = self.lit = True
        self.rescan()

    def deactivate(self) -> None:
        if self.active:
            self.active = self.lit = False
            self._complaint = ""
            self.worker.submit(self._quietly_give_back)
            self.worker.wait(_LEAVING_TIMEOUT)

    def power_down(self) -> None:
        self.lit = False
        self.worker.submit(self._quietly_switch_off)

    def rescan(self) -> None:
        self.worker.submit(self.reconfigure)

    def recover(self) -> None:
        """Its memory has faulted. Either it has gone, or new memory will work, though perhaps not at once."""
        if not self._recovery.running:
            self._recovery.start(self._recovery_delay)
            self._recovery_delay = min(2 * self._recovery_delay, _LONGEST_RECOVERY)

    def set_depth(self, depth: int) -> None:
        problem = f"{self.name} cannot show {depth}-bit pixels"
        if not self.active or not self.monitors:
            raise UserError(f"{problem} now: the console is not on the screen", "switch to its VT first")
        refusals: list[OSError] = []

        def change() -> None:
            try:
                self.change_depth(depth)
                self.depth = depth
            except OSError as error:
                refusals.append(error)
            self.worker.post(partial(self._adopt, list(self.current)))

        self.worker.submit(change)
        if not self.worker.wait(_MODE_TIMEOUT):
            raise UserError(f"{self.name} has not answered", "see in wscons status whether the depth changes")
        if refusals:
            why = "its driver has no such mode" if refusals[0].errno == errno.EINVAL else cause(refusals[0])
            raise UserError(f"{problem}: {why}", f"it has {self.monitors[0].surface.layout.depth} now; try another")
        self.monitors = list(self.current)

    def close(self) -> None:
        self.deactivate()
        self._recovery.cancel()
        self.monitors = []
        self.worker.submit(self._release)
        self.worker.close()

    def reconfigure(self) -> None:
        self.configure()
        self.worker.post(partial(self._adopt, list(self.current)))

    def complain(self, complaint: str) -> None:
        """From either thread. A notice is drawn, and that may fail in the same way, so each is given once."""
        if complaint != self._complaint:
            self._complaint = complaint
            self.worker.post(partial(log.warning, "%s", complaint))

    def _release(self) -> None:
        self.current = []
        os.close(self.fd)

    def _quietly_give_back(self) -> None:
        with suppress(OSError):
            self.give_back()

    def _quietly_switch_off(self) -> None:
        with suppress(OSError):  # the screen is black already
            if self.active and not self.lit:
                self.switch_off()

    def _adopt(self, monitors: list[Monitor]) -> None:
        self.monitors = monitors
        self.on_change()

    def _failed(self, error: Exception) -> None:
        if isinstance(error, OSError) and error.errno == errno.ENODEV:
            self.gone = True
            self._adopt([])
        else:
            why = cause(error) if isinstance(error, OSError) else error
            self.complain(f"{self.name} has failed: {why} (switch to another VT and back, or see the kernel's log)")
