import random

import pytest

from tests.report.logs import KERNEL, SYSTEMD, TROUBLED, U_BOOT, UP, WITH_INITRAMFS, entries, explain, report_of, texts
from wscons._report.comparison import Comparison
from wscons._report.fields import report_fields
from wscons._report.lines import Lines
from wscons._report.page import page
from wscons._report.report import Report
from wscons._report.screen import screen

BOOTED = SYSTEMD + UP
PANIC = "[    9.000000] Kernel panic - not syncing: Fatal exception\n"
ENDINGS = {
    "cut off": (BOOTED, "unknown"),
    "power down": (BOOTED + "[   90.000000] reboot: Power down", "shutdown"),
    "halt": (BOOTED + "System halted.", "shutdown"),
    "target": (BOOTED + "[  OK  ] Reached target poweroff.target - System Power Off.", "shutdown"),
    "reboot": (BOOTED + "[   90.000000] reboot: Restarting system", "reboot"),
    "BusyBox": (BOOTED + "Requesting system reboot", "reboot"),
    "panic": (KERNEL + PANIC, "panic"),
    "panic at a prompt": (SYSTEMD + "board login: " + PANIC, "panic"),
    "panic with no stamps": ("Kernel panic - not syncing: VFS: Unable to mount root fs", "panic"),
    "only the panic's last line": ("---[ end Kernel panic - not syncing: Fatal exception ]---", "panic"),
    "panic in a shutdown": (BOOTED + "[  OK  ] Reached target System Reboot.\n" + PANIC, "panic"),
    "reboot after a panic": (KERNEL + PANIC + "[    9.100000] Rebooting in 10 seconds..", "panic"),
    "FreeBSD": ("panic: page fault\ncpuid = 0\ntime = 1", "panic"),
    "a Go program": (BOOTED + "panic: runtime error\ngoroutine 1 [running]:", "unknown"),
    "an oops": (BOOTED + "[    9.000000] Oops: 0002 [#1] SMP", "unknown"),
    "a search for a panic": (BOOTED + "# dmesg | grep 'Kernel panic - not syncing: '", "unknown"),
    "an old panic, shown": (BOOTED + "root@board:~# cat old.log\n" + PANIC + "root@board:~#", "unknown"),
    "the host's prompt": ("root@host:~# qemu\n" + KERNEL + PANIC + "root@host:~#", "panic"),
    "a parameter": (KERNEL + "[    2.000000] Kernel command line: panic=10 reboot=k", "unknown"),
}


@pytest.mark.parametrize(("log", "ending"), ENDINGS.values(), ids=ENDINGS)
def test_the_ending(log, ending):
    assert explain(log)["ending"] == ending


