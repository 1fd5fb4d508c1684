"""What the daemon has to say. The standard library's `logging` is too slow to import for the little that we need."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

Listener = Callable[[str, bool], object]  # given a message, and whether it is a warning


def to_stderr(message: str) -> None:
    """Nobody may be reading it any more, which is no reason to stop."""
    if sys.stderr:
        with suppress(OSError, ValueError):
            sys.stderr.write(f"{message}\n")
            sys.stderr.flush()


def warnings_to(receive: Callable[[str], object]) -> Listener:
    return lambda message, is_warning: is_warning and receive(message)


class Log:
    def __init__(self) -> None:
        self.listeners = [warnings_to(to_stderr)]

    def info(self, message: str, *values: object) -> None:
        self._tell(message % values if values else message, False)

    def warning(self, message: str, *values: object) -> None:
        self._tell(message % values if values else message, True)

    def exception(self, message: str) -> None:
        """A warning, followed by the traceback of the exception that is being handled."""
        self.warning(message)
        details = repr(sys.exc_info()[1])
        with suppress(ImportError, OSError):  # the disk may be what has failed
            from traceback import format_exc  # slow to import, and only a bug needs it

            details = format_exc().rstrip()
        self.info(details)

    @contextmanager
    def heard_by(self, *listeners: Listener) -> Iterator[None]:
        """By those alone."""
        before, self.listeners = self.listeners, list(listeners)
        try:
            yield
        finally:
            self.listeners = before

    def _tell(self, message: str, is_warning: bool) -> None:
        for listener in self.listeners:
            listener(message, is_warning)


log = Log()
