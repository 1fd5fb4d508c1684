"""Tests wait for conditions, never for a length of time."""

import time


def eventually(observe, accept=bool, timeout=20, pause=0.02):
    """Returns the first observation that is accepted; fails with the last one otherwise."""
    deadline = time.monotonic() + timeout
    while not accept(seen := observe()):
        if time.monotonic() > deadline:
            raise AssertionError(f"gave up after {timeout} s; last seen:\n{seen}")
        time.sleep(pause)
    return seen
