"""Carries news of trouble from the recorder's threads to the daemon's."""

from collections import deque
from collections.abc import Callable


class Problems:
    def __init__(self, tell: Callable[[str], None]) -> None:
        self._tell = tell
        self._ongoing = set[str]()
        self._untold = deque[str](maxlen=8)
        self.last: str | None = None

    def begin(self, subject: str, message: str) -> None:
        """Nothing more is said about `subject` until it has ended."""
        self.last = message
        if subject not in self._ongoing:
            self._ongoing.add(subject)
            self._untold.append(message)

    def end(self, subject: str) -> None:
        self._ongoing.discard(subject)

    def deliver(self) -> None:
        while self._untold:
            self._tell(self._untold.popleft())
