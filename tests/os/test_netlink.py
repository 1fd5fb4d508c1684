import struct

import pytest

from wscons._os.netlink import properties_of

BODY = b"ACTION=add\0SUBSYSTEM=input\0DEVNAME=input/event3\0NAME=\xff=b\0"
# The magic number, the header's size, where the properties are, and four hashes, which may hold any byte.
UDEVS_HEADER = b"libudev\0\xfe\xed\xca\xfe" + struct.pack("III", 40, 40, len(BODY)) + b"\xc1=\0H" * 4


@pytest.mark.parametrize("start", [b"add@/devices/a=b\0", UDEVS_HEADER], ids=["kernel", "udev"])
def test_a_uevents_properties_are_read(start):
    wanted = {"ACTION": "add", "SUBSYSTEM": "input", "DEVNAME": "input/event3", "NAME": "\ufffd=b"}
    assert properties_of(start + BODY) == wanted
