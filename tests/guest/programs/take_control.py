"""Runs in the guest: does to VT 8 what logind does for a compositor, and undoes it when it is terminated."""

import fcntl
import os
import signal
import struct

VT_SETMODE, KDSETMODE, KDSKBMODE, K_UNICODE = 0x5602, 0x4B3A, 0x4B45, 3

signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGTERM])
vt = os.open("/dev/tty8", os.O_RDWR | os.O_NOCTTY)
fcntl.ioctl(vt, VT_SETMODE, struct.pack("bbhhh", 1, 0, signal.SIGRTMIN, signal.SIGRTMIN + 1, 0))
print("taken", flush=True)
signal.sigwait([signal.SIGTERM])
fcntl.ioctl(vt, KDSETMODE, 0)
fcntl.ioctl(vt, KDSKBMODE, K_UNICODE)
fcntl.ioctl(vt, VT_SETMODE, bytes(8))
