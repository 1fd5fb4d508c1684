"""Shows the console on a DRM card, with a dumb buffer for each connected monitor."""

import errno
from collections.abc import Iterator
from contextlib import suppress
from enum import Enum, auto
from functools import partial
from itertools import dropwhile

from wscons._display import rotation
from wscons._display.device import TRY_MEMORY, Device, DeviceMonitor
from wscons._display.kms import Connector, Kms, Mode
from wscons._display.modes import parse_modes, wanted_mode, with_fallbacks
from wscons._display.surface import Box, Surface
from wscons._errors import UserError, cause
from wscons._log import log
from wscons._os.loop import Loop, Timer

# A driver that disregards the origin still reports success, so only those known to heed it are panned.
_PAN_BY_POSITION = ("amdgpu", "i915", "radeon", "virtio_gpu", "xe")
_PAN_BY_OFFSET = ("bochs-drm",)
_PAN_TO_EVEN_ROWS = ("amdgpu", "radeon")  # on older cards, these round the origin down
_CANNOT_FLIP = (errno.EINVAL, errno.EOPNOTSUPP, errno.ENOSYS, errno.EBUSY)
_SECOND_TRY = 5.0  # seconds after a mode was refused
_FIRST_RETRY, _LONGEST_RETRY = 0.05, 3.0  # seconds; the kernel does not say when another master has let go


class Update(Enum):
    """How a driver learns that the picture has changed. Each is tried until the driver refuses it."""

    DAMAGE = auto()
    FLIP = auto()  # a panel that refreshes itself shows nothing new without one
    NONE = auto()  # the card shows the buffer itself


