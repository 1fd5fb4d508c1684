"""The cffi build of wscons._native. setup.py runs it from the project's root."""

import re
import runpy
from pathlib import Path

from cffi import FFI

CEXT = Path("cext")
GENERATED = Path("build/generated")
HEADERS = ["grid.h", "rectangles.h", "scanner.h", "pump.h", "sixel.h", "pixels.h", "blitter.h"]
HEADERS += ["kms.h", "deadman.h", "heap.h", "termbits.h", "switches.h"]
SYSTEM_HEADERS = ["termios.h", "sys/inotify.h", "sys/ioctl.h", "sys/mman.h", "sys/timerfd.h"]
SYSTEM_HEADERS += ["linux/fb.h", "linux/kd.h", "linux/vt.h", "linux/netlink.h"]

runpy.run_path(str(CEXT / "widths.py"))["write_header"](GENERATED)

builder = FFI()
for header in HEADERS:
    text = re.sub(r"^(#define \w+) .*", r"\1 ...", (CEXT / header).read_text(), flags=re.MULTILINE)
    builder.cdef(re.sub(r"^#(?!define).*", "", text, flags=re.MULTILINE))
builder.cdef((CEXT / "linux.cdef").read_text())
builder.set_source(
    "wscons._native",
    "".join(f"#include <{header}>\n" for header in SYSTEM_HEADERS + HEADERS),
    sources=sorted(map(str, CEXT.glob("*.c"))),
    depends=sorted(map(str, CEXT.glob("*.h"))),
    include_dirs=[str(CEXT), str(GENERATED)],
    extra_compile_args=["-std=gnu11", "-O3", "-fvisibility=hidden"],
)
