"""Runs in the guest: takes VT 7 and the display as a display manager's server does, until it is terminated."""

import fcntl
import os
import signal
import struct

VT_ACTIVATE, VT_WAITACTIVE, VT_SETMODE, KDSETMODE, DRM_SET_MASTER = 0x5606, 0x5607, 0x5602, 0x4B3A, 0x641E

signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGTERM])
vt = os.open("/dev/tty7", os.O_RDWR | os.O_NOCTTY)
fcntl.ioctl(vt, VT_ACTIVATE, 7)
fcntl.ioctl(vt, VT_WAITACTIVE, 7)
fcntl.ioctl(vt, VT_SETMODE, struct.pack("bbhhh", 1, 0, signal.SIGUSR1, signal.SIGUSR1, 0))
fcntl.ioctl(vt, KDSETMODE, 1)
card = os.open("/dev/dri/card0", os.O_RDWR)
fcntl.ioctl(card, DRM_SET_MASTER)
print("I have the display", flush=True)
signal.sigwait([signal.SIGTERM])
os.close(card)
fcntl.ioctl(vt, KDSETMODE, 0)
fcntl.ioctl(vt, VT_SETMODE, bytes(8))
