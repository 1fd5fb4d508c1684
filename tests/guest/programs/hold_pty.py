"""Runs in the guest: links argv[1] to a new pty's slave, and copies what arrives to argv[1].log until killed."""

import os
import sys

master, slave = os.openpty()
with open(f"{sys.argv[1]}.log", "wb", buffering=0) as log:
    os.symlink(os.ttyname(slave), sys.argv[1])
    while True:
        log.write(os.read(master, 65536))