class Head(DeviceMonitor):
    """A connector, the CRTC that drives it, and the buffer that it shows."""

    def __init__(self, card: "Card", connector: Connector, crtc: int, mode: Mode, depth: int, *, pans: bool) -> None:
        self._card, self._kms, self.port, self.crtc, self.mode = card, card.kms, connector, crtc, mode
        self._by_offset = card.driver in _PAN_BY_OFFSET
        self._buffer = buffer = card.kms.new_buffer(mode.width, mode.height, mode.height * (1 + pans), depth)
        try:
            self._frame = self._new_frame(0)
        except OSError:
            card.kms.free_buffer(buffer.handle)
            raise
        super().__init__(card, Surface(buffer.layout, buffer.memory, rows=buffer.rows))
        self.connector, self.millimetres = connector.name, connector.millimetres
        self.pan_step = pans * (2 if card.driver in _PAN_TO_EVEN_ROWS else 1)
        self.is_built_in, self.sizes = connector.is_built_in, [each.size for each in connector.modes]
        self.shown_top, self._update = 0, Update.DAMAGE
        self.clones: list[int] = []

    def needs_showing(self) -> bool:
        has_moved = (self.top, self.shown_colours) != (self.surface.native.top, self.surface.colours)
        return has_moved or self._update is not Update.NONE

    def is_like(self, mode: Mode, depth: int, pans: bool) -> bool:
        return (self.mode.timing, self.surface.layout.depth, bool(self.pan_step)) == (mode.timing, depth, pans)

    @property
    def connectors(self) -> list[int]:
        return [self.port.id, *self.clones]

    def light(self) -> None:
        if self._card.is_off(self.port):
            self._kms.stop(self.crtc)
            return
        if self._update is Update.NONE:  # the refusal may have been for a state that has passed
            self._update = Update.FLIP
        was_showing = self._kms.is_showing(self.crtc, self.port.id, self._frame)
        if (top := self.top) == self.shown_top:
            self._scan_out(self._frame, top)
        else:
            self.pan(top)
        with suppress(OSError):
            for connector in self.connectors:
                self._kms.set_power(connector, True)
        with suppress(OSError):
            self._kms.hide_pointer(self.crtc)
        self.load_colours()
        if not was_showing:
            self.needs_redraw = True  # setting a mode may clear video memory

    def add_clones(self, spare: list[Connector]) -> list[Connector]:
        """Connectors that got no CRTC share this one, if they have its mode and the driver agrees. Returns the rest."""
        able = [
            each for each in spare if self.crtc in each.crtcs and self.mode.timing in (m.timing for m in each.modes)
        ]
        if able and not self.clones:
            self.clones = [each.id for each in able]
            try:
                self._scan_out(self._frame, self.shown_top)
                self.needs_redraw = True
            except OSError:
                self.clones = []
        return [each for each in spare if each.id not in self.clones]

    def load_colours(self) -> None:
        self.shown_colours = self.surface.colours
        with suppress(OSError):
            self._kms.load_colours(self.crtc, self.shown_colours)

    def pan(self, top: int) -> None:
        frame = self._new_frame(top) if self._by_offset else self._frame
        try:
            self._scan_out(frame, top)
            self.shown_top, self._frame, frame = top, frame, self._frame
        finally:
            if frame != self._frame:
                self._kms.free_frame(frame)

    def report(self, damage: Box) -> None:
        (left, top, right, bottom), shift = damage, 0 if self._by_offset else self.shown_top
        if self._update is Update.DAMAGE:
            try:
                self._kms.report_damage(self._frame, Box(left, top + shift, right, bottom + shift))
            except OSError as error:
                if error.errno != errno.ENOSYS:
                    raise
                self._update = Update.FLIP
        if self._update is Update.FLIP:
            self._flip()

    def free(self) -> None:
        with suppress(OSError):
            self._kms.free_frame(self._frame)
            self._kms.free_buffer(self._buffer.handle)

    def _flip(self) -> None:
        """To a new frame of the same buffer: a driver may skip a flip to the frame that it shows already."""
        frame = self._new_frame(self.shown_top)
        try:
            self._kms.flip(self.crtc, frame)
            self._frame, frame = frame, self._frame
        except OSError as error:
            if error.errno not in _CANNOT_FLIP:
                raise
            if error.errno != errno.EBUSY:  # which passes
                self._update = Update.NONE
        finally:
            self._kms.free_frame(frame)

    def _new_frame(self, top: int) -> int:
        if self._by_offset:
            return self._kms.new_frame(self._buffer, top, self.mode.height)
        return self._kms.new_frame(self._buffer, 0, self._buffer.rows)

    def _scan_out(self, frame: int, top: int) -> None:
        self._kms.scan_out(self.crtc, self.connectors, self.mode, frame, 0 if self._by_offset else top)


