"""Reads a pty on standard input and parses it, with no event loop and no drawing: the most that the daemon could do."""

import os
from contextlib import suppress

from tests.bench.parsing import new_stream

with suppress(OSError):
    new_stream().feed_all(iter(lambda: os.read(0, 16384), b""), lambda _: None)
