"""The logger, and the way from its warnings to the screen. `_os/stderr.py` has the way to standard error."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager

log = logging.getLogger("wscons")


class _Warnings(logging.Handler):
    def __init__(self, receive: Callable[[str], object]) -> None:
        super().__init__(logging.WARNING)
        self._receive = receive

    def emit(self, record: logging.LogRecord) -> None:
        self._receive(record.getMessage())


@contextmanager
def warnings_to(receive: Callable[[str], object], *, only: bool = False) -> Iterator[None]:
    """Passes each warning's text, without a traceback, to `receive`. With `only`, the other handlers get nothing."""
    before = log.handlers
    log.handlers = [_Warnings(receive), *([] if only else before)]
    try:
        yield
    finally:
        log.handlers = before
