"""Offers each console to logins in the runtime directory: a link to its pty, and the environment for its getty."""

import os
import shlex
import signal
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from wscons import _terminfo
from wscons._console.consoles import Consoles
from wscons._console.virtual import VirtualConsole
from wscons._control import paths
from wscons._log import log
from wscons._os import disk
from wscons._os.processes import command_name
from wscons._os.textfiles import replace_text


def _restart_waiting_getty(console: VirtualConsole, mark: Path) -> None:
    """It would hand the old TERM to the next login. systemd starts another, and on finding `mark` keeps the screen."""
    with suppress(OSError):
        leader = console.endpoint.session()
        if leader and command_name(leader) == "agetty":
            mark.touch()
            os.kill(leader, signal.SIGHUP)


def login_environment(console: VirtualConsole) -> dict[str, str]:
    dialect = console.terminal.dialect
    return {**_terminfo.environment(dialect.term), **dialect.environment, paths.CONSOLE_VARIABLE: str(console.number)}


@contextmanager
def _linked(link: Path, target: str) -> Iterator[None]:
    link.symlink_to(target)
    try:
        yield
    finally:
        link.unlink(missing_ok=True)


@contextmanager
def _published(folder: Path, console: VirtualConsole, expects_successor: Callable[[], bool]) -> Iterator[None]:
    file = folder / f"{console.name}.env"

    def describe() -> None:
        term = console.terminal.dialect.term
        with suppress(disk.Stalled):
            if not disk.read(_terminfo.has_entry, term):
                log.warning("terminfo has no entry %s (install ncurses-term)", term)
        for_logind = {"XDG_SEAT": "seat0", "XDG_VTNR": str(console.vt)} if console.vt else {}
        text = "".join(
            f"{key}={shlex.quote(value)}\n" for key, value in (login_environment(console) | for_logind).items()
        )
        if not file.exists() or file.read_text() != text:
            replace_text(file, text)
            _restart_waiting_getty(console, folder / f"{console.name}.unused")

    console.on_new_environment.append(describe)
    try:
        describe()
        with _linked(folder / console.name, console.endpoint.path):
            yield
    finally:
        if not expects_successor():
            file.unlink(missing_ok=True)


@contextmanager
def published(
    folder: Path, consoles: Consoles, expects_successor: Callable[[], bool], *, for_logins: bool
) -> Iterator[None]:
    """A console with no link gets no getty."""
    with ExitStack() as links:
        links.enter_context(_linked(folder / "log", consoles.system.log_endpoint.path))
        for console in consoles if for_logins else ():
            links.enter_context(_published(folder, console, expects_successor))
        yield
