"""The early recorder by itself."""

import fcntl
import os
import re
import signal
import subprocess
import time
from pathlib import Path

import pytest

from tests.early.recorders import output_of, records
from tests.waiting import eventually
from wscons._logfile.records import CaptureNote, Dropped

FLOOD = b"".join(b"%07d\n" % number for number in range(1_200_000))  # more than the log holds


def notes(early):
    return [record.text for record in records(early.folder) if isinstance(record, CaptureNote)]


def test_the_build_for_these_tests_names_no_device(program):
    assert [name for name in (b"/dev/pts", b"/sys/class", b"ptmx") if name + b"\0" in program.read_bytes()] == []
    assert b"redirect_to" not in subprocess.check_output(["nm", program])


def test_output_is_dated_logged_and_passed_on(early):
    early.start()
    before = time.monotonic_ns()
    early.write(b"\x1b[32mone\n")
    (record,) = records(early.folder)
    assert before < record.time < time.monotonic_ns()
    assert record[1:] == (b"\x1b[32mone\n", True)
    assert early.console.expect("one\n") == b"\x1b[32mone\n"


def test_the_folder_is_private(early):
    early.start().write(b"x")
    assert {path.stat().st_mode & 0o077 for path in [early.folder, *early.folder.iterdir()]} == {0}


def test_nothing_is_passed_on_while_a_daemon_shows_the_console(early):
    with open(early.start().folder / "showing") as showing:
        fcntl.lockf(showing, fcntl.LOCK_SH)
        early.write(b"shown")
    early.write(b"passed")
    assert [record[1:] for record in records(early.folder)] == [(b"shown", False), (b"passed", True)]
    assert early.console.expect("passed") == b"passed"


@pytest.mark.parametrize(
    ("parameters", "is_mirrored"),
    [
        ("wscons.mirror=/dev/{0}", True),
        ('a="b c" "wscons.mirror=/dev/{0}" wscons.mirror="/dev/{0}" wscons.mirror=/dev/{1}', True),
        ("wscons.mirror=/dev/absent wscons.mirror=none wscons.mirror= wscons.disabled wscons.mirror=/dev/{0}", True),
        ('a="b wscons.mirror=/dev/{0} wscons.disable', False),
        ("-- wscons.mirror=/dev/{0}", False),
        (" ".join(f"wscons.mirror=/dev/absent{number}" for number in range(500)), False),
    ],
    ids=range(6),
)
def test_each_line_on_the_kernels_command_line_gets_one_copy(early, parameters, is_mirrored):
    early.start(parameters=parameters.format(early.mirror.slave, early.console.slave)).write(b"copy")
    early.end()
    for line, expected in ((early.console, b"copy"), (early.mirror, b"copy" * is_mirrored)):
        os.write(line.slave, b".")
        assert line.expect(".") == expected + b"."


@pytest.mark.parametrize("parameters", ["wscons.disable", "ro wscons.disable=1 quiet", '-- "wscons.disable"'])
def test_the_kernels_command_line_disables_it(early, parameters):
    assert early.run("start", parameters=parameters).returncode == 0
    assert not early.folder.exists()


def test_a_stuck_line_holds_up_nobody_and_is_told_what_it_missed(early):
    early.start().write(FLOOD[:1_000_000])
    received = early.console.expect(FLOOD[999_992:1_000_000])
    parts, at = re.split(rb"\n\[wscons: skipped (\d+) bytes that this line was too slow for]\n", received), 0
    assert len(parts) > 1
    for text, skipped in zip(parts[::2], [*parts[1::2], 0], strict=True):
        assert text == FLOOD[at : at + len(text)]
        at += len(text) + int(skipped)
    assert at == 1_000_000


def test_the_log_keeps_its_beginning_and_its_end_and_counts_the_rest(early):
    early.start().write(FLOOD)
    assert 7 * 2**20 < sum(path.stat().st_size for path in early.folder.glob("*.log")) <= 8 * 2**20
    found = records(early.folder)
    ((at, hole),) = [(at, record) for at, record in enumerate(found) if isinstance(record, Dropped)]
    beginning, end = output_of(found[:at]), output_of(found[at:])
    assert len(beginning) > 900_000
    assert beginning + end == FLOOD[: len(beginning)] + FLOOD[len(beginning) + hole.size :]
    assert b"-- %d bytes were dropped here --\n" % hole.size in early.run("show").stdout


