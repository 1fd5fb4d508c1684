"""Runs in the guest: becomes the master of /dev/dri/card0, as a splash screen would, until it is killed."""

import fcntl
import os
import signal

DRM_IOCTL_SET_MASTER = 0x641E

fcntl.ioctl(os.open("/dev/dri/card0", os.O_RDWR), DRM_IOCTL_SET_MASTER)
with open("/run/holds-card", "w") as note:
    print(os.getpid(), file=note)
signal.pause()
