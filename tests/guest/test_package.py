"""The Debian package, through three boots of a disk of its own. Each fixture follows the one before it."""

import re
import shutil
from contextlib import closing

import pytest

from tests.guest.guest import DAEMON, PASSWORD, PROMPT, Guest
from tests.guest.image import CHECKOUT, cached_packager, run, run_in_tree
from tests.guest.package import build_package_disk
from tests.packaging.reference import VERSION

DPKG_TIMEOUT = 300
SETTINGS = "mkdir -p /etc/wscons; echo 'consoles = 3' >/etc/wscons/wscons.toml"
TRACES = "find /etc /opt /run /usr /var/log -name '*wscons*' -not -path '/run/udev/*'"
STARTS_REBUILD = "Processing triggers for initramfs-tools"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("package")
    build_package_disk(folder)
    return folder


@pytest.fixture(scope="module")
def booted(folder):
    """The first release runs, with a setting, a recorded line, and a login that has a variable and a scrollback."""
    with closing(Guest(folder)) as machine:
        boot(machine)
        machine.learn_fonts()
        assert machine.attempt("command -v cc gcc") == (1, "")
        assert machine.run("/usr/local/bin/wscons --version") == "wscons 0.1.0"
        machine.run(f"{SETTINGS}; echo from the first release >/dev/console")
        log_in_afresh(machine)
        machine.type("x=0; seq 1000 1100\n")
        machine.see_last(f"1100\n{PROMPT}")
        yield machine


@pytest.fixture(scope="module")
def moved(booted):
    assert STARTS_REBUILD in booted.run("dpkg --install /share/wscons.deb", DPKG_TIMEOUT)
    return booted


@pytest.fixture(scope="module")
def upgraded(moved):
    moved.run("dpkg --install /share/newer.deb", DPKG_TIMEOUT)
    return moved


@pytest.fixture(scope="module")
def rebooted(upgraded):
    upgraded.power_off()
    boot(upgraded, initrd="packaged.img")
    return upgraded


@pytest.fixture(scope="module")
def purged(rebooted):
    """From a login on wscons, which the purge must not end before dpkg has finished."""
    log_in_afresh(rebooted)
    rebooted.type("su -lc 'dpkg -P wscons && touch /run/purged'\n")
    rebooted.see_last("Password:")
    rebooted.type(f"{PASSWORD}\n")
    rebooted.run("until [ -e /run/purged ]; do sleep 1; done", DPKG_TIMEOUT)
    return rebooted


@pytest.fixture(scope="module")
def plain(purged):
    purged.power_off()
    boot(purged)
    return purged


def boot(machine, **how):
    machine.boot("console=ttyS0 console=tty0 plymouth.enable=0 loglevel=1", **how)  # no message hides a prompt


def log_in_afresh(guest):
    """The old getty's prompt is wiped, or the test would type before the new one listens."""
    guest.run("systemctl stop wscons-getty@console && wscons reset")
    guest.see(without=["guest login:"])
    guest.run("systemctl start wscons-getty@console")
    guest.log_in()


def assert_all_survived(guest, count):
    """`count` is how often this has been called."""
    guest.see_last(PROMPT, "\n1100\n")
    guest.await_pause()
    guest.type("echo count $((++x))\n")
    guest.see_last(f"\ncount {count}\n{PROMPT}")
    assert len(guest.status()["consoles"]) == 3
    assert "\n1000\n" in guest.run("wscons dump --scrollback")
    assert "from the first release" in guest.run("wscons log --source system")


def test_lintian_misses_only_the_licence(folder, tmp_path):
    shutil.copy(folder / "share/wscons.deb", tmp_path)
    found = run_in_tree(cached_packager(), tmp_path, "lintian", "--fail-on=none", "wscons.deb")
    assert re.findall("(?m)^E: .*", found) == ["E: wscons: no-copyright-file"]


