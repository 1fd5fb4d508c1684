"""`wscons doctor`, on a tree that stands for a machine."""

import json
import os
import shutil
import signal
import struct
import subprocess
import sys

import pytest

from wscons._cli.doctor import examine
from wscons._device import libfuse
from wscons._doctor import setup
from wscons._doctor.host import Host
from wscons._input import libinput

CONFIG, OPTIONS = "etc/wscons/wscons.toml", "etc/default/wscons"
ENABLED = "etc/systemd/system/multi-user.target.wants/wsconsd.service"
DEVICE_ENABLED = "etc/systemd/system/multi-user.target.wants/wscons-device.service"
SETTINGS = 'font = "builtin"\nlayout = "us"\nfallback-font = []\n'
FILES = {
    CONFIG: SETTINGS,
    "etc/group": "root:x:0:",
    "proc/cmdline": "quiet",
    "proc/self/stat": "",
    "proc/self/wchan": "",
    "sys/class/drm/card0/dev": "226:0",
    "sys/class/drm/card1/dev": "226:1",
    "sys/class/drm/card1-eDP-1/status": "connected\n",
    "sys/class/drm/card1-eDP-1/modes": "3840x2160\n1920x1080\n",
    "sys/class/drm/card1-HDMI-A-1/status": "disconnected\n",
    "sys/class/graphics/fb0/name": "i915drmfb\n",
    "sys/class/graphics/fb0/virtual_size": "3840,2160\n",
    "sys/class/graphics/fb0/bits_per_pixel": "32\n",
    "sys/class/input/input0/name": "AT keyboard\n",
    "sys/class/input/event0/device/name": "AT keyboard\n",
    "sys/class/input/event0/device/capabilities/key": "1 fffffffe\n",
    "sys/class/input/event1/device/name": "Tablet\x1b[2J\n",
    "sys/class/input/event1/device/capabilities/key": "70000" + " 0" * (32 // struct.calcsize("l")),
    "sys/class/input/event2/device/name": "Power Button\n",
    "sys/class/input/event2/device/capabilities/key": "100000 0 0 0\n",
    "sys/class/tty/console/active": "tty0\n",
    "sys/class/tty/tty0/active": "tty1\n",
    "run/systemd/system/other.service": "",
    "usr/lib/systemd/system/wsconsd.service": "",
    "usr/lib/systemd/system/wscons-getty@.service": "",
    "usr/lib/systemd/system/wscons-early.service": "",
    "usr/lib/systemd/system/wscons-flush.service": "",
    "usr/lib/systemd/system/wscons-logins.service": "",
    "usr/lib/systemd/system/wscons-fallback.service": "",
    "usr/lib/systemd/system/wscons-no-login.service": "",
    "usr/lib/systemd/system/wscons-sleep.service": "",
    "usr/lib/systemd/system/wscons-splash.service": "",
    "usr/lib/systemd/system/wscons-ending.service": "",
    "usr/lib/systemd/system/wscons-pstore.service": "",
    "usr/lib/systemd/system/wscons-device.service": "",
    "sys/module/pstore/parameters/backend": "efi_pstore\n",
    "usr/lib/udev/rules.d/70-wscons.rules": "",
    **dict.fromkeys(["dev/dri/card1", "dev/fb0", "dev/input/event0", "dev/null"], ""),
    "sys/class/drm/card1/device/driver": "-> ../../../bus/pci/drivers/i915",
}
NO_SCREEN = {"sys/class/drm": None, "sys/class/graphics": None}


@pytest.fixture
def tree(tmp_path):
    def change(files):
        for name, content in files.items():
            path = tmp_path / "machine" / name
            path.parent.mkdir(parents=True, exist_ok=True)
            if content is None:
                shutil.rmtree(path) if path.is_dir() else path.unlink()
            elif content.startswith("-> "):
                path.symlink_to(content[3:])
            else:
                path.write_text(content)
                path.chmod(0o660)
        return tmp_path / "machine"

    change(FILES)
    return change


@pytest.fixture
def doctor(tree, capfd):
    def look(changes=None, is_root=True):
        status = examine(Host(tree(changes or {}), is_root=is_root), as_json=True)
        findings = json.loads(capfd.readouterr().out)
        assert status == any(finding["level"] == "problem" for finding in findings)
        assert all(finding["cure"] for finding in findings if finding["level"] != "ok")
        return ["{level} {topic}: {found} ({cure})".format(**each).removesuffix(" ()") for each in findings]

    return look


def test_libinput_is_asked_for_only_where_there_is_a_touchpad(doctor, monkeypatch):
    def pointers(changes=None):
        return [line for line in doctor(changes) if " pointers: " in line]

    assert pointers() == ["ok pointers: libinput is installed, for mice and touchpads"]
    monkeypatch.setattr(libinput, "SONAME", "libinput.so.0.missing")
    monkeypatch.setattr(libinput, "library", libinput.library.__wrapped__)
    assert pointers() == ["ok pointers: libinput is not installed, and only a touchpad would need it"]
    finger_and_button = "20 10000" if struct.calcsize("l") == 8 else "20 0 10000"
    keys = finger_and_button + " 0" * (32 // struct.calcsize("l"))
    (finding,) = pointers({"sys/class/input/event1/device/capabilities/key": keys})
    assert finding.startswith("warning pointers: a touchpad cannot tell a palm")
    assert finding.endswith("(install libinput10)")


def test_a_healthy_machine_with_no_daemon(doctor):
    findings = doctor()
    assert [line for line in findings if not line.startswith("ok")] == [
        "warning units: wsconsd.service does not start at boot (run systemctl enable wsconsd)",
        "warning daemon: none is running (start wsconsd)",
    ]
    assert [line for line in findings if line.startswith(("ok displays", "ok input"))] == [
        "ok displays: /dev/dri/card0: it has no outputs",
        "ok displays: /dev/dri/card1: i915, eDP-1 3840x2160",
        "ok displays: /dev/fb0: i915drmfb, 3840x2160, 32 bits",
        "ok input: /dev/input/event0: keyboard, AT keyboard",
        "ok input: /dev/input/event1: mouse, Tablet\x1b[2J",
    ]


@pytest.mark.parametrize(
    ("changes", "start", "rest"),
    [
        ({CONFIG: SETTINGS + "mose = 1"}, "problem config", "line 4: unknown setting 'mose' (did you mean mouse?)"),
        ({"proc/cmdline": "wscons.vt=99"}, "problem config", "kernel parameter wscons.vt: bad VT '99'"),
        ({OPTIONS: "WSCONSD_OPTIONS=--dialet sun"}, "problem config", "unrecognized arguments: --dialet"),
        ({OPTIONS: 'WSCONSD_OPTIONS="--font /gone --vt 9"'}, "problem fonts", "cannot load font /gone"),
        ({CONFIG: 'font = "builtin"\nfallback-font = "/gone"'}, "problem fonts", "cannot load font /gone"),
        ({CONFIG: SETTINGS + 'keymap = "/gone"'}, "problem layout", "directory; using the layout us (check the path)"),
        ({CONFIG: SETTINGS + 'display = "fbdev:/dev/fb1"'}, "problem displays", "/dev/fb1 is the chosen display"),
        (NO_SCREEN, "problem displays", "no screen and no serial console"),
        (NO_SCREEN | {"proc/cmdline": "nomodeset"}, "problem displays", "(boot without nomodeset)"),
        (NO_SCREEN | {"sys/class/tty/console/active": "ttyS0 tty0"}, "ok displays", "/dev/ttyS0 stands in"),
        (NO_SCREEN | {"proc/cmdline": "wscons.display=drm"}, "problem displays", "there is no drm display"),
        ({"sys/class/input/event0": None}, "warning input", "there is no keyboard"),
        ({f"sys/class/input/event{number}": None for number in range(3)}, "problem input", "(run modprobe evdev)"),
        ({"dev/dri": None}, "problem permissions", "/dev/dri/card1 is missing"),
        ({"etc/group": f"input:x:{os.getegid()}:ann,bob"}, "warning permissions", "ann, bob can read every password"),
        ({"dev/wscons": ""}, "ok device", "takes the historical ioctls"),
        ({DEVICE_ENABLED: "-> unit"}, "warning device", "the kernel's cuse module is missing"),
        ({DEVICE_ENABLED: "-> unit", "dev/cuse": ""}, "warning device", "(run systemctl start wscons-device.service)"),
        ({"proc/cmdline": "wscons.disable"}, "warning units", "wscons.disable"),
        ({"sys/fs/selinux/enforce": "1"}, "warning units", "SELinux is enforcing"),
        ({"proc/self": None}, "warning prompts", "cannot tell who waits on the system console (mount /proc)"),
        ({"proc/self/wchan": None}, "warning prompts", "CONFIG_KALLSYMS"),
        ({"run/systemd": None}, "warning units", "systemd is not running"),
        ({"usr/lib/systemd": None}, "warning units", "the service is not installed (run sudo wscons install"),
        ({"usr/lib/systemd/system/wscons-fallback.service": None}, "problem units", "nothing takes over"),
        ({"usr/lib/systemd/system/wscons-getty@.service": None}, "problem units", "nobody can log in"),
        ({"etc/systemd/system/wsconsd.service": "-> /dev/null"}, "problem units", "is masked"),
        ({ENABLED: "-> ../wsconsd.service"}, "problem daemon", "though the service is enabled"),
        ({"run/wscons/vt.json": "[8, 3, 1]"}, "problem daemon", "(run sudo wscons rescue)"),
        ({"proc/71/stat": "71 (wsconsd) T 1"}, "problem daemon", "(run kill -CONT 71)"),
        ({"proc/72/stat": "72 (plymouthd) S 1"}, "warning console", "plymouthd (pid 72) may have /dev/console"),
        ({"proc/9/stat": "9 (a) b) S 1", "proc/9/fd/4": "-> /dev/fb0"}, "ok console", "a) b (pid 9) has /dev/fb0 open"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "",
)
def test_what_is_wrong_is_found(doctor, changes, start, rest):
    findings = doctor(changes)
    assert any(line.startswith(start) and rest in line for line in findings), findings


def test_the_devices_of_another_seat_are_no_problem(doctor):
    findings = doctor(
        {
            "sys/class/input/event3/device/name": "Their keyboard",
            "sys/class/input/event3/device/capabilities/key": "1 fffffffe",
            "sys/class/input/event3/subsystem": "-> ../../input",
            "sys/class/input/event3/dev": "13:67",
            "sys/class/graphics/fb1/subsystem": "-> ../../graphics",
            "sys/class/graphics/fb1/dev": "29:1",
            **dict.fromkeys(["run/udev/data/c13:67", "run/udev/data/c29:1"], "E:ID_SEAT=seat1"),
        }
    )
    assert [line.split(": ")[1] for line in findings if line.endswith("left to seat1")] == [
        "/dev/fb1",
        "/dev/input/event3",
    ]
    assert not [line for line in findings if line.startswith("problem")]  # though neither has a node


def test_a_missing_unifont(doctor, monkeypatch):
    monkeypatch.setattr(setup, "find_font", lambda _: None)
    assert "(install fonts-unifont)" in "".join(doctor({CONFIG: 'font = "builtin"'}))


def test_a_keyboard_that_anyone_can_read(doctor, tree):
    (tree({}) / "dev/input/event0").chmod(0o664)
    assert "anyone can read what is typed on /dev/input/event0" in "".join(doctor(is_root=False))


def test_it_asks_the_daemon_and_does_not_wait_long_for_a_hung_one(doctor, daemon, new_pty, monkeypatch):
    target = new_pty()
    daemon.client.redirect(target.slave)
    findings = "\n".join(doctor())
    assert f"ok daemon: pid {daemon.process.pid} answers, with 4 consoles" in findings
    assert "the daemon draws on memory:640x384" in findings
    assert f"warning console: the console is redirected to {target.path}" in findings
    monkeypatch.setattr("wscons._doctor.state.TIMEOUT", 0.05)
    daemon.process.send_signal(signal.SIGSTOP)
    try:
        os.waitid(os.P_PID, daemon.process.pid, os.WSTOPPED)
        assert "problem daemon: the daemon does not answer (restart it)" in doctor()
    finally:
        daemon.process.send_signal(signal.SIGCONT)


def test_it_opens_no_device_and_prints_no_control_character(tree):
    program = """
import sys
from pathlib import Path
from wscons._cli import doctor
sys.addaudithook(lambda event, details: event == "open" and print(details[0], file=sys.stderr))
doctor.examine(doctor.Host(Path(sys.argv[1])))
"""
    done = subprocess.run([sys.executable, "-c", program, tree({})], capture_output=True, text=True, check=True)
    assert "/sys/class/graphics/fb0/name" in done.stderr
    assert "/dev/" not in done.stderr
    assert "ok       input        /dev/input/event1: mouse, Tablet?[2J\n" in done.stdout


@pytest.mark.parametrize(
    ("program", "hook", "lister", "image", "rebuild"),
    [
        ("sbin/mkinitramfs", "etc/initramfs-tools/hooks/wscons", "lsinitramfs", "initrd.img-6", "update-initramfs -u"),
        ("sbin/mkinitramfs", "usr/share/initramfs-tools/hooks/wscons", "lsinitramfs", "initrd-6", "update-initramfs"),
        ("bin/dracut", "usr/lib/dracut/modules.d/90wscons/module-setup.sh", "lsinitrd", "initramfs-6.img", "dracut"),
    ],
)
def test_the_initramfs_is_checked_for_the_early_recorder(doctor, tree, program, hook, lister, image, rebuild):
    def finding(changes):
        (found,) = [line for line in doctor(changes) if " initramfs: " in line]
        return found

    assert "begins when systemd does" in finding({ENABLED: "-> ../wsconsd.service", "proc/sys/kernel/osrelease": "6"})
    assert "has no hook" in finding({f"usr/{program}": "", f"boot/{image}": "usr/bin/sh"})
    assert "cannot tell" in finding({hook: ""})
    (tree({f"usr/bin/{lister}": '#!/bin/sh\ncat "$1"'}) / "usr/bin" / lister).chmod(0o755)
    started_by_the_unit = {"proc/7/stat": "7 (wscons-early) S 1", "proc/7/cmdline": "wscons-early"}
    assert f"lacks the early recorder, so its output is not recorded (run sudo {rebuild}" in finding(
        started_by_the_unit
    )
    assert finding({f"boot/{image}": "usr/bin/wscons-early"}) == f"ok initramfs: /boot/{image} has the early recorder"
    assert "has run since the initramfs" in finding({"proc/7/cmdline": "@scons-early"})


BACKEND, RELEASE = "sys/module/pstore/parameters/backend", "proc/sys/kernel/osrelease"


@pytest.mark.parametrize(
    ("changes", "start", "rest"),
    [
        ({}, "ok", "lacks drm_panic, so a panic freezes the screen"),
        ({"sys/module/drm/parameters/panic_screen": "user"}, "ok", "has drm_panic"),
        ({RELEASE: "6.10.1", "boot/config-6.10.1": "CONFIG_DRM=m\nCONFIG_DRM_PANIC=y"}, "ok", "has drm_panic"),
        ({RELEASE: "6.12.1", "boot/config-6.12.1": "# CONFIG_DRM_PANIC is not set"}, "ok", "lacks drm_panic"),
        ({"proc/cmdline": "wscons.display=none"}, "ok", "as it would without wscons"),
        ({}, "ok", "efi_pstore would keep a panic"),
        ({"sys/module/printk/parameters/time": "N"}, "warning", "printk.time=1"),
        ({BACKEND: "ramoops", "proc/sys/kernel/panic": "0"}, "warning", "boot with panic=10"),
        ({BACKEND: "(null)", "sys/firmware/efi/systab": ""}, "warning", "modules_load=efi_pstore"),
        ({BACKEND: "(null)", RELEASE: "6.12.48+deb13-amd64"}, "warning", "reserve_mem="),
        ({BACKEND: None, RELEASE: "6.1.0-9", "sys/firmware/memmap/0/type": ""}, "warning", "memmap=1M%0x30000000-1+2 "),
        ({BACKEND: None, RELEASE: "6.1.0-9"}, "warning", "device tree"),
    ],
)
def test_what_a_panic_would_look_like_and_how_to_keep_it(doctor, changes, start, rest):
    assert any(line.startswith(f"{start} panics") and rest in line for line in doctor(changes))


def test_the_display_none_needs_no_screen_or_keyboard(doctor):
    findings = doctor(NO_SCREEN | {"sys/class/input": None, OPTIONS: "WSCONSD_OPTIONS=--display none"})
    assert [line for line in findings if " displays: " in line or " input: " in line] == [
        "ok displays: the display is none, so the daemon only records",
        "ok input: the daemon reads no keyboard or mouse",
    ]


def test_a_missing_libfuse_is_named(doctor, monkeypatch):
    monkeypatch.setattr(libfuse, "SONAMES", ["libabsent.so"])
    libfuse.library.cache_clear()
    (finding,) = [line for line in doctor({DEVICE_ENABLED: "-> unit", "dev/cuse": ""}) if " device: " in line]
    assert "libfuse3 is missing (install libfuse3-4" in finding
