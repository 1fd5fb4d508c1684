import pytest

from tests.recording.recordings import at
from tests.report.logs import KERNEL, SYSTEMD, TROUBLED, UP, WITH_INITRAMFS, entries, explain, report_of
from wscons._report.comparison import Comparison
from wscons._report.fields import report_fields
from wscons._report.lines import Lines
from wscons._report.report import Report


def phases(found):
    return [(phase["name"], phase["seconds"], *["at least"] * phase["at_least"]) for phase in found["phases"]]


def test_phases_come_from_the_kernels_stamps():
    found = explain(TROUBLED)
    assert phases(found) == [("kernel", 1.6), ("initramfs", 2.4), ("userspace", 12.3)]
    assert found["seconds"] == 16.3


def test_systemds_own_account_adds_the_firmware_and_is_split_at_the_initramfs():
    finished = "Startup finished in 5.5s (firmware) + 500ms (loader) + 4s (kernel) + 1min 2s (userspace) = 1min 12s."
    found = explain(TROUBLED, f"[   66.000000] systemd[1]: {finished}")
    assert phases(found) == [("firmware", 5.5), ("loader", 0.5), ("kernel", 1.6), ("initramfs", 2.4), ("userspace", 62)]
    assert found["seconds"] == 72


def test_systemd_in_the_initramfs_is_not_yet_userspace():
    lines = """
        [    2.000000] systemd[1]: systemd 256 running in system mode (+PAM)
        [    2.100000] systemd[1]: Running in initrd.
        Welcome to Example 1 dracut-103 (Initramfs)!
        [  OK  ] Reached target Basic System.
        [    7.000000] systemd[1]: systemd 256 running in system mode (+PAM)
        [    9.000000] usb 1-1: new device
        """
    found = explain(WITH_INITRAMFS, lines, UP)
    assert phases(found) == [("kernel", 1.6), ("initramfs", 5.4), ("userspace", 2, "at least")]
    assert found["seconds"] is None


def test_systemd_257_names_the_initramfs_in_its_greeting():
    lines = "Booting initrd of Example 2.\n[  OK  ] Reached target Basic System.\n"
    assert [name for name, *_ in phases(explain(WITH_INITRAMFS, lines))] == ["kernel", "initramfs"]
    later = "         Starting Switch Root...\nWelcome to Example 2!\n"
    assert [name for name, *_ in phases(explain(WITH_INITRAMFS, lines, later))][-1] == "userspace"


def test_a_capture_with_its_own_clock_times_the_firmware():
    """The kernel began at 8 s, although it printed its first line later."""
    lines = ["U-Boot 2024.01", "Starting kernel ...", *KERNEL.splitlines(), "board login:"]
    timed = [
        entry._replace(time=at(time))
        for entry, time in zip(entries("\n".join(lines)), [0, 7.9, 9, 9.5, 9.6, 12], strict=True)
    ]
    assert phases(report_fields(Report("", Lines(timed)), None)) == [
        ("firmware", 8),
        ("kernel", 1.6),
        ("userspace", 2.4),
    ]


def test_a_log_without_times_gets_none():
    found = explain("Linux version 6.12.0\nRun /sbin/init as init process\n", UP)
    assert (phases(found), found["silences"], found["seconds"]) == ([("kernel", None), ("userspace", None)], [], None)


def test_the_spinner_does_not_break_a_silence_and_idleness_after_the_boot_is_none():
    lines = """
        [    3.000000] usb 1-1: new device
        [  *** ] Job a.service/start running (9s / no limit)
        [   23.000000] usb 1-1: ready
        """
    found = explain(SYSTEMD, lines, UP, "[ 5000.000000] usb 1-1: gone")
    assert [(each["seconds"], each["undated_lines"]) for each in found["silences"]] == [(20, 0), (1.5, 0), (1, 1)]


