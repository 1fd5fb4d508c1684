import pytest

from tests.report.logs import KERNEL, SYSTEMD, UP, explain, report_of, texts

FAILURES = {
    "description": (
        "[FAILED] Failed to start Load Things.\nSee 'systemctl status things.service' for details.",
        ["things.service"],
    ),
    "name": ("[FAILED] Failed to start things.service.", ["things.service"]),
    "combined": ("[FAILED] Failed to start things.service - Load Things.", ["things.service"]),
    "no name anywhere": ("[FAILED] Failed to start Load Things.", ["Load Things"]),
    "shortened": (
        "[FAILED] Failed to start load-all-the-th…All The Things.\n"
        "See 'systemctl status load-all-the-things.service' for details.",
        ["load-all-the-things.service"],
    ),
    "shortened, and named earlier": (
        "[    3.000000] systemd[1]: Starting load-all-the-things.service - Load All The Things...\n"
        "[FAILED] Failed to start load-all-the-th…[0m - Load All The Things.",
        ["load-all-the-things.service"],
    ),
    "quoted name": (
        "[FAILED] Failed to start File System Check on /dev/disk/by-label/a.\n"
        r"""See 'systemctl status "systemd-fsck@dev-disk-by\\x2dlabel-a.service"' for details.""",
        [r"systemd-fsck@dev-disk-by\x2dlabel-a.service"],
    ),
    "interrupted by the kernel": (
        "[FAILED] Failed to start Load Things.[    3.000000] usb 1-1: new device\n[    3.100000] usb 1-1: ready\n"
        "See 'systemctl status things.service' for details.",
        ["things.service"],
    ),
    "one description for two": (
        "[FAILED] Failed to start Worker.\nSee 'systemctl status worker@a.service' for details.\n"
        "[FAILED] Failed to start Worker.\nSee 'systemctl status worker@b.service' for details.",
        ["worker@a.service", "worker@b.service"],
    ),
    "mount": ("[FAILED] Failed to mount /srv/my-data.", [r"srv-my\x2ddata.mount"]),
    "a description that looks like a path": (
        "[FAILED] Failed to start /etc/rc.local Compatibility.\nSee 'systemctl status rc-local.service' for details.",
        ["rc-local.service"],
    ),
    "device": ("[ TIME ] Timed out waiting for device /dev/disk/by-label/a.", [r"dev-disk-by\x2dlabel-a.device"]),
    "socket": ("[FAILED] Failed to listen on a.socket - A Socket.", ["a.socket"]),
    "colours without their ESC": (
        "[[0;1;31mFAILED[0m] Failed to start [0;1;39mthings.service[0m - Load Things.",
        ["things.service"],
    ),
    "journal": (
        "host systemd[1]: things.service: Failed with result 'exit-code'.\n"
        "host systemd[1]: Failed to start Load Things.",
        ["things.service"],
    ),
    "old journal": (
        "host systemd[1]: Failed to start Load Things.\nhost systemd[1]: Unit things.service entered failed state.",
        ["things.service"],
    ),
    "a neighbour that is about another": (
        "host systemd[1]: Failed to start a.service - A.\nhost systemd[1]: Unit b.service entered failed state.",
        ["a.service", "b.service"],
    ),
    "both channels": (
        "[    3.000000] systemd[1]: things.service: Failed with result 'exit-code'.\n"
        "[    3.000100] systemd[1]: Failed to start Load Things.\n[FAILED] Failed to start Load Things.",
        ["things.service"],
    ),
    "a user's own systemd": ("host systemd[812]: things.service: Failed with result 'exit-code'.", []),
    "a dependency": ("[DEPEND] Dependency failed for Load Things.", []),
    "a failure to stop": ("[FAILED] Failed unmounting /var.", []),
    "OpenRC": (" * Starting sshd ... [ !! ]\n * ERROR: sshd failed to start", ["sshd"]),
    "sysvinit": ("[FAIL] Starting NTP server: ntpd failed!", ["ntpd"]),
    "startpar": (
        "[FAIL] Starting NTP server: ntpd failed!\n[FAIL] startpar: service(s) returned failure: ntp cron ... failed!",
        ["ntp", "cron"],
    ),
    "Red Hat's scripts": ("Starting httpd:                          [FAILED]", ["httpd"]),
    "BusyBox": ("Starting syslogd: OK\nStarting network: ip: no such device\nFAIL", ["network"]),
    "a test that failed": ("Starting syslogd: OK\nself test 3: FAIL", []),
}


@pytest.mark.parametrize(("lines", "failed"), FAILURES.values(), ids=FAILURES)
def test_failed_units_are_named(lines, failed):
    assert explain(KERNEL, lines)["failed"] == failed


