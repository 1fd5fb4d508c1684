"""Runs in the guest: asks the terminal argv[1] for its size, as systemd does, and prints the answer."""

import os
import sys
import termios
import tty

fd = os.open(sys.argv[1], os.O_RDWR | os.O_NOCTTY)
before = termios.tcgetattr(fd)
tty.setcbreak(fd)
os.write(fd, b"\x1b7\x1b[32766;32766H\x1b[6n\x1b8")
answer = b""
while not answer.endswith(b"R"):
    answer += os.read(fd, 100)
termios.tcsetattr(fd, termios.TCSANOW, before)
print(answer[2:-1].decode())
