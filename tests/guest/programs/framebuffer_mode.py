"""Runs in the guest: sets /dev/fb1 to DEPTH bits, 330x200 pixels panned within a larger buffer, and describes it."""

import fcntl
import json
import os
import struct
import sys

FBIOGET_VSCREENINFO, FBIOPUT_VSCREENINFO, FBIOGET_FSCREENINFO = 0x4600, 0x4601, 0x4602
VARIABLE = struct.Struct("40I")

fd = os.open("/dev/fb1", os.O_RDWR)
mode = list(VARIABLE.unpack(fcntl.ioctl(fd, FBIOGET_VSCREENINFO, bytes(VARIABLE.size))))
mode[:20] = [330, 200, 400, 300, 24, 50, int(sys.argv[1])] + [0] * 13
mode = VARIABLE.unpack(fcntl.ioctl(fd, FBIOPUT_VSCREENINFO, VARIABLE.pack(*mode)))
stride = struct.unpack_from("I", fcntl.ioctl(fd, FBIOGET_FSCREENINFO, bytes(80)), 48)[0]
os.write(fd, b"\x5a" * stride * 300)
print(json.dumps({"offset": mode[4:6], "stride": stride, "channels": [mode[8:10], mode[11:13], mode[14:16]]}))
