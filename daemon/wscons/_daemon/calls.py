"""What each call on the control socket does."""

from __future__ import annotations

import errno
from typing import TYPE_CHECKING

from wscons import _dialects
from wscons._console.console import Console
from wscons._control.server import Answer, Client, Handler, Request
from wscons._daemon.attachment import Attachment
from wscons._daemon.screen import require_room
from wscons._daemon.status import status_of
from wscons._emulator.charsets import find_encoding
from wscons._emulator.dialect import Size
from wscons._emulator.keyboard import encode_text
from wscons._emulator.mirror import Abilities
from wscons._emulator.snapshot import snapshot
from wscons._emulator.terminal import MAX_SIDE, Profile
from wscons._errors import UserError

if TYPE_CHECKING:
    from wscons._daemon.daemon import Daemon
    from wscons._recording.recorder import Recorder

_FLUSH_TIMEOUT = 0.25
_MAX_KEYS = 2048  # each may cost system calls


class Calls:
    def __init__(self, daemon: Daemon) -> None:
        self._daemon, self._console, self._screen = daemon, daemon.console, daemon.screen
        self._attachments: dict[Client, Attachment] = {}
        self._log_readers: set[Client] = set()
        self._trusted_profile = daemon.console.terminal.profile
        stack = daemon.console.redirection
        self._handlers: dict[str, Handler] = {
            "status": lambda _: Answer(status_of(daemon)),
            "dump": lambda request: Answer(snapshot(self._numbered_console(request).terminal)),
            "screenshot": self._screenshot,
            "configure": self._configure,
            "reset": self._reset,
            "type": self._type,
            "redirect": self._redirect,
            "redirect_new": lambda request: Answer(stack.push_new(request.user)),
            "is_redirected": lambda request: Answer(stack.is_on_top(request.fd, request.user)),
            "release": self._release,
            "release_all": self._release_all,
            "attach": self._attach,
            "keys": self._keys,
            "locate_log": self._locate_log,
            "open_log": self._open_log,
        }

    def finish(self) -> None:
        for attachment in list(self._attachments.values()):
            attachment.paint()

    def undo_owners_settings(self, _user: int) -> None:
        if self._console.terminal.profile != self._trusted_profile:
            self._console.adopt(self._trusted_profile)
            self._screen.fit()

    def handle(self, request: Request) -> Answer:
        call = request.get("call", str)
        if call not in self._handlers:
            raise OSError(errno.ENOSYS, f"the daemon has no call {call[:40]!r} (restart it after an upgrade)")
        if call != "keys":
            self._console.drain()
        return self._handlers[call](request)

    def _numbered_console(self, request: Request) -> Console:
        if number := request.optional("console", int):
            raise OSError(errno.ENXIO, f"there is no console {number} (this daemon has only console 0)")
        return self._console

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
        if request.user is None:
            self._trusted_profile = profile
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
        self._console.send(data, request.user)
        return Answer()

    def _redirect(self, request: Request) -> Answer:
        takes_input = request.optional("input", bool) is not False
        self._console.redirection.push(
            request.fd, request.user, takes_input=takes_input, raw=takes_input and bool(request.optional("raw", bool))
        )
        return Answer()

    def _release(self, request: Request) -> Answer:
        self._console.redirection.release(request.fd, request.user)
        return Answer()

    def _release_all(self, request: Request) -> Answer:
        self._console.redirection.release_all(request.user)
        return Answer()

    def _attach(self, request: Request) -> Answer:
        """Called again whenever the client's window changes size."""
        client, console = request.client, self._numbered_console(request)
        window = Size(*(min(max(request.get(side, int), 1), MAX_SIDE) for side in Size._fields))
        if request.fds and console.redirection.is_own(request.fd):
            raise OSError(errno.EINVAL, "this terminal is the console itself (attach from another one)")
        if client in self._attachments:
            self._attachments[client].resize(window)
        else:
            abilities = Abilities(request.get("colours", int), request.get("wraps_at_once", bool))
            self._attachments[client] = Attachment(self._daemon.loop, console, client, window, abilities)
            client.on_close.append(lambda: self._attachments.pop(client).close())
        return Answer()

    def _keys(self, request: Request) -> Answer:
        if request.client not in self._attachments:
            raise OSError(errno.EINVAL, "keys need an attached console")
        if len(text := request.get("text", str)) > _MAX_KEYS:
            raise OSError(errno.EMSGSIZE, f"keys come {_MAX_KEYS} at a time (send them in parts)")
        self._screen.pacer.hurry()
        self._attachments[request.client].take_keys(text, request.user)
        return Answer()

    def _recorder(self) -> Recorder:
        if not self._daemon.recorder:
            raise OSError(errno.ENODATA, "this daemon records nothing (start it with --log-dir)")
        return self._daemon.recorder

    def _locate_log(self, request: Request) -> Answer:
        recorder = self._recorder()
        if request.user is not None:
            return Answer({"stream": True})
        recorder.flush(_FLUSH_TIMEOUT)
        return Answer({key: recorder.status()[key] for key in ("log_dir", "spool_dir")})

    def _open_log(self, request: Request) -> Answer:
        """The owner cannot open the files, and may read only what was recorded during this login."""
        client, recorder = request.client, self._recorder()
        if client in self._log_readers:
            raise OSError(errno.EBUSY, "this connection has opened the log already (connect again)")
        since = 0.0 if request.user is None else self._daemon.ownership.since
        fd, end = recorder.open_stream(since=since, follow=bool(request.optional("follow", bool)))
        self._log_readers.add(client)
        client.on_close += [end, lambda: self._log_readers.remove(client)]
        return Answer(fd=fd)
