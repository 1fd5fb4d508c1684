"""Runs in the guest: rings the bell on the terminal argv[1] until the speaker has sounded and stopped again."""

import fcntl
import os
import sys
import time

EVIOCGSND, TONE = 0x8001451A, 1 << 2

speaker = os.open("/dev/input/by-path/platform-pcspkr-event-spkr", os.O_RDONLY)
terminal = os.open(sys.argv[1], os.O_WRONLY | os.O_NOCTTY)


def is_sounding():
    time.sleep(0.01)
    return fcntl.ioctl(speaker, EVIOCGSND, bytes(1))[0] & TONE


assert not is_sounding()
while not is_sounding():
    os.write(terminal, b"\a")
while is_sounding():
    pass