def test_a_failure_comes_with_its_own_lines_and_not_another_units():
    first, second = explain(
        SYSTEMD,
        """
        [    3.000000] systemd[1]: Starting a.service - A...
        [    3.000000] systemd[1]: Starting b.service - B...
        [    3.100000] a[210]: cannot open /etc/a.conf
        [    3.200000] systemd[1]: a.service: Main process exited, code=exited, status=1/FAILURE
        [    3.300000] systemd[1]: Failed to start a.service - A.
        [    3.400000] systemd[1]: Failed to start b.service - B.
        """,
    )["failures"]
    assert [text[15:32] for text in texts(first["lines"])] == [
        "a[210]: cannot op",
        "systemd[1]: a.ser",
        "systemd[1]: Faile",
    ]
    assert (len(second["lines"]), second["nearby"]) == (1, [])


def test_a_complaint_of_unknown_origin_is_only_called_nearby():
    lines = "         Mounting /srv...\nall is well\n[    3.000000] EXT4-fs (sdb): unable to read superblock\n"
    [failure] = explain(SYSTEMD, lines, "[FAILED] Failed to mount /srv.")["failures"]
    assert texts(failure["nearby"]) == ["[    3.000000] EXT4-fs (sdb): unable to read superblock"]
    assert texts(failure["lines"]) == ["[FAILED] Failed to mount /srv."]


def test_a_unit_that_started_in_the_end_is_marked():
    attempt = "         Starting Network...\n[FAILED] Failed to start Network.\n"
    attempt += "See 'systemctl status n.service' for details.\n"
    [failure] = explain(SYSTEMD, attempt * 2, "         Starting Network...\n[  OK  ] Started Network.")["failures"]
    assert (failure["unit"], failure["count"], failure["recovered"]) == ("n.service", 2, True)


def test_units_that_were_skipped_are_listed_apart():
    found = explain(
        SYSTEMD, "[DEPEND] Dependency failed for Local File Systems.\n * ERROR: cannot start nfs as rpc would not start"
    )
    assert found["dependency_failed"] == ["Local File Systems", "nfs"]


def test_a_unit_is_timed_and_so_is_its_time_alone():
    slowest = explain(
        SYSTEMD,
        """
        [    3.000000] systemd[1]: Starting a.service - A...
        [    4.000000] systemd[1]: Starting b.service - B...
        [    6.000000] systemd[1]: Started b.service - B.
        [   13.000000] systemd[1]: Finished a.service - A.
        """,
        UP,
    )["slowest"]
    assert [(job["unit"], job["seconds"], job["alone"]) for job in slowest] == [
        ("a.service", 10, 8),
        ("b.service", 2, 0),
    ]


def test_a_start_that_its_condition_declines_has_ended():
    lines = """
        [    3.000000] systemd[1]: Starting a.service - A...
        [    3.500000] systemd[1]: a.service: Skipped due to 'exec-condition'.
        [    3.500000] systemd[1]: Condition check resulted in a.service - A being skipped.
        """
    assert [(job.unit.name, job.result) for job in report_of(SYSTEMD, lines).jobs] == [("a.service", "started")]


@pytest.mark.parametrize(
    "end",
    [
        "[FAILED] Stopped (with error) Big Thing.",
        "[FAILED] Stopped Big Thing with error.",
        "[FAILED] Failed stopping Big Thing.",
        "[FAILED] Failed deactivating swap Big Thing.",
        "[ TIME ] Timed out deactivating swap Big Thing.",
    ],
)
def test_a_stop_that_fails_has_ended(end):
    spinner = "[  *** ] A stop job is running for Big Thing (9s / 1min 30s)\n"
    assert [job.result for job in report_of(SYSTEMD, UP, spinner, end).jobs] == ["stopped"]


def test_a_dated_unit_is_not_charged_with_the_time_that_its_job_was_queued():
    lines = """
        [   13.000000] systemd[1]: Starting a.service - A...
        [  *** ] Job a.service/start running (12s / no limit)
        [   22.000000] systemd[1]: Started a.service - A.
        """
    assert [(job["seconds"], job["queued"]) for job in explain(SYSTEMD, lines, UP)["slowest"]] == [(9, False)]


def test_undated_status_lines_give_only_a_lower_bound():
    lines = """
                 Starting Rule-based Manage…for Device Events and Files...
        [    3.000000] usb 1-1: new device
        [    8.000000] usb 1-1: ready
        [  OK  ] Started Rule-based Manager for Device Events and Files.
                 Starting Wait for Network...
        [  *** ] A start job is running for Wait for Network (1min 5s / no limit)
        [  OK  ] Finished Wait for Network.
        """
    assert [(job["unit"], job["seconds"], job["at_least"]) for job in explain(SYSTEMD, lines, UP)["slowest"]] == [
        ("Wait for Network", 65, True),
        ("Rule-based Manager for Device Events and Files", 5, True),
    ]
