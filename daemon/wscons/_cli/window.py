"""The terminal that a command runs in."""

import os
import sys


def window_size() -> tuple[int, int]:
    """A serial line, or a pipe, has none."""
    cols, rows = os.get_terminal_size(1) if os.isatty(1) else (0, 0)
    return cols or 80, rows or 24


def show(text: str) -> None:
    sys.stdout.buffer.write(text.encode(sys.stdout.encoding, "replace"))
    sys.stdout.buffer.flush()
