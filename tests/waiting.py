"""Tests wait for conditions, never for a length of time."""

import time


def eventually(observe, accept=bool, timeout=20, pause=0.02):
    """Returns the first observation that is accepted; fails with the last one otherwise."""
    deadline = time.monotonic() + timeout
    # `(1).__eq__(None)` is NotImplemented, which counts as true.
    while (verdict := accept(seen := observe())) is NotImplemented or not verdict:
        if time.monotonic() > deadline:
            raise AssertionError(f"gave up after {timeout} s; last seen:\n{seen}")
        time.sleep(pause)
    return seen
