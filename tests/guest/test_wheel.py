"""The one wheel, installed with pipx on Debians that have no compiler. These tests use the guests' trees, unbooted."""

import re
import sys

import pytest

from tests.guest.image import CHECKOUT, DEBIAN_12, DEBIAN_13, cached_tree, run, run_in_tree

BOOT = """\
[    0.000000] Linux version 6.12.0 (gcc) #1 SMP
[    1.500000] Kernel panic - not syncing: VFS: Unable to mount root fs on unknown-block(0,0)
"""
INSTALL = """
! command -v cc gcc || exit 1
export PIP_NO_INDEX=1 PIP_FIND_LINKS=/tmp/packages
/opt/wscons/bin/pip install --quiet --target tools pipx
PYTHONPATH=tools python3 -m pipx install packages/wscons-*.whl
"""


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    run("make", "-C", CHECKOUT, "wheel", f"DIST={folder}")
    (built,) = folder.iterdir()
    return built


def test_the_wheel_is_for_every_python_from_3_11_on_any_linux(wheel):
    assert re.fullmatch(r"wscons-[\d.]+-cp311-abi3-manylinux_\w+\.whl", wheel.name)


@pytest.mark.parametrize("debian", [DEBIAN_12, DEBIAN_13], ids=lambda debian: debian.python)
def test_pipx_gives_the_commands(wheel, debian, tmp_path):
    def shell(script):
        return run_in_tree(cached_tree(debian), tmp_path, "sh", "-ec", f"PATH=$HOME/.local/bin:$PATH; {script}")

    only_wheels = ["--only-binary=:all:", "--python-version", debian.python]
    run(sys.executable, "-m", "pip", "download", *only_wheels, "--dest", tmp_path / "packages", wheel, "pipx", "pip")
    (tmp_path / "boot.log").write_text(BOOT)
    assert f"Python {debian.python}." in shell(INSTALL)

    assert "Linux version 6.12.0" in shell("wscons log boot.log")
    assert "The kernel panicked" in shell("wscons report boot.log")
    assert "Unable to mount root fs" in shell("wscons render boot.log")
    assert "Unable to mount root fs" in shell(
        "wscons record --log-dir board -- cat boot.log >&2; wscons log --log-dir board"
    )
    assert "42" in shell("wsconsd --display memory:640x400 -- sh -c 'echo $((6 * 7)); wscons dump >screen'; cat screen")
