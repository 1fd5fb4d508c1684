"""Runs in the guest: prints the kernel's state of each VT whose number is an argument."""

import fcntl
import json
import os
import struct
import sys
import termios

KDGETMODE, KDGKBMODE, VT_GETMODE = 0x4B3B, 0x4B44, 0x5601


def state_of(number):
    def ask(request, layout):
        return struct.unpack_from(layout, fcntl.ioctl(fd, request, bytes(8)))[0]

    fd = os.open(f"/dev/tty{number}", os.O_RDWR | os.O_NOCTTY)
    # A line without its Enter counts as queued only outside canonical mode.
    before = termios.tcgetattr(fd)
    termios.tcsetattr(fd, termios.TCSANOW, [*before[:3], before[3] & ~termios.ICANON, *before[4:]])
    queued = ask(termios.FIONREAD, "i")
    termios.tcsetattr(fd, termios.TCSANOW, before)
    with open(f"/dev/vcs{number}", encoding="cp437") as screen:
        return {
            "screen": ["text", "graphics"][ask(KDGETMODE, "i")],
            "keyboard": ["raw", "xlate", "mediumraw", "unicode", "off"][ask(KDGKBMODE, "i")],
            "switching": ["auto", "process"][ask(VT_GETMODE, "b")],
            "queued": queued,
            "text": screen.read().strip(),
        }


print(json.dumps([state_of(number) for number in sys.argv[1:]]))
