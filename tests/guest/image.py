"""What the guest boots: a cached Debian, with wheels built from this checkout installed in it."""

import hashlib
import os
import platform
import shutil
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

HERE = Path(__file__).parent
CHECKOUT = HERE.parents[1]


def run(*command):
    done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, text=True)
    if done.returncode:
        raise RuntimeError(f"{' '.join(map(str, command))} failed:\n{done.stdout[-3000:]}{done.stderr[-3000:]}")


def run_as_root(*command):
    run(*(["sudo"] if os.geteuid() else []), *command)


def cached_tree():
    """Debian without wscons. It is built anew when its recipe changes."""
    if platform.machine() != "x86_64":
        raise RuntimeError("the guest tests need an x86-64 Debian machine (elsewhere, run make test-quick)")
    recipe = [HERE / "build-image.sh", HERE / "agent.py", Path("/etc/os-release")]
    digest = hashlib.sha256(b"".join(file.read_bytes() for file in recipe)).hexdigest()[:12]
    tree = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "wscons" / f"tree-{digest}"
    if not tree.exists():
        tree.parent.mkdir(parents=True, exist_ok=True)
        run_as_root(HERE / "build-image.sh", tree)
    return tree


def build_disk(folder):
    """Leaves disk.img, vmlinuz, initrd.img and share/ there."""
    shutil.copytree(HERE / "programs", folder / "share" / "programs")
    shutil.copytree(CHECKOUT / "docs" / "examples", folder / "share" / "examples")
    with ThreadPoolExecutor() as pool:
        wheels = pool.submit(build_wheels, folder / "share" / "wheels")
        tree = cached_tree()
        wheels.result()
    run_as_root(HERE / "build-disk.sh", tree, folder)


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