class Card(Device):
    """We are its master only while the VT is in front."""

    current: list[Head]

    def __init__(self, loop: Loop, path: str, modes: str | None = None) -> None:
        self._modes, self._are_panels_on = parse_modes(modes), True
        self._wanted: dict[int, object] = {}  # by connector, the timing that its head was made for
        self._second_try = Timer(loop, self._try_again)
        self._retry, self._retry_delay = Timer(loop, self._take), _FIRST_RETRY
        self._must_probe = self._must_retry = False
        self._can_pan = True
        self._spare: list[int] = []  # the connectors that have no CRTC of their own
        super().__init__(loop, "drm", path)

    def inspect(self) -> None:
        self.kms = Kms(self.fd)
        self._let_go()  # at once: opening it made us the master if it had none, and a desktop may be starting
        try:
            self.driver = self.kms.driver()
            self._must_probe = not any(connector.modes for connector in self.kms.connectors(probe=False))
            if self._must_probe:  # nobody has yet, and only a master can
                with suppress(OSError):
                    self.kms.set_master(True)
            self.configure()
        except OSError as error:
            reasons = {errno.ENOTTY: "it is not a DRM device", errno.EOPNOTSUPP: "it only renders"}
            why = "it only renders" if isinstance(error, PermissionError) else reasons.get(error.errno or 0)
            cure = f"name a /dev/dri/card device, or {TRY_MEMORY}"
            raise UserError(f"cannot use {self.path}: {why or cause(error)}", cure) from None
        finally:
            self._let_go()

    def activate(self) -> None:
        self._retry_delay = _FIRST_RETRY
        self._must_retry |= not self.active
        self._take()

    def deactivate(self) -> None:
        self._retry.cancel()
        self._second_try.cancel()
        if self.active:
            super().deactivate()
            self._let_go()

    def power_down(self) -> None:
        self._retry.cancel()
        super().power_down()

    def rescan(self) -> None:
        self._must_probe = self._must_retry = True
        super().rescan()

    def set_modes(self, setting: str | None) -> None:
        self._modes = parse_modes(setting)
        self.worker.submit(self.reconfigure)

    def switch_panels(self, *, on: bool) -> None:
        if on != self._are_panels_on:
            self._are_panels_on = on
            self.worker.submit(self.reconfigure)

    def is_off(self, connector: Connector) -> bool:
        return connector.is_built_in and not self._are_panels_on

    def configure(self) -> None:
        probe = self._must_probe
        self._must_probe = probe and not self.active  # only the master's probe counts
        lit, connectors = self.lit, self._usable(self.kms.connectors(probe=probe))
        retry, self._must_retry = self._must_retry and lit, self._must_retry and not lit
        connectors.sort(key=self.is_off)  # the others have first claim on the CRTCs
        crtcs = assign_crtcs(connectors)
        if lit:
            with suppress(OSError):
                self.kms.reset_planes()
            for idle in set(self.kms.crtcs()) - set(crtcs.values()):
                with suppress(OSError):
                    self.kms.stop(idle)
        spare = [connector for connector in connectors if connector.id not in crtcs and not self.is_off(connector)]
        if self._spare != (spare_ids := [connector.id for connector in spare]):
            self._spare = spare_ids
            for old in self.current:
                old.clones = []
        found = [self._drive(each, crtcs[each.id], lit, retry) for each in connectors if each.id in crtcs]
        heads = [head for head in found if head]
        rotations = rotation.of_connectors({connector.name: connector.rotation for connector in connectors})
        for head in heads:
            head.rotation = rotations[head.port.name]
            spare = head.add_clones(spare) if lit and not self.is_off(head.port) else spare
        self._replace(heads)

    def show(self, monitor: Head, damage: Box, top: int) -> None:
        if monitor.shown_colours != monitor.surface.colours:
            monitor.load_colours()
        if top == monitor.shown_top:
            monitor.report(damage)
            return
        try:
            monitor.pan(top)  # which updates the whole picture
        except OSError:
            if self.lit:
                self._can_pan = False
                self.reconfigure()

    def change_depth(self, depth: int) -> None:
        heads: list[Head] = []
        try:
            for old in self.current:
                heads.append(Head(self, old.port, old.crtc, old.mode, depth, pans=bool(old.pan_step)))
                heads[-1].rotation, heads[-1].clones = old.rotation, old.clones
                heads[-1].light()
        except OSError:
            for old in self.current:
                old.light()
            for head in heads:
                head.free()
            raise
        self._replace(heads)

    def switch_off(self) -> None:
        for head in self.current:
            for connector in head.connectors:
                self.kms.set_power(connector, False)

    def give_back(self) -> None:
        for head in self.current:
            if head.shown_colours:  # the kernel's console would be shown through our palette
                self.kms.load_colours(head.crtc, ())

    def _take(self) -> None:
        try:
            self.kms.set_master(True)
        except OSError as error:
            if error.errno == errno.ENODEV:
                self.rescan()
                return
            if self._retry_delay >= _LONGEST_RETRY:
                why = "another program has it" if error.errno in (errno.EBUSY, errno.EINVAL) else cause(error)
                self.complain(f"cannot draw on {self.name}: {why} (stop that program, or use --display fbdev)")
            self._retry.start(self._retry_delay)
            self._retry_delay = min(2 * self._retry_delay, _LONGEST_RETRY)
            return
        self._retry.cancel()
        self.active = self.lit = True
        self.worker.submit(self.reconfigure)

    def _let_go(self) -> None:
        with suppress(OSError):
            self.kms.set_master(False)

    @staticmethod
    def _usable(connectors: list[Connector]) -> list[Connector]:
        with_modes = [connector for connector in connectors if connector.modes]
        return [connector for connector in with_modes if connector.is_sure] or with_modes

    def _drive(self, connector: Connector, crtc: int, lit: bool, retry: bool) -> Head | None:
        """The best head that the driver accepts. What it has refused before is offered again only with `retry`."""
        wanted = wanted_mode(connector, self._modes)
        attempts = list(self._attempts(connector, wanted))
        heads = (head for head in self.current if (head.port.id, head.crtc) == (connector.id, crtc))
        old = next((head for head in heads if not head.surface.native.lost), None)
        if old and self._wanted.get(connector.id) == wanted.timing and not retry:
            attempts = list(dropwhile(lambda attempt: not old.is_like(*attempt), attempts)) or attempts
        self._wanted[connector.id], refusal = wanted.timing, None
        for mode, depth, tall in attempts:
            try:
                is_old = old and old.is_like(mode, depth, tall)
                head = old if old and is_old else Head(self, connector, crtc, mode, depth, pans=tall)
            except OSError as error:
                refusal = _unless_gone(error)
                continue
            if not (refusal := self._refusal(head, lit)):
                if head is not old and mode is not wanted:
                    self.worker.post(partial(self._fell_back, connector.name, wanted, mode))
                return head
            if head is not old:
                head.free()
        why = refusal and cause(refusal)
        self.complain(f"cannot set a mode on {connector.name} of {self.name}: {why} (try the mode setting)")
        return None

    def _attempts(self, connector: Connector, wanted: Mode) -> Iterator[tuple[Mode, int, bool]]:
        """Video memory or bandwidth may be short, so each asks for less than the last."""
        pans = self._can_pan and self.driver in _PAN_BY_POSITION + _PAN_BY_OFFSET
        for rates in with_fallbacks(wanted, connector.modes):
            for depth in dict.fromkeys([self.depth or 32, 32, 16]):
                for mode in rates:
                    for tall in dict.fromkeys([pans, False]):
                        yield mode, depth, tall

    def _fell_back(self, connector: str, wanted: Mode, mode: Mode) -> None:
        """A link that was still being trained may carry more a little later, and no event says so."""
        log.info("%s of %s has refused %s, and shows %s", connector, self.name, wanted, mode)
        self._second_try.start(_SECOND_TRY)

    def _try_again(self) -> None:
        self._must_retry = True
        self.worker.submit(self.reconfigure)

    def _refusal(self, head: Head, lit: bool) -> OSError | None:
        try:
            if lit and self.lit:
                head.light()
        except OSError as error:
            return _unless_gone(error) if self.lit else None  # having left the VT meanwhile is no fault of the mode
        return None

    def _replace(self, heads: list[Head]) -> None:
        retired, self.current = [head for head in self.current if head not in heads], heads
        for head in retired:
            head.free()


def _unless_gone(error: OSError) -> OSError:
    if error.errno == errno.ENODEV:
        raise error
    return error


def assign_crtcs(connectors: list[Connector]) -> dict[int, int]:
    """A CRTC for as many connectors as can have one. Earlier ones move to another to make room, but never lose out."""
    users: dict[int, Connector] = {}

    def place(connector: Connector, taken: set[int]) -> bool:
        for crtc in sorted(connector.crtcs, key=users.__contains__):
            if crtc not in taken and (crtc not in users or place(users[crtc], taken | {crtc})):
                users[crtc] = connector
                return True
        return False

    for connector in connectors:
        place(connector, set())
    return {connector.id: crtc for crtc, connector in users.items()}
