"""Hands each call on the control socket to its handler, and handles those that any console takes."""

from __future__ import annotations

import errno
import time
from typing import TYPE_CHECKING

from wscons import _dialects
from wscons._console.ttys import Device
from wscons._console.virtual import VirtualConsole
from wscons._control.server import Answer, Client, Handler, Request
from wscons._daemon.attachment import Attachment
from wscons._daemon.font_calls import FontCalls
from wscons._daemon.input_calls import InputCalls
from wscons._daemon.reloading import reload
from wscons._daemon.status import status_of
from wscons._daemon.system_calls import SystemCalls
from wscons._daemon.video_calls import VideoCalls
from wscons._emulator.charsets import find_encoding
from wscons._emulator.dialect import Size
from wscons._emulator.keyboard import encode_text
from wscons._emulator.mirror import Abilities
from wscons._emulator.snapshot import scrollback_lines, snapshot
from wscons._emulator.terminal import MAX_SIDE, Profile
from wscons._errors import UserError

if TYPE_CHECKING:
    from wscons._daemon.daemon import Daemon

_MAX_KEYS = 2048  # each may cost system calls
_LONG_DRAIN = 0.1


class Calls:
    def __init__(self, daemon: Daemon) -> None:
        self._daemon, self._consoles, self._screen, self._owners = daemon, daemon.consoles, daemon.screen, daemon.owners
        self._attachments: dict[Client, Attachment] = {}
        self._owners_may_drain_from = 0.0
        self._handlers: dict[str, Handler] = {
            "status": lambda _: Answer(status_of(daemon)),
            "settings": lambda _: Answer(dict(daemon.settings.origins)),
            "reload": self._reload,
            "dump": self._dump,
            "configure": self._configure,
            "reset": self._reset,
            "switch": self._switch,
            "type": self._type,
            "attach": self._attach,
            "keys": self._keys,
            **SystemCalls(daemon).handlers,
            **InputCalls(daemon).handlers,
            **VideoCalls(daemon).handlers,
            **FontCalls(daemon).handlers,
        }
        daemon.owners.on_logout.append(self._undo_login)

    def finish(self) -> None:
        for attachment in list(self._attachments.values()):
            attachment.paint()

    def handle(self, request: Request) -> Answer:
        call = request.get("call", str)
        if call not in self._handlers:
            raise OSError(errno.ENOSYS, f"the daemon has no call {call[:40]!r} (restart it after an upgrade)")
        if call != "keys":
            self._drain_for(request.user)
        return self._handlers[call](request)

    def _drain_for(self, user: int | None) -> None:
        """An owner who floods a console and asks again and again gets at most half of the time."""
        start = time.monotonic()
        if user is None or start >= self._owners_may_drain_from:
            for console in self._consoles:
                if user is None or (user == self._owners.of[console].owner and time.monotonic() - start < _LONG_DRAIN):
                    console.drain()
            if user is not None and (took := time.monotonic() - start) > _LONG_DRAIN:
                self._owners_may_drain_from = start + 2 * took

    def _undo_login(self, console: VirtualConsole, user: int) -> None:
        if console is self._consoles.system:
            self._consoles.system.redirection.release_all(user)
        console.endpoint.drain()
        console.forget()
        if console.terminal.profile != console.trusted_profile:
            console.adopt(console.trusted_profile)
            self._screen.fit()

    def _dump(self, request: Request) -> Answer:
        terminal = self._owners.named_console(request).terminal
        above = {"scrollback": scrollback_lines(terminal)} if request.optional("scrollback", bool) else {}
        return Answer(snapshot(terminal) | above)

    def _switch(self, request: Request) -> Answer:
        """Only the visible console's owner may: anyone else could take the keys of whoever is typing there."""
        visible = self._owners.visible_console(request)
        if request.user is not None and visible.is_prompting():
            raise OSError(errno.EPERM, "a prompt has the keys, and they may be a password (answer it first)")
        self._consoles.switch(request.get("console", int))
        if self._daemon.seat and request.user is None:
            self._daemon.seat.come_to_front(self._consoles.visible.number)
        return Answer()

    def _reload(self, request: Request) -> Answer:
        self._owners.require_trust(request)
        return Answer(reload(self._daemon))

    def _configure(self, request: Request) -> Answer:
        console = self._owners.named_console(request)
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
        self._screen.require_room(profile)
        if request.user is None:
            console.trusted_profile = profile
        console.adopt(profile)
        self._screen.fit()
        return Answer()

    def _reset(self, request: Request) -> Answer:
        self._owners.named_console(request).reset()
        return Answer()

    def _type(self, request: Request) -> Answer:
        console = self._owners.visible_console(request)
        terminal = console.terminal
        try:
            data = encode_text(terminal, request.get("text", str))
        except UnicodeEncodeError as error:
            lacking = error.object[error.start]
            raise OSError(errno.EILSEQ, f"{terminal.encoding} has no {lacking!r} (use a UTF-8 console)") from None
        self._screen.wake()
        self._daemon.view.settle()
        console.send(data, request.user)
        return Answer()

    def _attach(self, request: Request) -> Answer:
        """Called again whenever the client's window changes size."""
        client, console = request.client, self._owners.named_console(request)
        window = Size(*(min(max(request.get(side, int), 1), MAX_SIDE) for side in Size._fields))
        if request.fds and self._is_shown_by(console, request.fd):
            raise OSError(errno.EINVAL, "this terminal is the console itself (attach from another one)")
        if client in self._attachments:
            self._attachments[client].resize(window)
        else:
            abilities = Abilities(request.get("colours", int), request.get("wraps_at_once", bool))
            self._attachments[client] = Attachment(self._daemon.loop, console, client, window, abilities)
            client.on_close.append(lambda: self._attachments.pop(client).close())
        return Answer()

    def _is_shown_by(self, console: VirtualConsole, fd: int) -> bool:
        if console is self._consoles.system:
            return self._consoles.system.redirection.is_own(fd)
        return Device.at(fd) == Device.at(console.endpoint.path)

    def _keys(self, request: Request) -> Answer:
        if request.client not in self._attachments:
            raise OSError(errno.EINVAL, "keys need an attached console")
        if len(text := request.get("text", str)) > _MAX_KEYS:
            raise OSError(errno.EMSGSIZE, f"keys come {_MAX_KEYS} at a time (send them in parts)")
        self._screen.wake()
        self._attachments[request.client].take_keys(text, request.user)
        return Answer()
