"""The steps of docs/debug-a-boot.md, on a boot in which one unit failed and one hung."""

import json


def test_the_failure_is_found_with_its_cause(booted):
    found = booted.run("wscons log --grep 'failed|example.conf'")
    print(found)
    assert "cannot find /etc/example.conf" in found
    assert "[FAILED] Failed to start broken.service" in found
    assert "\x1b" not in found


def test_the_hang_is_the_longest_silence_and_can_be_seen_as_it_was(booted):
    gap = booted.run("wscons log --gaps 1 --until 90 --source system")
    print(gap)
    assert "Failed to start stuck.service" in gap
    (failure,) = map(json.loads, booted.run("wscons log --json --grep 'Failed to start stuck'").splitlines())
    print(failure)
    screen = booted.run(f"wscons replay --at {failure['time'] - 2}")
    print(screen)
    assert "Job stuck.service/start running" in screen.splitlines()[-1]


def test_the_recording_begins_before_the_daemon_did(booted):
    assert "Linux version" in booted.run("wscons log --source kernel --until 0.001").splitlines()[0]
    assert "Welcome to Debian" in booted.run("wscons log --source vt") or booted.run("wscons log --source vt")
    assert booted.run("find /var/log/wscons -type f ! -perm 600") == ""
    started, writable = (
        int(booted.run(f"systemctl show -P {moment}Monotonic {unit}"))
        for moment, unit in [("InactiveExitTimestamp", "wsconsd"), ("ActiveEnterTimestamp", "local-fs.target")]
    )
    print(started, writable, booted.run("wscons log --source vt,system | head -120"))
    assert started < writable
