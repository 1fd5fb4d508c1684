"""The calls that concern console 0 alone: its stack and its recording."""

from __future__ import annotations

import errno
from functools import partial
from typing import TYPE_CHECKING

from wscons._control.server import Answer, Client, Handler, Request

if TYPE_CHECKING:
    from wscons._daemon.daemon import Daemon
    from wscons._recording.recorder import Recorder

_FLUSH_TIMEOUT = 0.25


class SystemCalls:
    def __init__(self, daemon: Daemon) -> None:
        self._daemon, self._console = daemon, daemon.consoles.system
        self._log_readers: set[Client] = set()
        stack = self._console.redirection
        handlers: dict[str, Handler] = {
            "redirect": self._redirect,
            "redirect_new": lambda request: Answer(stack.push_new(request.user)),
            "is_redirected": lambda request: Answer(stack.is_on_top(request.fd, request.user)),
            "release": self._release,
            "release_all": self._release_all,
            "locate_log": self._locate_log,
            "open_log": self._open_log,
        }
        self.handlers: dict[str, Handler] = {call: partial(self._for_owner, do) for call, do in handlers.items()}

    def _for_owner(self, handler: Handler, request: Request) -> Answer:
        self._daemon.owners.allow(request, self._console)
        return handler(request)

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
        since = 0.0 if request.user is None else self._daemon.owners.of[self._console].since
        fd, end = recorder.open_stream(since=since, follow=bool(request.optional("follow", bool)))
        self._log_readers.add(client)
        client.on_close += [end, lambda: self._log_readers.remove(client)]
        return Answer(fd=fd)