def test_a_boot_that_is_hanging_now_counts_up_to_now():
    lines = Lines(entries(SYSTEMD + "[    3.000000] systemd[1]: Starting a.service - A..."))
    found = report_fields(Report("", lines, "running", at(63)), None)
    assert (found["ending"], found["waiting_for"]) == ("running", ["a.service"])
    assert (found["silences"][0]["seconds"], found["silences"][0]["after"]) == (60, None)
    assert (found["slowest"][0]["seconds"], found["slowest"][0]["at_least"]) == (60, True)


def compare(log, good):
    report = report_of(log)
    return report_fields(report, Comparison(report, report_of(good)))["against"]


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("[    1.000000] sshd[210]: ready", "[   21.500000] sshd[1999]: ready"),
        ("mapped at 0xffff0000 (ffff888003a00000)", "mapped at 0xfee0 (ffff9c1200b00000)"),
        ("eth0: 52:54:00:12:34:56 has 10.0.2.15", "eth0: 52:54:00:ab:cd:ef has 192.168.1.7"),
        ("clock set to 2025-01-01T10:00:00 UTC (1735725600)", "clock set to 2025-03-09T07:12:45 UTC (1741504365)"),
        ("Mon Jan  6 10:00:00 UTC 2025", "Tue Feb 11 09:30:12 UTC 2025"),
        ("took 950ms", "took 1min 2.5s"),
        ("audit: type=1130 audit(1.5:2): pid=1 res=ok", "audit: type=1130 audit(22.25:31): pid=77 res=ok"),
        ("tsc: Detected 2495.998 MHz", "tsc: Detected 2496.104 MHz"),
        ("CPU: 0 PID: 12 Comm: a", "CPU: 0 PID: 345 Comm: a"),
        ("task a:12 blocked", "task a:345 blocked"),
    ],
)
def test_times_pids_and_addresses_are_no_difference(one, other):
    found = compare(one, other)
    assert (found["new"], found["missing"]) == ([], [])


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("probe failed with error -2", "probe failed with error -110"),
        ("mounted sda1", "mounted sda2"),
        ("smp: Brought up 1 node, 2 CPUs", "smp: Brought up 1 node, 4 CPUs"),
        ("Linux version 6.1.0-9", "Linux version 6.12.0-9"),
        ("Link is Up - 100Mbps", "Link is Up - 1000Mbps"),
        ("Link is Up - 10000Mbps", "Link is Up - 1000Mbps"),
    ],
)
def test_codes_names_and_counts_are_a_difference(one, other):
    found = compare(one, other)
    assert ([quote["text"] for quote in found["new"]], [quote["text"] for quote in found["missing"]]) == (
        [one],
        [other],
    )


def test_what_got_slower_is_listed_and_noise_is_not():
    good = "".join(line for line in TROUBLED.splitlines(keepends=True) if "backup" not in line)
    found = compare(
        TROUBLED.replace("\x1b[0;1;31m", "").replace("\x1b[0m", ""),
        good.replace("  16.", "   5.").replace("1.6", "1.5"),
    )
    slower = {(each["kind"], each["name"]): (each["before"], each["seconds"]) for each in found["slower"]}
    assert slower == {("unit", "slow.service"): (1, 12), ("phase", "userspace"): (1.3, 12.3)}
    assert found["newly_failed"] == ["backup.service"]


def test_a_driver_that_got_slower_shows_as_a_longer_silence():
    log = "[    0.000000] Linux version 6.12.0\n[    0.100000] ata1: probing\n[    {}.200000] ata1: link up"
    silence = next(each for each in compare(log.format(9), log.format(0))["slower"] if each["kind"] == "silence")
    assert (silence["name"], silence["before"], silence["seconds"]) == ("ata1: link up", 0.1, 9.1)


def test_without_times_a_unit_is_slower_only_if_it_newly_made_the_spinner_turn():
    starting, started = "         Starting Database...\n", "[  OK  ] Started Database.\n"
    spinner = "[ ***  ] A start job is running for Database (40s / no limit)\n"
    slow, quick = SYSTEMD + starting + spinner + started + UP, SYSTEMD + starting + started + UP
    assert [(each["name"], each["before"], each["seconds"]) for each in compare(slow, quick)["slower"]] == [
        ("Database", None, 40)
    ]
    assert compare(slow, slow)["slower"] == []
