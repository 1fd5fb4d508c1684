"""Starts the parts in order, runs the loop, and gives everything back in reverse."""

from __future__ import annotations

import logging
import os
import signal
import socket
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from typing import TYPE_CHECKING

from wscons._console.consoles import Consoles
from wscons._console.source import ECHO, KERNEL
from wscons._control.paths import SPOOL
from wscons._control.server import Server
from wscons._daemon import runtime_dir
from wscons._daemon.calls import Calls
from wscons._daemon.command import start_command
from wscons._daemon.controls import Controls
from wscons._daemon.fonts import Fonts
from wscons._daemon.lines import Lines
from wscons._daemon.notices import warnings_on_screen
from wscons._daemon.owners import Owners
from wscons._daemon.publishing import linked, published
from wscons._daemon.settings import Settings
from wscons._daemon.stage import Stage
from wscons._daemon.system import System
from wscons._desk.bell import Bell
from wscons._desk.view import View
from wscons._emulator.terminal import Terminal
from wscons._loop import Loop
from wscons._recording.recorder import Recorder

if TYPE_CHECKING:
    from wscons._seat.seat import Seat

log = logging.getLogger(__name__)


class Daemon:
    def __init__(self, settings: Settings) -> None:
        self.settings, self.loop, self._resources = settings, Loop(), ExitStack()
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
        with self.started():
            while not self._exits:
                self.loop.run_once()
        return self._exits[0]

    @contextmanager
    def started(self) -> Iterator[None]:
        with self._resources:
            self._start_consoles()
            calls = self._start_serving()
            yield
            self.consoles.system.drain()
            calls.finish()

    def _start_consoles(self) -> None:
        settings, loop, own = self.settings, self.loop, self._resources.enter_context
        # What can be refused comes before what must be given back.
        self.fonts = Fonts(settings)
        stage = Stage(loop, self._resources, settings, self.fonts)
        own(runtime_dir.locked(self._folder))
        runtime_dir.clear_leftovers(self._folder)

        terminals = [Terminal(profile, stage.size_for(profile), settings.scrollback) for profile in settings.profiles]
        self.consoles = own(closing(Consoles(loop, terminals, settings.bindings)))
        console = self.consoles.system
        self.view = View(self.consoles)
        self.screen = stage.new_screen(self.consoles, self.view)
        self.controls, self.bell = Controls(self), Bell(loop, self.consoles, self.view, settings.bell)
        own(warnings_on_screen(console, capturing=settings.capture))
        self._start_recorder()

        lines = own(closing(Lines(loop, console, capturing=settings.capture)))
        stage.use_serial_base(lines)
        for path in settings.mirrors:
            lines.add_mirror(path)
        lines.keep_serial_console()
        if settings.capture:
            self.system = System(loop, self._resources, console, self.recorder, self._folder)
        stage.show(lines, self._take_seat)

    def _start_recorder(self) -> None:
        if not self.settings.log_dir:
            return
        console, terminal = self.consoles.system, self.consoles.system.terminal
        recorder = Recorder(self.settings.log_dir.absolute(), self._folder / SPOOL, on_problem=log.warning)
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
        system = self.consoles.system
        own(linked(folder / "log", system.log_endpoint.path))
        for console in self.consoles:
            own(published(folder, console))
        self.owners = own(closing(Owners(self.loop, self.consoles)))
        calls = Calls(self)
        self.owners.guard(own(closing(Server(self.loop, folder, calls.handle, self.owners.admit))))
        if self.settings.command:
            start_command(self.loop, self.settings.command, system, runtime_dir=folder, on_exit=self._exits.append)
        _tell_systemd("READY=1")
        return calls

    def _take_seat(self, resources: ExitStack) -> None:
        from wscons._seat.seat import Seat  # evdev is slow to import, and other displays need none of it

        controls = self.controls
        seat = Seat(
            self.loop,
            controls.keyboard,
            on_stroke=controls.stroke,
            on_pointer=controls.point,
            on_visible=self.screen.set_visible,
        )
        seat.take(resources, self.settings.vt, self._folder)
        self.seat, self.screen.before_frame, self.bell.beep = seat, seat.check, seat.beep
        self.consoles.system.redirection.refuse(f"/dev/tty{seat.vt.number}")
        if self.system:
            self.system.prompts.use_vt(seat.vt.number, seat.check)


def _tell_systemd(state: str) -> None:
    if address := os.environ.get("NOTIFY_SOCKET"):
        with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as notifier, suppress(OSError):
            notifier.sendto(state.encode(), "\0" + address[1:] if address.startswith("@") else address)
