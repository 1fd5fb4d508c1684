"""Gives back the memory that a burst of output took, once the output has paused."""

from wscons._console.consoles import Consoles
from wscons._console.virtual import VirtualConsole
from wscons._core import lib
from wscons._os.loop import Loop, Timer
from wscons._screen.fonts import Fonts

_BURST = 256 * 1024  # bytes of output; less leaves little to give back
_PAUSE = 1.0  # seconds, in which the recorder too has written out its backlog


def _compress_some(console: VirtualConsole) -> bool:
    return console.recent.compress_some() or lib.ws_history_compress_some(console.terminal.grid)


class Compaction:
    """Works in short steps, so that keys do not wait. When it is done it sets no timer, and the daemon sleeps."""

    def __init__(self, loop: Loop, consoles: Consoles, fonts: Fonts) -> None:
        self._consoles, self._fonts, self._timer = consoles, fonts, Timer(loop, self._step)
        self._since_compacting = self._since_looking = 0
        for console in consoles:
            console.on_public_output.append(self._count)

    def _count(self, _source: str, data: bytes) -> None:
        self._since_compacting += len(data)
        self._since_looking += len(data)
        if self._since_compacting >= _BURST and not self._timer.running:
            self._timer.start(_PAUSE)

    def _step(self) -> None:
        busy, self._since_looking = self._since_looking >= _BURST, 0
        if busy:
            self._timer.start(_PAUSE)
        elif any(map(_compress_some, self._consoles)):
            self._timer.start(0)
        else:
            self._since_compacting = 0
            self._fonts.close_fallbacks()
            lib.ws_trim_heap()
