"""Reads the kernel's messages from /dev/kmsg, beginning with the oldest."""

import os
import re
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from wscons._errors import UserError, cause
from wscons._logfile.records import kernel_line
from wscons._os.loop import READABLE, Loop
from wscons._os.textfiles import read_text

_TIME_SLICE = 0.004
_ESCAPED = re.compile(rb"\\x(0a|09|5c|[89a-f][0-9a-f])")  # other controls stay spelt out, and harmless
_CRITICAL = 2


class Message(NamedTuple):
    sequence: int
    level: int
    microseconds: int
    text: bytes

    @classmethod
    def parse(cls, record: bytes) -> "Message":
        header, _, body = record.partition(b";")
        priority, sequence, microseconds = map(int, header.split(b",")[:3])
        text = _ESCAPED.sub(lambda match: bytes.fromhex(match[1].decode()), body.partition(b"\n")[0])
        return cls(sequence, priority & 7, microseconds, text)

    @property
    def line(self) -> bytes:
        return kernel_line(self.microseconds, self.text)


def console_level() -> int:
    """Messages of this level and above are kept off consoles."""
    with suppress(OSError):
        if Path("/sys/module/printk/parameters/ignore_loglevel").read_text().strip() == "Y":
            return 8
    return int(Path("/proc/sys/kernel/printk").read_text().split()[0])


class KernelLog:
    """`on_messages` gets each message with whether the console should show it."""

    def __init__(self, loop: Loop, on_messages: Callable[[list[tuple[Message, bool]]], None]) -> None:
        self._loop, self._on_messages = loop, on_messages
        self._expected = 0
        try:
            self._fd = os.open("/dev/kmsg", os.O_RDONLY | os.O_NONBLOCK)
        except OSError as error:
            is_off = read_text(Path("/proc/sys/kernel/printk_devkmsg")).strip() == "off"  # even for root
            cure = "boot without printk.devkmsg=off" if is_off else "run as root"
            raise UserError(f"cannot read /dev/kmsg: {cause(error)}", f"{cure}, or leave out --capture") from None
        loop.watch(self._fd, READABLE, lambda _: self.read())

    def read(self, time_slice: float = _TIME_SLICE) -> None:
        if messages := list(self._messages(time.monotonic() + time_slice)):
            level = console_level()
            self._on_messages([(message, message.level < level) for message in messages])

    def close(self) -> None:
        self._loop.forget(self._fd)
        os.close(self._fd)

    def _messages(self, deadline: float) -> Iterator[Message]:
        while time.monotonic() < deadline:
            try:
                message = Message.parse(os.read(self._fd, 8192))
            except BrokenPipeError:
                continue  # an overrun: the next read gives the oldest message left, and its number tells the rest
            except BlockingIOError:
                return
            if lost := message.sequence - self._expected:
                text = b"wscons: the kernel overwrote %d messages before they could be read" % lost
                yield Message(message.sequence - 1, _CRITICAL, message.microseconds, text)
            self._expected = message.sequence + 1
            yield message
