"""Runs in the guest, and prints the mode, the colours and the memory of /dev/fb1.

Given WIDTH and DEPTH, it first sets a picture of WIDTH by 200 pixels, which is panned within a larger buffer.
"""

import base64
import ctypes
import fcntl
import json
import os
import struct
import sys
import zlib

FBIOGET_VSCREENINFO, FBIOPUT_VSCREENINFO, FBIOGET_FSCREENINFO, FBIOGETCMAP = 0x4600, 0x4601, 0x4602, 0x4604
VARIABLE, ROWS = struct.Struct("40I"), 450

fd = os.open("/dev/fb1", os.O_RDWR)
mode = list(VARIABLE.unpack(fcntl.ioctl(fd, FBIOGET_VSCREENINFO, bytes(VARIABLE.size))))
if sys.argv[1:]:
    mode[:20] = [int(sys.argv[1]), 200, 400, ROWS, 24, 50, int(sys.argv[2])] + [0] * 13
    os.pwrite(fd, b"\x5a" * 400 * 4 * ROWS, 0)
    mode = VARIABLE.unpack(fcntl.ioctl(fd, FBIOPUT_VSCREENINFO, VARIABLE.pack(*mode)))
stride = struct.unpack_from("I", fcntl.ioctl(fd, FBIOGET_FSCREENINFO, bytes(80)), 48)[0]
ramps = [(ctypes.c_uint16 * 256)() for _ in range(3)]
fcntl.ioctl(fd, FBIOGETCMAP, struct.pack("IIPPPP", 0, 256, *map(ctypes.addressof, ramps), 0))
state = {
    "size": mode[:2],
    "offset": mode[4:6],
    "bits": mode[6],
    "stride": stride,
    "channels": [mode[8:10], mode[11:13], mode[14:16]],
    "colours": [[level >> 8 for level in levels] for levels in zip(*ramps, strict=True)],
    "memory": base64.b64encode(zlib.compress(os.pread(fd, stride * ROWS, 0), 1)).decode(),
}
print(json.dumps(state))
