"""What each call on the control socket does."""

from __future__ import annotations

import errno
import os
from typing import TYPE_CHECKING

from wscons import _dialects
from wscons._console.console import Console
from wscons._control.server import Answer, Client, Handler, Request
from wscons._daemon.attachment import Attachment
from wscons._daemon.screen import Screen, require_room
from wscons._emulator.charsets import find_encoding
from wscons._emulator.dialect import Size
from wscons._emulator.keyboard import encode_text
from wscons._emulator.snapshot import snapshot
from wscons._emulator.terminal import MAX_SIDE, Profile
from wscons._errors import UserError
from wscons._loop import Loop

if TYPE_CHECKING:
    from wscons._seat.seat import Seat


class Calls:
    def __init__(self, loop: Loop, console: Console, screen: Screen, seat: Seat | None) -> None:
        self._loop, self._console, self._screen, self._seat = loop, console, screen, seat
        self.attachments: dict[Client, Attachment] = {}
        self._handlers: dict[str, Handler] = {
            "status": self._status,
            "dump": self._dump,
            "screenshot": self._screenshot,
            "configure": self._configure,
            "reset": self._reset,
            "type": self._type,
            "redirect": self._redirect,
            "is_redirected": lambda request: Answer(console.redirection.is_on_top(request.fd)),
            "release": self._release,
            "attach": self._attach,
            "keys": self._keys,
        }

    def handle(self, request: Request) -> Answer:
        call = request.get("call", str)
        if call not in self._handlers:
            raise OSError(errno.ENOSYS, f"the daemon has no call {call[:40]!r} (restart it after an upgrade)")
        if call != "keys":
            self._console.drain()
        return self._handlers[call](request)

    def _numbered_console(self, request: Request) -> Console:
        if (number := request.get("console", int)) != 0:
            raise OSError(errno.ENXIO, f"there is no console {number} (this daemon has only console 0)")
        return self._console

    def _status(self, _: Request) -> Answer:
        console, screen, seat = self._console, self._screen, self._seat
        terminal, layout, typeface = console.terminal, screen.display.surface.layout, screen.typeface
        display = {"name": screen.display.name, "width": layout.width, "height": layout.height}
        described_console = {
            "number": 0,
            "name": "console",
            "tty": console.endpoint.path,
            "dialect": terminal.dialect.name,
            "encoding": terminal.encoding,
            "term": terminal.dialect.term,
            "size": terminal.size._asdict(),
            "reverse_video": terminal.profile.reverse_video,
        }
        return Answer(
            {
                "pid": os.getpid(),
                "displays": [display | {"bits_per_pixel": 8 * layout.bytes_per_pixel}],
                "font": {"name": typeface.name, "width": typeface.width, "height": typeface.height},
                "vt": {"number": seat.vt.number, "in_front": seat.vt.in_front} if seat else None,
                "input_devices": seat.keyboards.describe() if seat else [],
                "consoles": [described_console],
                "capture": console.capture is not None,
                "stack": [{"tty": target.name, "input": target.takes_input} for target in console.redirection.stack],
                "counters": {
                    "output_bytes": console.output_bytes,
                    "frames": screen.frames,
                    "cells_drawn": screen.cells_drawn,
                },
            }
        )

    def _dump(self, request: Request) -> Answer:
        return Answer(snapshot(self._numbered_console(request).terminal))

    def _configure(self, request: Request) -> Answer:
        console = self._numbered_console(request)
        profile = console.terminal.profile
        if (name := request.optional("dialect", str)) is not None:
            profile = Profile(_dialects.find(name), reverse_video=profile.reverse_video)
        if (encoding := request.optional("encoding", str)) is not None:
            profile = profile._replace(encoding=find_encoding(encoding))
        if (reverse_video := request.optional("reverse_video", bool)) is not None:
            profile = profile._replace(reverse_video=reverse_video)
        if (size := request.optional("size", list)) is not None:
            if len(size) != 2 or not all(type(side) is int and 1 <= side <= MAX_SIDE for side in size):
                raise UserError("bad size", f"give columns and rows, each from 1 to {MAX_SIDE}")
            profile = profile._replace(size=Size(*size))
        require_room(self._screen.display, self._screen.typeface, profile)
        console.adopt(profile)
        self._screen.fit()
        return Answer()

    def _reset(self, request: Request) -> Answer:
        self._numbered_console(request).reset()
        return Answer()

    def _screenshot(self, _: Request) -> Answer:
        picture = self._screen.capture()
        layout = picture.surface.layout
        return Answer({"width": layout.width, "height": layout.height}, picture.rgb())

    def _type(self, request: Request) -> Answer:
        terminal = self._console.terminal
        try:
            data = encode_text(terminal, request.get("text", str))
        except UnicodeEncodeError as error:
            lacking = error.object[error.start]
            raise OSError(errno.EILSEQ, f"{terminal.encoding} has no {lacking!r} (use a UTF-8 console)") from None
        self._screen.pacer.hurry()
        self._console.endpoint.send(data)
        return Answer()

    def _redirect(self, request: Request) -> Answer:
        self._console.redirection.push(request.fd, takes_input=request.get("input", bool))
        return Answer()

    def _release(self, request: Request) -> Answer:
        self._console.redirection.release(request.fd)
        return Answer()

    def _attach(self, request: Request) -> Answer:
        """Called again whenever the client's window changes size."""
        client, console = request.client, self._numbered_console(request)
        window = Size(*(min(max(request.get(side, int), 1), MAX_SIDE) for side in Size._fields))
        if request.fds and console.redirection.is_own(request.fd):
            raise OSError(errno.EINVAL, "this terminal is the console itself (attach from another one)")
        if client in self.attachments:
            self.attachments[client].resize(window)
        else:
            self.attachments[client] = Attachment(self._loop, console, client, window)
            client.on_close.append(lambda: self.attachments.pop(client).close())
        return Answer()

    def _keys(self, request: Request) -> Answer:
        if request.client not in self.attachments:
            raise OSError(errno.EINVAL, "keys need an attached console")
        self._screen.pacer.hurry()
        self.attachments[request.client].take_keys(request.get("text", str))
        return Answer()
