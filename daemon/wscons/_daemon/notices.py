"""Puts the daemon's warnings where the person at the console can read them."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

from wscons._console.console import Console
from wscons._console.ttys import is_system_console


class _OnScreen(logging.Handler):
    def __init__(self, console: Console) -> None:
        super().__init__(logging.WARNING)
        self._console = console

    def emit(self, record: logging.LogRecord) -> None:
        self._console.show_notice(record.getMessage())


@contextmanager
def warnings_on_screen(console: Console, *, capturing: bool) -> Iterator[None]:
    root = logging.getLogger()
    before = root.handlers
    # A line written to the captured /dev/console could wait for ever for its only reader: this process.
    would_deadlock = capturing and is_system_console(2)
    root.handlers = [_OnScreen(console), *([] if would_deadlock else before)]
    try:
        yield
    finally:
        root.handlers = before