def test_output_that_cannot_be_logged_is_still_passed_on_and_is_counted(early):
    early.start().write(b"before\n")
    (segment,) = early.folder.glob("*.log")
    limit = ["prlimit", f"--pid={early.pid}"]
    subprocess.run([*limit, f"--fsize={segment.stat().st_size + 25}:"], check=True)  # as if /run were full
    early.writer.write(b"x" * 100)
    early.console.expect("x" * 100)
    subprocess.run([*limit, "--fsize=unlimited:"], check=True)
    early.write(b"after\n")
    assert [record[1] for record in records(early.folder)] == [b"before\n", 100, b"after\n"]


def test_show_prints_dated_lines_of_plain_text(early):
    early.start().write("[\x1b[32m  OK  \x1b[0m] caf\xe9\r\n\x1b]104\a\x1b(Bhalf \x9b2J\x07".encode())
    early.write(b"a line\nunfinished")
    lines = early.run("show").stdout.splitlines()
    first = records(early.folder)[0].time
    assert lines[0].startswith(b"[%5d.%06d] " % divmod(first // 1000, 10**6))
    texts = [line.partition(b"] ")[2] for line in lines]
    assert texts == ["[  OK  ] caf\xe9".encode(), b"half \xc2?2Ja line", b"unfinished"]


def test_a_second_start_finds_the_first_recorder(early):
    first = early.start().pid
    (early.folder / "pid").unlink()
    assert early.start().pid == first


def test_a_new_recorder_continues_the_log_and_marks_the_gap(early):
    early.start().write(b"one")
    early.end(signal.SIGKILL)
    early.start().write(b"two")
    gap = "the early recorder has restarted, so output just before this may be missing"
    assert [record[1] for record in records(early.folder)] == [b"one", gap, b"two"]


def test_only_in_an_initramfs_does_it_ask_systemd_to_spare_it(early):
    assert not Path(f"/proc/{early.start().pid}/cmdline").read_text().startswith("@")
    early.end()
    assert Path(f"/proc/{early.start(IN_INITRAMFS='1').pid}/cmdline").read_text().startswith("@")


def test_it_leaves_the_console_to_plymouth_and_says_so(early):
    early.start().write(b"before")
    assert early.run("pause").returncode == 0
    assert notes(early) == ["plymouth has /dev/console, so what is written there is not recorded"]
    with open(early.folder / "holding") as holding:
        os.lockf(holding.fileno(), os.F_TEST, 0)
    assert early.run("resume").returncode == 0
    early.write(b"after")
    assert notes(early)[1:] == ["/dev/console is recorded again"]


def test_a_recorder_that_does_not_pause_is_killed(early):
    early.start().send(signal.SIGSTOP)
    assert early.run("pause").returncode == 0
    eventually(early.has_ended)


def test_it_waits_for_a_console_that_another_program_has(early):
    early.folder.mkdir()
    (early.folder / "busy").touch()
    early.start()
    assert eventually(lambda: notes(early))[0].startswith("another program has /dev/console")
    (early.folder / "busy").unlink()
    early.write(b"free")
    assert notes(early)[1:] == ["/dev/console is recorded again"]


def test_a_stopped_recorder_is_killed_unless_the_machine_is_going_to_sleep(early, program, tmp_path):
    sleeping = type(early)(program, tmp_path / "sleeping")
    try:
        sleeping.start().run("sleep")
        sleeping.write(b"the signal")
        sleeping.write(b" has been obeyed")
        sleeping.send(signal.SIGSTOP)
        early.start().send(signal.SIGSTOP)  # its timer is the later one
        eventually(early.has_ended, timeout=60)
        assert not sleeping.has_ended()
    finally:
        sleeping.close()


@pytest.mark.parametrize("request_", ["pause", "resume", "sleep", "wake"])
def test_a_request_with_no_recorder_does_nothing(early, request_):
    assert early.run(request_).returncode == 0
    early.start().end(signal.SIGKILL)
    assert early.run(request_).returncode == 0


def test_mistakes_are_named(early):
    assert (done := early.run("stat")).returncode == 2
    assert done.stderr.startswith(b"usage: wscons-early COMMAND")
    assert (done := early.run("show")).returncode == 1
    assert done.stderr.endswith(b"early: No such file or directory\n")
    early.folder.touch()
    assert (done := early.run("start")).returncode == 1
    assert done.stderr.endswith(b"early: Not a directory\n")
