"""Offers a console to logins: links to its ptys, and the environment that the getty unit reads."""

import os
import shlex
import signal
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from wscons import _terminfo
from wscons._console.console import Console


def _restart_waiting_getty(console: Console) -> None:
    """It would hand the old TERM to the next login. systemd starts another."""
    with suppress(OSError):
        leader = console.endpoint.session()
        if leader and Path(f"/proc/{leader}/comm").read_text() == "agetty\n":
            os.kill(leader, signal.SIGHUP)


@contextmanager
def published(folder: Path, name: str, console: Console) -> Iterator[None]:
    link, log_link, environment = folder / name, folder / "log", folder / f"{name}.env"

    def describe() -> None:
        term, draft = console.terminal.dialect.term, folder / f"{name}.new"
        _terminfo.warn_if_missing(term)
        draft.write_text("".join(f"{key}={shlex.quote(value)}\n" for key, value in _terminfo.environment(term).items()))
        draft.replace(environment)
        _restart_waiting_getty(console)

    console.on_new_term = describe
    try:
        describe()
        link.symlink_to(console.endpoint.path)
        log_link.symlink_to(console.log_endpoint.path)
        yield
    finally:
        for path in (link, log_link, environment):
            path.unlink(missing_ok=True)
