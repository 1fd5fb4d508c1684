"""Runs in the guest: runs `wscons attach` on a pty, waits until it shows argv[1], types argv[2] and detaches."""

import os
import pty
import sys
import termios

pid, window = pty.fork()
if pid == 0:
    termios.tcsetwinsize(0, (48, 128))
    os.execvp("wscons", ["wscons", "attach"])
shown = b""
while sys.argv[1].encode() not in shown:
    shown += os.read(window, 65536)
os.write(window, sys.argv[2].encode() + b"\r\x1d")
while b"detached" not in shown:
    shown += os.read(window, 65536)
