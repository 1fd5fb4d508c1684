"""What the guest boots and installs: a cached Debian image, and wheels built from this checkout."""

import hashlib
import os
import platform
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

HERE = Path(__file__).parent
CHECKOUT = HERE.parents[1]


def run(*command):
    done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, text=True)
    if done.returncode:
        raise RuntimeError(f"{' '.join(map(str, command))} failed:\n{done.stdout[-3000:]}{done.stderr[-3000:]}")


def cached_image():
    """The folder that holds disk.img, vmlinuz and initrd.img. It is built anew when its recipe changes."""
    if platform.machine() != "x86_64":
        raise RuntimeError("the guest tests need an x86-64 Debian machine (elsewhere, run make test-quick)")
    recipe = [HERE / "build-image.sh", HERE / "agent.py", Path("/etc/os-release")]
    digest = hashlib.sha256(b"".join(file.read_bytes() for file in recipe)).hexdigest()[:12]
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "wscons"
    image = cache / f"guest-{digest}"
    if not image.exists():
        cache.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=cache) as scratch:
            built = Path(scratch, "image")
            built.mkdir()
            run(*(["sudo"] if os.geteuid() else []), HERE / "build-image.sh", built)
            built.rename(image)
    return image


def build_wheels(folder):
    """Builds the sdist, and from it wheels of wscons and its dependencies for Debian's Python, which the guest has."""
    with tempfile.TemporaryDirectory() as scratch:
        source = Path(scratch, "source")
        shutil.copytree(CHECKOUT, source, ignore=shutil.ignore_patterns(".*", "build", "*.so", "*.egg-info"))
        run(sys.executable, "-m", "build", "--sdist", "--no-isolation", "--outdir", scratch, source)
        (sdist,) = Path(scratch).glob("*.tar.gz")
        run(
            sys.executable,
            "-m",
            "pip",
            "--python",
            "/usr/bin/python3",
            "wheel",
            "--wheel-dir",
            folder,
            f"{sdist}[uinput]",
        )
