"""Lets a terminal that is a little behind catch up, by briefly not reading the console's writers."""

from collections.abc import Callable


class Throttle:
    def __init__(self) -> None:
        self.sources: list[Callable[[bool], None]] = []  # each is told whether to read
        self._holders: set[object] = set()

    def hold(self, holder: object, holding: bool) -> None:
        was_free = not self._holders
        (self._holders.add if holding else self._holders.discard)(holder)
        if was_free != (not self._holders):
            for set_reading in self.sources:
                set_reading(not self._holders)