JOB = "[ ***  ] A start job is running for Wait for Network (1min 5s / no limit)\n"
STOP_JOB = "[ ***  ] A stop job is running for Database (40s / 1min 30s)\n"
DRACUT = WITH_INITRAMFS + "[    2.000000] systemd[1]: Running in initrd.\n"
VERDICTS = {
    "login": (BOOTED, "booted", "The boot finished", []),
    "BusyBox's login": (WITH_INITRAMFS + "Starting syslogd: OK\nbuildroot login:", "booted", "a login prompt", []),
    "shell": (WITH_INITRAMFS + "/ # uname", "booted", "reached a shell", []),
    "last login": (SYSTEMD + "Last login: today", "unfinished", "while userspace was starting", []),
    "old spinner": (SYSTEMD + JOB, "waiting", "for at least 65.0 s", ["Wait for Network"]),
    "new spinner": (
        SYSTEMD + "[  *** ] Job a.service/start running (9s / 1min 30s): busy",
        "waiting",
        "",
        ["a.service"],
    ),
    "two jobs": (
        SYSTEMD + "[*     ] (1 of 2) Job a.mount/start running (9s / no limit)\n"
        "[**    ] (2 of 2) Job b.service/start running (12s / no limit)",
        "waiting",
        "",
        ["b.service", "a.mount"],
    ),
    "shortened spinner": (
        SYSTEMD + "         Starting Wait for Complete Device Initialization...\n"
        "[***   ] (3 of 8) A start job is running for…ce Initialization (30s / 3min 20s)",
        "waiting",
        "",
        ["Wait for Complete Device Initialization"],
    ),
    "shortened name": (
        SYSTEMD + "         Starting systemd-networkd-wait-online.service - Wait...\n"
        "[***   ] Job systemd-networkd-wait-online.se…tart running (30s / no limit)",
        "waiting",
        "",
        ["systemd-networkd-wait-online.service"],
    ),
    "a job that ended, shortened in three ways": (
        SYSTEMD + "         Starting systemd-udev-trigger.se…All udev Devices...\n"
        "[***   ] Job systemd-udev-trigger.s…ice/start running (30s / no limit)\n"
        "[  OK  ] Finished systemd-udev-trig… udev Devices.",
        "unfinished",
        "",
        [],
    ),
    "a job that ended": (SYSTEMD + JOB + "[  OK  ] Finished Wait for Network.\n" + UP, "booted", "", []),
    "a device that came": (
        SYSTEMD + "[*     ] A start job is running for dev-sda1.device (9s / 1min 30s)\n[  OK  ] Found device DISK 1.",
        "unfinished",
        "",
        [],
    ),
    "no spinner yet": (SYSTEMD + "         Starting Database...", "unfinished", "had not finished", ["Database"]),
    "OpenRC": (KERNEL + "   OpenRC 0.54 is starting up Linux\n * Starting chronyd ...", "unfinished", "", ["chronyd"]),
    "a script": (KERNEL + "Starting syslogd: OK\nStarting network:", "unfinished", "", ["network"]),
    "shutdown": (BOOTED + STOP_JOB, "waiting", "The shutdown was waiting", ["Database"]),
    "slow shutdown": (BOOTED + STOP_JOB + "[  OK  ] Stopped Database.\nreboot: Power down", "booted", "shut down", []),
    "a process": (BOOTED + "[   99.000000] systemd-shutdown[1]: Waiting for process: db", "waiting", "", ["db"]),
    "in the shutdown": (BOOTED + "[  OK  ] Stopped target Multi-User System.", "booted", "during the shutdown", []),
    "emergency": (
        SYSTEMD + "[*     ] A start job is running for /dev/sdb1 (9s / 1min 30s)\n"
        "[ TIME ] Timed out waiting for device /dev/sdb1.\n[  OK  ] Reached target Login Prompts.\n"
        "[  OK  ] Reached target Emergency Mode.\n"
        "[   93.000000] systemd[1]: Startup finished in 2s (kernel) + 1min 31s (userspace) = 1min 33s.",
        "stopped",
        "emergency mode",
        ["dev-sdb1.device"],
    ),
    "emergency, left": (SYSTEMD + "You are in emergency mode.\n" + UP, "booted", "", []),
    "frozen": (SYSTEMD + "[!!!!!!] Failed to mount API filesystems, freezing.", "stopped", "froze", []),
    "rootwait": (
        KERNEL[:61] + "[    2.000000] Waiting for root device /dev/mmcblk0p2...",
        "waiting",
        "",
        ["/dev/mmcblk0p2"],
    ),
    "rootwait, over": (
        KERNEL[:61] + "[    2.000000] Waiting for root device /dev/sda...\n[    3.000000] VFS: Mounted root (ext4)",
        "unfinished",
        "while the kernel was starting",
        [],
    ),
    "initramfs-tools": (
        WITH_INITRAMFS + "Gave up waiting for root file system device.  Common problems:\n"
        "ALERT!  UUID=12-34 does not exist.  Dropping to a shell!\n(initramfs)",
        "stopped",
        "did not find UUID=12-34",
        ["UUID=12-34"],
    ),
    "dracut waits": (
        DRACUT + "[  130.000000] dracut-initqueue[300]: Warning: dracut-initqueue timeout - starting timeout scripts",
        "waiting",
        "dracut was waiting",
        ["the root device"],
    ),
    "dracut gives up": (
        DRACUT
        + "Warning: /dev/mapper/root does not exist\nEntering emergency mode. Exit the shell to continue.\ndracut:/#",
        "stopped",
        "",
        ["/dev/mapper/root"],
    ),
    "passphrase": (WITH_INITRAMFS + "Please unlock disk vault:", "waiting", "passphrase", ["vault"]),
    "recovery key": (WITH_INITRAMFS + "Please enter recovery key for disk vault:", "waiting", "", ["vault"]),
    "either": (WITH_INITRAMFS + "Please enter passphrase or recovery key for disk vault:", "waiting", "", ["vault"]),
    "sulogin": (KERNEL + "Enter root password for system maintenance", "stopped", "for maintenance", []),
    "sulogin, with no password": (KERNEL + "Press Enter for maintenance", "stopped", "for maintenance", []),
    "sulogin, with root locked": (
        KERNEL + "Cannot open access to console, the root account is locked.",
        "stopped",
        "for maintenance",
        [],
    ),
    "passphrase, given": (
        WITH_INITRAMFS + "Please unlock disk vault:\ncryptsetup: vault: set up successfully",
        "unfinished",
        "in the initramfs",
        [],
    ),
    "U-Boot": (U_BOOT + "Wrong Image Format for bootm command\n=>", "stopped", "U-Boot's prompt", []),
    "silent kernel": (U_BOOT + "=> boot\nStarting kernel ...", "waiting", "nothing from the kernel", []),
    "U-Boot, then Linux": (U_BOOT + "=> boot\nStarting kernel ...\n" + BOOTED, "booted", "", []),
    "U-Boot at work": (U_BOOT + "=>\n=> tftp\nLoading: ####", "unfinished", "in the firmware", []),
    "a quiet kernel": (
        U_BOOT + "Starting kernel ...\n" + "app: working\n" * 9,
        "unfinished",
        "No line shows whether",
        [],
    ),
    "a passphrase after the boot": (BOOTED + "Enter passphrase for /dev/sdb:", "booted", "", []),
    "a soft reboot": (
        BOOTED + "[  OK  ] Reached target System Shutdown.\n[  OK  ] Reached target Reboot System Userspace.",
        "booted",
        "does not show a shutdown",
        [],
    ),
    "a user logs out": (
        BOOTED + "host systemd[900]: Reached target Shutdown.",
        "booted",
        "does not show a shutdown",
        [],
    ),
    "GRUB": ("GRUB loading.\nerror: no such partition.\ngrub rescue>", "stopped", "GRUB's prompt", []),
    "UEFI": (
        'BdsDxe: failed to load Boot0001 "Disk"\nUEFI Interactive Shell v2.2\nShell>',
        "stopped",
        "UEFI shell",
        [],
    ),
    "no disk": (
        "SeaBIOS (version 1.16)\nBooting from Hard Disk...\nNo bootable device.",
        "stopped",
        "nothing to boot",
        [],
    ),
    "dmesg": (
        KERNEL + "[    2.000000] systemd[1]: Starting Journal Service...\n[ 9000.000000] usb 1-1: new device",
        "unfinished",
        "only the kernel's messages",
        [],
    ),
    "lockup": (
        SYSTEMD + "[   30.000000] watchdog: BUG: soft lockup - CPU#0 stuck for 22s! [a:1]",
        "unfinished",
        "the kernel reported: lockup",
        [],
    ),
    "not a boot": ("Dear diary,\nnothing happened.", "unfinished", "No line shows", []),
}


