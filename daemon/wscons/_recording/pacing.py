"""The times at which events are played."""

from collections.abc import Iterable, Iterator

from wscons._recording.playback import Event
from wscons._recording.records import SECOND, Output


def paced(events: Iterable[Event], speed: float, idle_limit: float | None) -> Iterator[tuple[float, Event]]:
    """In seconds from the first output. A pause is cut to `idle_limit` before `speed` divides it."""
    elapsed, previous = 0.0, None
    for event in events:
        if previous is not None:
            pause = (event.time - previous) / SECOND
            elapsed += (pause if idle_limit is None else min(pause, idle_limit)) / speed
        if previous is not None or isinstance(event, Output):
            previous = event.time
        yield elapsed, event