def test_the_package_has_every_file_of_the_service(folder):
    names = {line.split()[5].removeprefix("./") for line in run("dpkg", "-c", folder / "share/wscons.deb").splitlines()}
    places = {
        "systemd": "usr/lib/systemd/system",
        "udev": "usr/lib/udev/rules.d",
        "initramfs/initramfs-tools": "usr/share/initramfs-tools",
        "initramfs/dracut": "usr/lib/dracut/modules.d/90wscons",
        "include/sys": "usr/include/wscons/sys",
        "completions/bash": "usr/share/bash-completion/completions",
        "completions/zsh": "usr/share/zsh/vendor-completions",
        "completions/fish": "usr/share/fish/vendor_completions.d",
        "daemon/wscons/_terminfo/w": "usr/share/terminfo/w",
    }
    for source, place in places.items():
        files = [path for path in (CHECKOUT / source).rglob("*") if path.is_file()]
        assert names >= {f"{place}/{path.relative_to(CHECKOUT / source)}" for path in files}
    assert names >= {f"usr/share/man/man{page.suffix[1]}/{page.name}.gz" for page in CHECKOUT.glob("man/*")}
    assert "usr/lib/python3/dist-packages/wscons/_native.abi3.so" in names


def test_the_package_is_tied_to_no_version_of_python(folder):
    depends = run("dpkg-deb", "--field", folder / "share/wscons.deb", "Depends")
    assert not re.search(r"python3(\.\d|(:any)? \(<)", depends)
    assert all(f"python3-{name}" in depends for name in ("cffi", "evdev", "freetype", "pyroute2", "serial"))


def test_a_move_from_make_install_keeps_the_login(moved):
    assert moved.run("wscons --version") == f"wscons {VERSION}"
    assert "/usr/bin/wsconsd" in moved.run(f"cat /proc/{DAEMON}/cmdline")
    assert (
        moved.run("find /opt /usr/local /etc/terminfo -name '*wscons*'; find /etc/systemd -xtype l -name 'ws*'") == ""
    )
    assert moved.run("systemctl is-enabled wsconsd wscons-device").split() == ["enabled"] * 2
    assert_all_survived(moved, 1)


def test_an_upgrade_keeps_the_login(upgraded):
    assert "PACKAGE=newer" in upgraded.run(f"cat /proc/{DAEMON}/environ")
    assert_all_survived(upgraded, 2)


def test_a_new_python_restarts_the_daemon(upgraded):
    before = upgraded.run(f"echo {DAEMON}")
    upgraded.run("dpkg-trigger --no-await /usr/bin/python3 && dpkg --triggers-only --pending", DPKG_TIMEOUT)
    assert upgraded.run(f"echo {DAEMON}") not in (before, "0")
    assert_all_survived(upgraded, 3)


def test_the_next_boot_is_recorded_from_the_initramfs(rebooted):
    rebooted.see_last("guest login:", "guest pts/")
    assert "Begin: Mounting root file system" in rebooted.run("wscons log")
    assert "from the first release" in rebooted.run("wscons log --boot -1")
    findings = rebooted.attempt("wscons doctor")[1]
    assert "the early recorder has run since the initramfs" in findings
    assert "/dev/wscons takes the historical ioctls" in findings
    assert not re.search("(?m)^problem", findings), findings


def test_a_purge_gives_the_screen_back_and_leaves_nothing(purged):
    purged.wait(
        "systemctl list-units --type=service --state=active,activating,deactivating --no-legend '*wscons*'", "".__eq__
    )
    purged.wait(TRACES, "".__eq__)
    assert not re.search("reception is disabled|Failed with result", purged.run("journalctl -b -u wsconsd"))
    purged.use_kernel_console()


def test_the_purged_machine_boots_to_the_kernels_getty(plain):
    plain.see_kernels("guest tty1", "guest login:")
    assert plain.run(f"systemctl --failed --no-legend; {TRACES}") == ""


def test_an_installation_waits_to_be_started_and_keeps_the_kernels_login(plain):
    plain.restart_kernel_getty()
    plain.log_in(reader=plain.kernel_reader)
    said = plain.run(f"{SETTINGS}; dpkg --install /share/wscons.deb", DPKG_TIMEOUT)
    assert "systemctl start wsconsd" in said
    assert STARTS_REBUILD in said
    assert plain.attempt("systemctl is-enabled wsconsd; systemctl is-active wsconsd")[1] == "enabled\ninactive"

    plain.run("systemctl start wsconsd")
    plain.await_pause()
    plain.log_in()
    assert len(plain.status()["consoles"]) == 3

    plain.run("dpkg --remove wscons && test -s /etc/wscons/wscons.toml && ls /var/log/wscons/*", DPKG_TIMEOUT)
    plain.wait_for_vt(1)
    plain.type("echo $((6 * 7))\n")
    plain.see_last(f"\n42\n{PROMPT}", reader=plain.kernel_reader)
