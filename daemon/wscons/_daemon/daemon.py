"""Starts the parts in order, runs the loop, and gives everything back in reverse."""

from __future__ import annotations

import logging
import os
import signal
import socket
from contextlib import ExitStack, closing, suppress
from typing import TYPE_CHECKING

from wscons._console.console import Console
from wscons._console.source import ECHO, KERNEL
from wscons._control.paths import SPOOL
from wscons._control.server import Server
from wscons._core import lib
from wscons._daemon import displays, runtime_dir
from wscons._daemon.calls import Calls
from wscons._daemon.command import start_command
from wscons._daemon.lines import Lines
from wscons._daemon.notices import warnings_on_screen
from wscons._daemon.ownership import Ownership
from wscons._daemon.publishing import published
from wscons._daemon.screen import Screen, choose_size, require_room
from wscons._daemon.settings import Settings
from wscons._daemon.system import System
from wscons._emulator.terminal import Terminal
from wscons._errors import UserError
from wscons._fonts import load_typeface
from wscons._inotify import FileWatch
from wscons._keys import KeyPress
from wscons._loop import Loop
from wscons._recording.recorder import Recorder

if TYPE_CHECKING:
    from wscons._seat.seat import Seat

log = logging.getLogger(__name__)


class Daemon:
    def __init__(self, settings: Settings) -> None:
        self._settings, self.loop, self._resources = settings, Loop(), ExitStack()
        self._exits: list[int] = []
        self.seat: Seat | None = None
        self.system: System | None = None
        self.recorder: Recorder | None = None
        real_display = settings.display.kind != "memory"
        self._folder = (settings.runtime_dir or runtime_dir.default_dir(real_display=real_display)).absolute()

    def run(self) -> int:
        """Returns the exit status."""
        for number in (signal.SIGTERM, signal.SIGINT, signal.SIGHUP, signal.SIGQUIT):
            self.loop.on_signal(number, lambda: self._exits.append(0))
        for number in (signal.SIGTTIN, signal.SIGTTOU):  # a target may be the terminal that started the daemon
            signal.signal(number, signal.SIG_IGN)
        with self._resources:
            self._start_console()
            calls = self._start_serving()
            while not self._exits:
                self.loop.run_once()
            self.console.drain()
            calls.finish()
        return self._exits[0]

    def _start_console(self) -> None:
        settings, loop, own = self._settings, self.loop, self._resources.enter_context
        # What can be refused comes before what must be given back.
        typeface, choice = load_typeface(settings.font), displays.resolve(settings.display)
        display = own(closing(displays.open_display(choice, settings.profiles[0], typeface)))
        require_room(display, typeface, settings.profiles[0])
        own(runtime_dir.locked(self._folder))
        runtime_dir.clear_leftovers(self._folder)

        terminal = Terminal(settings.profiles[0], choose_size(display, typeface, settings.profiles[0]))
        self.console = own(closing(Console(loop, terminal)))
        self.screen = Screen(loop, self.console, display, typeface)
        own(warnings_on_screen(self.console, capturing=settings.capture))
        self._start_recorder()

        self._lines = own(closing(Lines(loop, self.console, capturing=settings.capture)))
        stands_in = choice.kind == "serial" and settings.display.kind == "auto"
        if choice.kind == "serial":
            self._lines.use_as_base(choice.path, shared=stands_in and not settings.command)
        for path in settings.mirrors:
            self._lines.add_mirror(path)
        self._lines.keep_serial_console()
        if settings.capture:
            self.system = System(loop, self._resources, self.console, self.recorder, self._folder)

        if choice.kind == "fbdev":
            self._take_seat(self._resources)
        elif choice.kind == "memory":
            self.screen.set_visible(True)
        elif stands_in:
            own(closing(FileWatch(loop, ["/dev"], lib.IN_CREATE, self._move_to_framebuffer)))
            self._move_to_framebuffer()

    def _start_recorder(self) -> None:
        if not self._settings.log_dir:
            return
        console, terminal = self.console, self.console.terminal
        recorder = Recorder(self._settings.log_dir.absolute(), self._folder / SPOOL, on_problem=log.warning)
        self.recorder = self._resources.enter_context(closing(recorder))

        def record(source: str, data: bytes) -> None:
            if source not in (KERNEL, ECHO):  # the kernel's messages come with their own numbers and times
                recorder.record(source, data)

        console.taps.append(record)
        console.on_reshaped = lambda: recorder.record_terminal(terminal.profile, terminal.size)
        console.on_reshaped()
        console.on_reset = recorder.record_reset

    def _start_serving(self) -> Calls:
        own, folder = self._resources.enter_context, self._folder
        own(published(folder, "console", self.console))
        self.ownership = own(closing(Ownership(self.loop, self.console.endpoint)))
        calls = Calls(self)
        server = own(closing(Server(self.loop, folder, calls.handle, self.ownership.admit)))
        self.ownership.on_login = server.invite
        self.ownership.on_logout += [server.dismiss, self.console.redirection.release_all, calls.undo_owners_settings]
        if self._settings.command:
            start_command(
                self.loop, self._settings.command, self.console, runtime_dir=folder, on_exit=self._exits.append
            )
        _tell_systemd("READY=1")
        return calls

    def _take_seat(self, resources: ExitStack) -> None:
        from wscons._seat.seat import Seat  # evdev is slow to import, and other displays need none of it

        def press(key: KeyPress) -> None:
            self.screen.pacer.hurry()
            self.console.press(key)

        seat = Seat(self.loop, press, self.screen.set_visible)
        seat.take(resources, self._settings.vt, self._folder)
        self.seat, self.screen.before_frame = seat, seat.check
        self.console.redirection.refuse(f"/dev/tty{seat.vt.number}")
        if self.system:
            self.system.prompts.use_vt(seat.vt.number, seat.check)

    def _move_to_framebuffer(self) -> None:
        """Early in a boot, the display's driver may not have been loaded yet."""
        choice, screen = displays.resolve(self._settings.display), self.screen
        if choice.kind != "fbdev" or screen.display.name.startswith("fbdev"):
            return
        stand_in = screen.display
        try:
            with ExitStack() as attempt:
                display = displays.open_display(choice, self.console.terminal.profile, screen.typeface)
                screen.display = attempt.enter_context(closing(display))
                self._take_seat(attempt)
                self._resources.enter_context(attempt.pop_all())
        except UserError as error:
            screen.display = stand_in
            screen.set_visible(False)
            log.info("%s", error)
            return
        self._lines.leave_base()
        self._lines.keep_serial_console()


def _tell_systemd(state: str) -> None:
    if address := os.environ.get("NOTIFY_SOCKET"):
        with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as notifier, suppress(OSError):
            notifier.sendto(state.encode(), "\0" + address[1:] if address.startswith("@") else address)
