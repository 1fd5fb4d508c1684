"""A terminal that the console is redirected to."""

import os
from collections.abc import Callable

from wscons._channel import Channel
from wscons._console.ttys import Device
from wscons._loop import Loop

BACKLOG_LIMIT = 1024 * 1024


class TtyTarget:
    """Never makes a writer wait: once its backlog is full it skips output, and later says how much."""

    def __init__(
        self,
        loop: Loop,
        fd: int,
        *,
        takes_input: bool,
        on_input: Callable[[bytes], None],
        on_gone: Callable[["TtyTarget"], None],
    ) -> None:
        self.device, self.takes_input = Device.at(fd), takes_input
        self.name = os.readlink(f"/proc/self/fd/{fd}")
        self._fd, self._on_input, self._on_gone = fd, on_input, on_gone
        self._skipped = 0
        self._channel = Channel(
            loop, fd, on_readable=self._read, on_broken=lambda: on_gone(self), on_drained=self._caught_up
        )
        self.set_on_top(False)

    def set_on_top(self, on_top: bool) -> None:
        self._channel.set_reading(on_top and self.takes_input)

    def write(self, data: bytes) -> None:
        if self._skipped or len(self._channel.backlog) >= BACKLOG_LIMIT:
            self._skipped += len(data)
        else:
            self._channel.write(data)

    def close(self) -> bytes:
        """Returns the output that it never took."""
        self._channel.forget()
        os.close(self._fd)
        return bytes(self._channel.backlog) + self._take_skip_marker()

    def _take_skip_marker(self) -> bytes:
        skipped, self._skipped = self._skipped, 0
        return f"\r\n[wscons: skipped {skipped} bytes that {self.name} was too slow for]\r\n".encode() * bool(skipped)

    def _caught_up(self) -> None:
        self._channel.write(self._take_skip_marker())

    def _read(self) -> None:
        try:
            data = os.read(self._fd, 4096)
        except BlockingIOError:
            return
        except OSError:
            self._on_gone(self)
            return
        self._on_input(data)
