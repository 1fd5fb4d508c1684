"""Offers a console to logins: links to its ptys, and the environment that the getty unit reads."""

import os
import shlex
import signal
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from wscons import _terminfo
from wscons._console.virtual import VirtualConsole
from wscons._control.paths import CONSOLE_VARIABLE


def _restart_waiting_getty(console: VirtualConsole) -> None:
    """It would hand the old TERM to the next login. systemd starts another."""
    with suppress(OSError):
        leader = console.endpoint.session()
        if leader and Path(f"/proc/{leader}/comm").read_text() == "agetty\n":
            os.kill(leader, signal.SIGHUP)


def login_environment(console: VirtualConsole) -> dict[str, str]:
    return _terminfo.environment(console.terminal.dialect.term) | {CONSOLE_VARIABLE: str(console.number)}


@contextmanager
def linked(link: Path, target: str) -> Iterator[None]:
    link.symlink_to(target)
    try:
        yield
    finally:
        link.unlink(missing_ok=True)


@contextmanager
def published(folder: Path, console: VirtualConsole, expects_successor: Callable[[], bool]) -> Iterator[None]:
    file, draft = folder / f"{console.name}.env", folder / f"{console.name}.new"

    def describe() -> None:
        _terminfo.warn_if_missing(console.terminal.dialect.term)
        for_logind = {"XDG_SEAT": "seat0", "XDG_VTNR": str(console.vt)} if console.vt else {}
        text = "".join(
            f"{key}={shlex.quote(value)}\n" for key, value in (login_environment(console) | for_logind).items()
        )
        if not file.exists() or file.read_text() != text:
            draft.write_text(text)
            draft.replace(file)
            _restart_waiting_getty(console)

    console.on_new_environment = describe
    try:
        describe()
        with linked(folder / console.name, console.endpoint.path):
            yield
    finally:
        if not expects_successor():
            file.unlink(missing_ok=True)
