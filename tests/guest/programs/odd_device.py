"""Runs in the guest: makes an input device whose name is Latin-1, until killed."""

import fcntl
import os
import signal
import struct

UI_SET_EVBIT, UI_SET_KEYBIT, UI_DEV_SETUP, UI_DEV_CREATE = 0x40045564, 0x40045565, 0x405C5503, 0x5501
EV_KEY, BTN_LEFT = 1, 0x110

fd = os.open("/dev/uinput", os.O_WRONLY)
fcntl.ioctl(fd, UI_SET_EVBIT, EV_KEY)
fcntl.ioctl(fd, UI_SET_KEYBIT, BTN_LEFT)
fcntl.ioctl(fd, UI_DEV_SETUP, struct.pack("4H80sI", 3, 1, 1, 1, b"Mouse \xae", 0))
fcntl.ioctl(fd, UI_DEV_CREATE)
signal.pause()
