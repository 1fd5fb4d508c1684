"""What the guest boots: a cached Debian, with wheels built from this checkout installed in it."""

import fcntl
import hashlib
import os
import platform
import shutil
import subprocess
import sys
import tarfile
import tempfile
import tomllib
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

HERE = Path(__file__).parent
CHECKOUT = HERE.parents[1]
CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "wscons"


class Debian(NamedTuple):
    suite: str
    python: str


DEBIAN_12, DEBIAN_13 = Debian("bookworm", "3.11"), Debian("trixie", "3.13")


def run(*command):
    done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, text=True)
    if done.returncode:
        raise RuntimeError(f"{' '.join(map(str, command))} failed:\n{done.stdout[-3000:]}{done.stderr[-3000:]}")
    return done.stdout


def run_as_root(*command):
    return run(*(["sudo"] if os.geteuid() else []), *command)


def cached(name, recipe, build):
    """The folder that `build(path)` makes. It is made again when the recipe, a list of byte strings, changes.

    Checkouts share the cache: one builds while the others wait, and the folder gets its name only when complete.
    """
    folder = CACHE / f"{name}-{hashlib.sha256(repr(recipe).encode()).hexdigest()[:12]}"
    CACHE.mkdir(parents=True, exist_ok=True)
    with open(f"{folder}.lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not folder.exists():
            unfinished = Path(f"{folder}.new")
            if unfinished.exists():
                run_as_root("rm", "-rf", "--one-file-system", unfinished)
            build(unfinished)
            unfinished.rename(folder)
    return folder


def run_in_tree(tree, folder, *command):
    return run_as_root(HERE / "run-in-tree.sh", tree, folder, *command)


def _cached_debian(name, debian, script, *inputs):
    recipe = [(HERE / "bootstrap.sh").read_bytes(), (HERE / script).read_bytes(), *inputs]
    return cached(f"{debian.suite}-{name}", recipe, lambda root: run_as_root(HERE / script, root, debian.suite))


def cached_tree(debian=DEBIAN_13):
    """A bootable Debian without wscons."""
    if platform.machine() != "x86_64":
        raise RuntimeError("the guest tests need an x86-64 Debian machine (elsewhere, run make test)")
    return _cached_debian("tree", debian, "build-image.sh", (HERE / "agent.py").read_bytes())


def cached_packager():
    """A Debian 13 with what debian/control asks for to build the package."""
    source_paragraph = (CHECKOUT / "debian/control").read_bytes().partition(b"\n\n")[0]
    return _cached_debian("packager", DEBIAN_13, "build-packager.sh", source_paragraph)


def _cached_compiler(debian):
    return _cached_debian("compiler", debian, "build-compiler.sh")


def _pip_wheel(debian, folder, *requirements):
    """Finds every package in the folder's packages/, and leaves the wheels in its wheels/."""
    pip = ["/opt/build/bin/pip", "wheel", "--no-cache-dir", "--no-index", "--find-links", "packages"]
    run_in_tree(_cached_compiler(debian), folder, *pip, "--wheel-dir", "wheels", *requirements)


def _cached_dependencies(debian):
    """Has wheels/, with all that is needed to build and to run wscons on that Debian."""
    pyproject = tomllib.loads((CHECKOUT / "pyproject.toml").read_text())
    project = pyproject["project"]
    to_build = [*pyproject["build-system"]["requires"], "wheel"]  # python-uinput's build asks for wheel
    wanted = to_build + project["dependencies"] + project["optional-dependencies"]["uinput"]
    compiler = _cached_compiler(debian)

    def build(folder):
        # This machine's pip fetches, because only it knows the way to the index. It picks wheels for its own Python.
        download = [sys.executable, "-m", "pip", "download", "--dest", folder / "packages"]
        run(*download, *wanted)
        versions = ["==".join(wheel.name.split("-")[:2]) for wheel in (folder / "packages").glob("*.whl")]
        run(*download, "--no-deps", "--python-version", debian.python, *versions)
        _pip_wheel(debian, folder, *wanted)

    return cached(f"{debian.suite}-dependencies", [compiler.name.encode(), *map(str.encode, wanted)], build)


def _build_sdist(folder, checkout):
    source = folder / "source"
    shutil.copytree(checkout, source, ignore=shutil.ignore_patterns(".*", "build", "dist", "*.so", "*.egg-info"))
    run(sys.executable, "-m", "build", "--sdist", "--no-isolation", "--outdir", folder, source)
    (sdist,) = folder.glob("*.tar.gz")
    return sdist


def _files_that_are_built(sdist):
    """Names and contents. The archive itself has times in it, and so differs at every build."""
    with tarfile.open(sdist) as archive:
        return [
            member.name.encode() + b"\0" + archive.extractfile(member).read()
            for member in archive
            if member.isfile() and Path(member.name).parts[1] not in ("tests", "docs")
        ]


def build_wheels(folder, debian=DEBIAN_13, checkout=CHECKOUT):
    """Leaves there the wheels of wscons, built from the sdist of this checkout or another, and of its dependencies."""
    dependencies = _cached_dependencies(debian)
    with tempfile.TemporaryDirectory() as scratch:
        sdist = _build_sdist(Path(scratch), checkout)

        def build(work):
            shutil.copytree(dependencies / "wheels", work / "packages")
            shutil.copy(sdist, work)
            _pip_wheel(debian, work, f"./{sdist.name}[uinput]")
            shutil.rmtree(work / "packages")

        built = cached(f"{debian.suite}-wheels", [dependencies.name.encode(), *_files_that_are_built(sdist)], build)
    shutil.copytree(built / "wheels", folder)


def build_disk(folder, debian=DEBIAN_13, *, variants=False):
    """Leaves disk.img, vmlinuz, initrd.img and share/ there, and with `variants` more initramfs images."""
    shutil.copytree(HERE / "programs", folder / "share" / "programs")
    shutil.copytree(CHECKOUT / "docs" / "examples", folder / "share" / "examples")
    with ThreadPoolExecutor() as pool:
        wheels = pool.submit(build_wheels, folder / "share" / "wheels", debian)
        tree = cached_tree(debian)
        wheels.result()
    run_as_root(HERE / "build-disk.sh", tree, folder, *["variants"] * variants)
