"""Closes descriptors whose last close can sleep: a serial line that is draining, or whatever a client has sent."""

import os
import threading


def close_in_background(fd: int) -> None:
    try:
        threading.Thread(target=os.close, args=[fd], daemon=True).start()
    except RuntimeError:  # no thread is to be had
        os.close(fd)
