"""Keeps what is wrong with the recording, and tells the user once when that begins and once when it is over."""

import time
from collections import deque
from collections.abc import Callable

# What keeps output from the log directory, the worst first.
SPOOL, HANG, ARCHIVE = _FAILURES = "spool", "hang", "archive"
_RECOVERY = 2.0  # seconds without a failure before it counts as over, so that one that comes and goes is told once


class Problems:
    """Any thread may begin or end a problem. Only the event loop tells of it."""

    def __init__(self, tell: Callable[[str], None]) -> None:
        self._tell = tell
        self._untold = deque[str](maxlen=8)
        self._told_failures = set[str]()
        self._last_failure = 0.0
        self.ongoing = dict[str, str]()  # messages, by subject

    @property
    def failure(self) -> str | None:
        return next(filter(None, map(self.ongoing.get, _FAILURES)), None)

    @property
    def has_more_to_tell(self) -> bool:
        return bool(self.failure or self._told_failures or self._untold)

    def begin(self, subject: str, message: str, *, quietly: bool = False) -> None:
        is_news = message not in self._told_failures if subject in _FAILURES else subject not in self.ongoing
        self.ongoing[subject] = message
        if subject in _FAILURES:
            self._last_failure = time.monotonic()
        if is_news and not quietly:
            if subject in _FAILURES:
                self._told_failures.add(message)
            self._untold.append(message)

    def end(self, subject: str) -> None:
        self.ongoing.pop(subject, None)

    def tell_recovery(self, message: str) -> bool:
        """Only if a failure was told, and is over. Returns whether that is so."""
        if not self._told_failures or self.failure or time.monotonic() - self._last_failure < _RECOVERY:
            return False
        self._told_failures.clear()
        self._untold.append(message)
        return True

    def deliver(self) -> None:
        while self._untold:
            self._tell(self._untold.popleft())
