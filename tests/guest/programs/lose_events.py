"""Runs in the guest: holds Shift and a key, and lets go of them while the daemon, whose pid is argv[1], cannot read."""

import os
import signal
import sys
import time
from pathlib import Path

import uinput

daemon = int(sys.argv[1])
with uinput.Device([uinput.KEY_A, uinput.KEY_LEFTSHIFT, uinput.KEY_F24], "lossy") as keyboard:
    print("plugged in", flush=True)
    while not Path("/run/press").exists():
        time.sleep(0.05)
    keyboard.emit(uinput.KEY_LEFTSHIFT, 1)
    keyboard.emit(uinput.KEY_A, 1)
    while not Path("/run/release").exists():
        time.sleep(0.05)
    os.kill(daemon, signal.SIGSTOP)
    keyboard.emit(uinput.KEY_A, 0)
    keyboard.emit(uinput.KEY_LEFTSHIFT, 0)
    for _ in range(200):  # far more than the kernel queues
        keyboard.emit_click(uinput.KEY_F24)
    os.kill(daemon, signal.SIGCONT)
    Path("/run/release").unlink()
    signal.pause()
