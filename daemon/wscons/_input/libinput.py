"""Reads mice and touchpads through libinput, which tells palms from fingers. The library is loaded at first use."""

import errno
import os
from collections.abc import Callable, Iterator
from functools import cache
from typing import Any

from wscons._errors import UserError
from wscons._events import Click, Motion, PointerEvent, Wheel
from wscons._input.libinput_abi import ffi
from wscons._input.mouse import BUTTONS, PAD_NOTCH, Mouse
from wscons._os import disk
from wscons._os.loop import READABLE, Loop

SONAME = "libinput.so.10"


@cache
def library() -> Any:
    try:
        return ffi.dlopen(SONAME)
    except OSError as error:
        raise UserError(f"{SONAME} is missing", "install libinput10") from error


class _Pointer:
    """libinput reports fractions, so what is left of each distance is kept for the next event."""

    def __init__(self, handle: Any, mouse: Mouse) -> None:
        self.handle, self.mouse = handle, mouse
        self.x = self.y = self.notches = 0.0

    def move(self, dx: float, dy: float) -> Iterator[Motion]:
        motion = Motion(int(self.x + dx), int(self.y + dy))
        self.x, self.y = self.x + dx - motion.dx, self.y + dy - motion.dy
        if any(motion):
            yield motion

    def scroll(self, notches: float) -> Iterator[Wheel]:
        whole = int(self.notches + notches)
        self.notches += notches - whole
        if whole:
            yield Wheel(whole)


class Libinput:
    """libinput opens no device itself: it gets a copy of a descriptor that the caller has checked and keeps open."""

    def __init__(
        self, loop: Loop, check: Callable[[], None], point: Callable[[Mouse, list[PointerEvent]], None]
    ) -> None:
        """`check` is called before events are read. Raises UserError if the library cannot be used."""
        disk.require()  # for the library and its quirks
        self._loop, self._check, self._point, self._lib = loop, check, point, library()
        self._pointers: dict[Mouse, _Pointer] = {}
        self._offered = -1
        try:
            self._callbacks = (
                ffi.callback("open_function", lambda *_: os.dup(self._offered), error=-errno.EMFILE),
                ffi.callback("close_function", lambda fd, _: os.close(fd)),
            )
        except MemoryError:
            raise UserError("libinput cannot call back", "allow memory that is writable and executable") from None
        self._interface = ffi.new("struct libinput_interface *", self._callbacks)
        self._context = self._lib.libinput_path_create_context(self._interface, ffi.NULL)
        if not self._context:
            raise UserError("libinput does not start", "see whether the daemon has run out of descriptors")
        # It would write to standard error, which may be the /dev/console that only this process reads.
        self._lib.libinput_log_set_priority(self._context, self._lib.LIBINPUT_LOG_PRIORITY_ERROR + 1)
        loop.watch(self._lib.libinput_get_fd(self._context), READABLE, self._read)

    def __contains__(self, mouse: Mouse | None) -> bool:
        return mouse in self._pointers

    def close(self) -> None:
        self._loop.forget(self._lib.libinput_get_fd(self._context))
        self._lib.libinput_unref(self._context)

    def add(self, mouse: Mouse, path: str, fd: int) -> None:
        """It may decline. udev must know the device, or libinput waits 2 s for that."""
        lib, self._offered = self._lib, fd
        if not (handle := lib.libinput_path_add_device(self._context, os.fsencode(path))):
            return
        if not lib.libinput_device_has_capability(handle, lib.LIBINPUT_DEVICE_CAP_POINTER):
            lib.libinput_path_remove_device(handle)
            return
        # On a pad that is one big button, two fingers then make the right button, and three the middle one.
        lib.libinput_device_config_click_set_method(handle, lib.LIBINPUT_CONFIG_CLICK_METHOD_CLICKFINGER)
        self._pointers[mouse] = _Pointer(lib.libinput_device_ref(handle), mouse)

    def remove(self, mouse: Mouse) -> None:
        """Buttons that were down are released."""
        self._lib.libinput_path_remove_device(self._pointers[mouse].handle)
        taken = self._take_events()
        self._lib.libinput_device_unref(self._pointers.pop(mouse).handle)
        for each, events in taken:
            self._point(each, events)

    def _read(self, _events: int) -> None:
        self._check()
        self._lib.libinput_dispatch(self._context)
        for mouse, events in self._take_events():
            if mouse in self:  # handling an event may find that the VT has gone
                self._point(mouse, events)

    def _take_events(self) -> list[tuple[Mouse, list[PointerEvent]]]:
        lib, taken = self._lib, []
        pointers = {pointer.handle: pointer for pointer in self._pointers.values()}
        while event := lib.libinput_get_event(self._context):
            if pointer := pointers.get(lib.libinput_event_get_device(event)):
                taken.append((pointer.mouse, list(self._translate(event, pointer))))
            lib.libinput_event_destroy(event)
        return taken

    def _translate(self, event: Any, pointer: _Pointer) -> Iterator[PointerEvent]:
        lib, kind = self._lib, self._lib.libinput_event_get_type(event)
        if not lib.LIBINPUT_EVENT_POINTER_MOTION <= kind <= lib.LIBINPUT_EVENT_POINTER_AXIS:
            return
        event, vertical = lib.libinput_event_get_pointer_event(event), lib.LIBINPUT_POINTER_AXIS_SCROLL_VERTICAL
        if kind == lib.LIBINPUT_EVENT_POINTER_MOTION and pointer.mouse.is_touchpad:
            yield from pointer.move(lib.libinput_event_pointer_get_dx(event), lib.libinput_event_pointer_get_dy(event))
        elif kind == lib.LIBINPUT_EVENT_POINTER_MOTION:  # A/UX's packets carry a mouse's own counts
            dx = lib.libinput_event_pointer_get_dx_unaccelerated(event)
            yield from pointer.move(dx, lib.libinput_event_pointer_get_dy_unaccelerated(event))
        elif kind == lib.LIBINPUT_EVENT_POINTER_BUTTON:
            if (button := BUTTONS.get(lib.libinput_event_pointer_get_button(event))) is not None:
                yield Click(button, bool(lib.libinput_event_pointer_get_button_state(event)))
        elif kind == lib.LIBINPUT_EVENT_POINTER_AXIS and lib.libinput_event_pointer_has_axis(event, vertical):
            if lib.libinput_event_pointer_get_axis_source(event) == lib.LIBINPUT_POINTER_AXIS_SOURCE_WHEEL:
                yield from pointer.scroll(-lib.libinput_event_pointer_get_axis_value_discrete(event, vertical))
            else:
                yield from pointer.scroll(-lib.libinput_event_pointer_get_axis_value(event, vertical) / PAD_NOTCH)
