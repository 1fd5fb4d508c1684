"""Handles the calls that concern the keyboard and the mouse."""

import base64
import binascii
import errno
from functools import partial

from wscons._calls.server import Answer, Client, Request
from wscons._console.virtual import VirtualConsole
from wscons._errors import UserError
from wscons._events import REPEAT_DELAYS, REPEAT_RATES
from wscons._input.keyboard import Keyboard
from wscons._input.keymap_choice import KeymapChoice, KeymapFile
from wscons._keymaps import LayoutNames
from wscons._ui.lock import Lock
from wscons._ui.raw import RawKeys, RawMouse


class InputCalls:
    def __init__(
        self, keyboard: Keyboard, keymaps: KeymapChoice, raw_keys: RawKeys, raw_mouse: RawMouse, lock: Lock
    ) -> None:
        self._keyboard, self._keymaps, self._keys, self._mouse = keyboard, keymaps, raw_keys, raw_mouse
        self._lock = lock
        self._watched: set[Client] = set()

    def load_keymap(self, request: Request, console: VirtualConsole) -> Answer:
        source: LayoutNames | KeymapFile
        if (data := request.optional("data", str)) is None:
            source = LayoutNames(*(request.optional(part, str) for part in LayoutNames._fields))
        else:
            try:
                source = KeymapFile(request.get("name", str), base64.b64decode(data, validate=True))
            except binascii.Error:
                raise UserError("the keymap's data is not base64", "encode it") from None
        self._keyboard.load()
        self._keyboard.use(keymap := self._keymaps.load(source))
        return Answer(keymap.name)

    def set_locks(self, request: Request, console: VirtualConsole) -> Answer:
        locks = self._keyboard.state.locks
        changes = {name: on for name in locks._fields if (on := request.optional(name, bool)) is not None}
        if changes:
            self._require_own_keys(request.user, console)
            self._keyboard.set_locks(locks._replace(**changes))
        return Answer(self._keyboard.state.locks._asdict())

    def set_repeat(self, request: Request, console: VirtualConsole) -> Answer:
        delay, rate = request.optional("delay", int), request.optional("rate", int)
        for name, value, allowed in (("delay", delay, REPEAT_DELAYS), ("rate", rate, REPEAT_RATES)):
            if value is not None and value not in allowed:
                raise UserError(f"bad repeat {name}", f"use {allowed[0]} to {allowed[-1]}")
        keyboard = self._keyboard
        keyboard.load()  # so that the status shows the keyboard from now on
        keyboard.repeat_delay = keyboard.repeat_delay if delay is None else delay
        keyboard.repeat_rate = keyboard.repeat_rate if rate is None else rate
        return Answer()

    def start_raw_keys(self, request: Request, console: VirtualConsole) -> Answer:
        if self._keys.clients.setdefault(console, request.client) is not request.client:
            raise OSError(errno.EBUSY, f"another program has console {console.number} in raw mode (end that first)")
        self._end_modes_with(request.client)
        return Answer()

    def end_raw_keys(self, request: Request, console: VirtualConsole) -> Answer:
        self._keys.end(console)
        return Answer()

    def attach_mouse(self, request: Request, console: VirtualConsole) -> Answer:
        self._mouse.attach(console, request.client)
        self._end_modes_with(request.client)
        return Answer()

    def detach_mouse(self, request: Request, console: VirtualConsole) -> Answer:
        self._mouse.detach(console)
        return Answer()

    def report_buttons(self, request: Request, console: VirtualConsole) -> Answer:
        self._mouse.choose(console, buttons_only=True)
        return Answer()

    def report_all(self, request: Request, console: VirtualConsole) -> Answer:
        self._mouse.choose(console, buttons_only=False)
        return Answer()

    def mouse_delta(self, request: Request, console: VirtualConsole) -> Answer:
        return Answer(self._mouse.delta(console))

    def mouse_position(self, request: Request, console: VirtualConsole) -> Answer:
        return Answer(self._mouse.position(console))

    def _require_own_keys(self, user: int | None, console: VirtualConsole) -> None:
        """An owner could otherwise spoil a password that is being typed for someone else."""
        if user is None:
            return
        if self._lock.uid not in (None, user):
            raise OSError(errno.EPERM, f"the consoles are locked by {self._lock.name} (try sudo)")
        if console.is_prompting():
            raise OSError(errno.EPERM, "a prompt has the keys, and they may be a password (answer it first)")

    def _end_modes_with(self, client: Client) -> None:
        if client not in self._watched:
            self._watched.add(client)
            client.on_close.append(partial(self._end_modes_of, client))

    def _end_modes_of(self, client: Client) -> None:
        self._watched.remove(client)
        for console in [console for console, other in self._keys.clients.items() if other is client]:
            self._keys.end(console)
        if self._mouse.client is client and self._mouse.console:
            self._mouse.detach(self._mouse.console)
