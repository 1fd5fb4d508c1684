"""The disk on which the Debian package is tested, and the packages that the guest finds in /share."""

import re
import shutil
import subprocess
from concurrent.futures import ThreadPoolExecutor

from tests.guest.image import CHECKOUT, HERE, build_wheels, cached_tree, run, run_as_root

RELEASED = "49ef66c"  # 0.1.0


def _build_released(folder):
    """Leaves there the first release's checkout, and its wheels in wheels/."""
    git = ["git", "-C", CHECKOUT]
    if subprocess.run([*git, "cat-file", "-e", RELEASED], capture_output=True).returncode:
        subprocess.run([*git, "fetch", "--unshallow"], capture_output=True)  # a CI's clone is often shallow
    archive = subprocess.run([*git, "archive", RELEASED], capture_output=True)
    if archive.returncode:
        raise RuntimeError(f"this test needs commit {RELEASED}, so it needs a git clone with the whole history")
    folder.mkdir()
    subprocess.run(["tar", "-xC", folder], input=archive.stdout, check=True)
    build_wheels(folder / "wheels", checkout=folder)


def _make_newer(package, newer):
    """The same package with a later version, and a daemon's unit that can be told from the first's."""
    tree = newer.with_suffix("")
    run("dpkg-deb", "--raw-extract", package, tree)
    control, unit = tree / "DEBIAN/control", tree / "usr/lib/systemd/system/wsconsd.service"
    control.write_text(re.sub("(?m)^Version: .*", r"\g<0>+newer", control.read_text()))
    unit.write_text(unit.read_text().replace("[Service]\n", "[Service]\nEnvironment=PACKAGE=newer\n"))
    run("dpkg-deb", "--root-owner-group", "-Znone", "--build", tree, newer)
    shutil.rmtree(tree)


def build_package_disk(folder):
    """Leaves there what build-package-disk.sh does, and wscons.deb and newer.deb in share/."""
    share = folder / "share"
    with ThreadPoolExecutor() as pool:
        released = pool.submit(_build_released, folder / "released")
        run("make", "-C", CHECKOUT, "deb", f"DIST={share}")
        released.result()
    (package,) = share.glob("*.deb")
    _make_newer(package.rename(share / "wscons.deb"), share / "newer.deb")
    run_as_root(HERE / "build-package-disk.sh", cached_tree(), folder)