@pytest.mark.parametrize(("log", "outcome", "words", "waiting_for"), VERDICTS.values(), ids=VERDICTS)
def test_the_verdict(log, outcome, words, waiting_for):
    found = explain(log)
    assert (found["outcome"], found["waiting_for"]) == (outcome, waiting_for), found["verdict"]
    assert words in found["verdict"]
    assert found["evidence"]
    assert set(texts(found["evidence"])) <= set(log.splitlines())


def test_a_panic_is_quoted_with_what_led_to_it():
    cause = '[    2.000000] VFS: Cannot open root device "sda9" or unknown-block(0,0): error -6'
    panic = "[    2.100000] Kernel panic - not syncing: VFS: Unable to mount root fs on unknown-block(0,0)"
    found = explain(KERNEL[:61], f"{cause}\n[    2.050000] Please append a correct option\n{panic}")
    assert found["verdict"].startswith("The kernel panicked while the kernel was starting: VFS: Unable to mount")
    assert texts(found["evidence"]) == [cause, panic]


def test_an_excerpt_does_not_say_when_in_the_boot_the_panic_came():
    found = explain("[86400.000000] Kernel panic - not syncing: Fatal exception in interrupt")
    assert found["verdict"] == "The kernel panicked: Fatal exception in interrupt."
    assert [phase["seconds"] for phase in found["phases"]] == [None]


def test_the_last_words_of_init_are_quoted():
    found = explain(
        KERNEL, "init: bad configuration\n[    2.000000] Kernel panic - not syncing: Attempted to kill init!"
    )
    assert texts(found["evidence"])[0] == "init: bad configuration"


def test_any_mixture_of_cut_lines_can_be_reported_in_every_form():
    chance = random.Random(1)
    logs = [case[0] for cases in (VERDICTS, ENDINGS) for case in cases.values()] + [TROUBLED]
    pool = sorted({line for log in logs for line in log.splitlines()})
    good = report_of(TROUBLED)
    for _ in range(300):
        lines = [line[: chance.choice([30, 200, 200])] for line in chance.choices(pool, k=chance.randint(1, 25))]
        ending, end = chance.choice(["unknown", "running", "panic", "reboot"]), chance.choice([None, 10**11])
        report = Report("", Lines(entries("\n".join(lines))), ending, end)
        comparison = chance.choice([None, Comparison(report, good)])
        assert len(list(screen(report, comparison, (80, 23), colour=False))) <= 23
        assert set(texts(report_fields(report, comparison)["evidence"])) <= set(lines)
        assert "".join(page(report, comparison)).count('<p id="L') == len(lines)


def test_a_reboot_that_hangs_is_not_said_to_have_happened():
    hang = "[  300.000000] INFO: task systemd-shutdow:1 blocked for more than 120 seconds."
    report = explain(KERNEL, SYSTEMD, UP, f"[  OK  ] Reached target reboot.target - System Reboot.\n{hang}")
    assert report["verdict"].endswith("Later a reboot began, and no line shows that it ended.")
    assert hang in texts(report["evidence"])
