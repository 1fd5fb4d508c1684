"""A machine that has the Debian package, and the move to the package. tests/guest/test_package.py has the real one."""

import pytest

from tests.packaging.trees import snapshot, write
from tests.running import complaint, run
from wscons._install.destination import PACKAGED_UNIT, Destination
from wscons._install.installation import install_files
from wscons._install.migration import migrate
from wscons._install.receipt import File

UNIT = "/usr/local/lib/systemd/system/wsconsd.service"
SHARED_WITH_PACKAGE = "/usr/lib/dracut/modules.d/90wscons/module-setup.sh"


@pytest.fixture
def dest(tmp_path):
    """After `make install`, and after dpkg has unpacked the package."""
    dest = Destination(tmp_path)
    files = dict.fromkeys([UNIT, SHARED_WITH_PACKAGE, "/opt/w/bin/wsconsd"], File(b"installed"))
    install_files(dest, None, files, "/opt/w")
    write(tmp_path, "etc/systemd/system/multi-user.target.wants/wsconsd.service", f"-> {UNIT}")
    write(tmp_path, PACKAGED_UNIT[1:], "packaged")
    return dest


def files_after_migrating(dest):
    said = "\n".join(migrate(dest, {PACKAGED_UNIT, SHARED_WITH_PACKAGE}))
    files = {f"/{name}" for name, (_, content) in snapshot(dest.root).items() if content}
    return files - {PACKAGED_UNIT}, said


@pytest.mark.parametrize("packaged", ["installed", "another version"])
def test_only_the_packages_files_and_the_users_stay(dest, packaged):
    dest.path(SHARED_WITH_PACKAGE).write_text(packaged)
    own = ["/etc/wscons/wscons.toml", "/var/log/wscons/1", "/etc/systemd/system/wsconsd.service.d/my.conf"]
    for name in own:
        write(dest.root, name[1:], "mine")
    assert files_after_migrating(dest)[0] == {SHARED_WITH_PACKAGE, *own}
    assert files_after_migrating(dest) == ({SHARED_WITH_PACKAGE, *own}, "")


def test_an_edited_unit_is_set_aside(dest):
    dest.path(UNIT).write_text("edited")
    files, said = files_after_migrating(dest)
    assert files == {SHARED_WITH_PACKAGE, f"/var/backups/wscons{UNIT}"}
    assert dest.path(f"/var/backups/wscons{UNIT}").read_text() == "edited"
    assert f"You had edited {UNIT}" in said


@pytest.mark.parametrize("override", ["wsconsd.service", "wsconsd.service.d/my.conf"])
def test_an_environment_that_an_override_runs_is_kept(dest, override):
    write(dest.root, f"etc/systemd/system/{override}", "ExecStart=/opt/w/bin/wsconsd")
    files, said = files_after_migrating(dest)
    assert "/opt/w/bin/wsconsd" in files
    assert f"Keeping /opt/w, because /etc/systemd/system/{override} uses it" in said


@pytest.mark.parametrize("command", ["install", "uninstall"])
def test_a_packaged_machine_is_left_to_apt(tmp_path, command):
    write(tmp_path, PACKAGED_UNIT[1:], "packaged")
    before = snapshot(tmp_path)
    assert "apt remove wscons" in complaint(run("wscons", command, "--destdir", tmp_path))
    assert snapshot(tmp_path) == before
