"""What pyproject.toml cannot say: the cffi modules, and the two programs that are written in C."""

import os
import shlex
from pathlib import Path

from setuptools import setup
from setuptools.command.build_ext import build_ext


class BuildWithPrograms(build_ext):
    def run(self) -> None:
        super().run()
        self._build_program("early", "cext/deadman.c")
        self._build_program("guardian")

    def _build_program(self, name: str, *shared: str) -> None:
        sources = [*sorted(map(str, Path("cext", name).glob("*.c"))), *shared]
        flags = ["-std=gnu11", "-Os", "-D_FILE_OFFSET_BITS=64"]
        objects = self.compiler.compile(sources, f"{self.build_temp}/{name}", extra_postargs=flags)
        package = Path("daemon" if self.inplace else self.build_lib, "wscons")
        # Stripped, because the early recorder goes into the initramfs. Before glibc 2.34, timers were in librt.
        linking = [*shlex.split(os.environ.get("LDFLAGS", "")), "-s", "-Wl,--as-needed", "-lrt"]
        self.compiler.link_executable(objects, f"wscons-{name}", str(package), extra_postargs=linking)


setup(
    cffi_modules=[f"cext/build_{name}.py:builder" for name in ("core", "xkb", "fuse", "libinput")],
    cmdclass={"build_ext": BuildWithPrograms},
)
