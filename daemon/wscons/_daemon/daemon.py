"""Starts the parts in order, runs the loop, and gives everything back in reverse."""

from __future__ import annotations

import os
import signal
import socket
from contextlib import ExitStack, closing, suppress
from pathlib import Path
from typing import TYPE_CHECKING

from wscons._console.console import Console
from wscons._control.server import Server
from wscons._daemon import runtime_dir
from wscons._daemon.calls import Calls
from wscons._daemon.command import start_command
from wscons._daemon.notices import warnings_on_screen
from wscons._daemon.publishing import published
from wscons._daemon.screen import Screen, choose_size, require_room
from wscons._daemon.settings import DisplayChoice, Settings
from wscons._display.fbdev import Framebuffer, first_framebuffer
from wscons._display.memory import MemoryDisplay
from wscons._display.surface import Display
from wscons._emulator.terminal import Terminal
from wscons._fonts import load_typeface
from wscons._keys import KeyPress
from wscons._loop import Loop

if TYPE_CHECKING:
    from wscons._seat.seat import Seat


def run(settings: Settings) -> int:
    """Returns the exit status."""
    loop = Loop()
    exits: list[int] = []
    for number in (signal.SIGTERM, signal.SIGINT, signal.SIGHUP, signal.SIGQUIT):
        loop.on_signal(number, lambda: exits.append(0))
    for number in (signal.SIGTTIN, signal.SIGTTOU):  # a target may be the terminal that started the daemon
        signal.signal(number, signal.SIG_IGN)

    real_display = settings.display.memory_size is None
    folder = (settings.runtime_dir or runtime_dir.default_dir(real_display=real_display)).absolute()
    with ExitStack() as resources:
        # What can be refused comes before what must be given back.
        typeface = load_typeface(settings.font)
        display = resources.enter_context(closing(_open_display(settings.display)))
        require_room(display, typeface, settings.profile)
        resources.enter_context(runtime_dir.locked(folder))
        runtime_dir.clear_leftovers(folder)

        terminal = Terminal(settings.profile, choose_size(display, typeface, settings.profile))
        console = resources.enter_context(closing(Console(loop, terminal)))
        screen = Screen(loop, console, display, typeface)
        if settings.capture:
            console.start_capture()
        resources.enter_context(warnings_on_screen(console))
        seat = _take_seat(loop, resources, console, screen, settings.vt, folder) if real_display else None
        if not seat:
            screen.set_visible(True)

        resources.enter_context(published(folder, "console", console))
        calls = Calls(loop, console, screen, seat)
        resources.enter_context(closing(Server(loop, folder, calls.handle)))
        if settings.command:
            start_command(loop, settings.command, console, runtime_dir=folder, on_exit=exits.append)
        _tell_systemd("READY=1")

        while not exits:
            loop.run_once()
        console.drain()
        for attachment in list(calls.attachments.values()):
            attachment.paint()
    return exits[0]


def _open_display(choice: DisplayChoice) -> Display:
    if choice.memory_size:
        return MemoryDisplay.of_size(*choice.memory_size)
    return Framebuffer(choice.path or first_framebuffer())


def _take_seat(
    loop: Loop, resources: ExitStack, console: Console, screen: Screen, vt: int | None, folder: Path
) -> Seat:
    from wscons._seat.seat import Seat  # evdev is slow to import, and a memory display needs none of it

    def press(key: KeyPress) -> None:
        screen.pacer.hurry()
        console.press(key)

    seat = Seat(loop, press, screen.set_visible)
    seat.take(resources, vt, folder)
    console.redirection.refuse(f"/dev/tty{seat.vt.number}")
    screen.before_frame = seat.check
    return seat


def _tell_systemd(state: str) -> None:
    if address := os.environ.get("NOTIFY_SOCKET"):
        with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as notifier, suppress(OSError):
            notifier.sendto(state.encode(), "\0" + address[1:] if address.startswith("@") else address)
