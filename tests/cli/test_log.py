import json
import os
import subprocess
from contextlib import contextmanager

import pytest

from tests import running
from tests.recording.recordings import BOOT, NEW_YEAR, at, printk, said, write_boot
from tests.running import Line, complaint, run
from tests.screens import table
from tests.waiting import eventually
from wscons._logfile.format import SIGNATURE, encode
from wscons._logfile.records import Dropped, Reason

EARLIER = "cd" * 16
RECORDS = [
    said(2, "[\x1b[32m  OK  \x1b[m] Started a\n"),
    printk(0.5, "Linux version", sequence=3, level=7, shown=False),
    said(3, "Starting b\n"),
    said(33, "[FAILED] b\n"),
    said(34, "login: ", "console"),
]
TEXTS = ["Linux version", "[  OK  ] Started a", "Starting b", "[FAILED] b", "login:"]


@pytest.fixture(autouse=True)
def utc(monkeypatch):
    monkeypatch.setenv("TZ", "UTC")


@pytest.fixture
def log_dir(tmp_path):
    # The earlier boot's clock was a day ahead.
    write_boot(tmp_path / "log", [said(1, "earlier boot\n")], EARLIER, NEW_YEAR + 86400)
    write_boot(tmp_path / "log", RECORDS)
    return tmp_path / "log"


def log(*arguments):
    done = run("wscons", "log", *arguments)
    assert (done.returncode, done.stderr) == (0, b"")
    return done.stdout.decode()


def objects(*arguments):
    return [json.loads(line) for line in log("--json", *arguments).splitlines()]


@contextmanager
def following(*arguments):
    with subprocess.Popen([running.COMMANDS / "wscons", "log", "-f", *arguments], stdout=subprocess.PIPE) as follower:
        try:
            yield Line(follower.stdout.fileno())
        finally:
            follower.terminate()


def test_lines_have_times_and_source(log_dir):
    assert log("--log-dir", log_dir).splitlines()[:2] == [
        "00:00:00 [    0.500000] kernel: Linux version",
        "00:00:02 [    2.000000] system: [  OK  ] Started a",
    ]


@pytest.mark.parametrize(
    ("arguments", "texts"),
    table(
        ("the latest boot", [], TEXTS),
        ("bare -b", ["-b"], TEXTS),
        ("the boot before", ["-b", "-1"], ["earlier boot"]),
        ("the oldest boot", ["-b", "1"], ["earlier boot"]),
        ("a boot by its ID", ["-b", "CDCD"], ["earlier boot"]),
        ("the last lines", ["-n", "2"], TEXTS[3:]),
        ("seconds since the boot", ["--since", "3", "--until", "0.5min 3s"], TEXTS[2:4]),
        ("a date in one boot", ["-b", "0", "--since", "2025-01-01 00:00:33"], TEXTS[3:]),
        ("a date in any boot", ["--since", "2025-01-02"], ["earlier boot"]),
        ("a time ago", ["--since", "5 min ago"], []),
        ("either case", ["--grep", "fail|linux"], [TEXTS[0], TEXTS[3]]),
        ("exact case", ["--grep", "Fail"], []),
        ("sources", ["--source", "kernel,vt", "--source", "console"], [TEXTS[0], TEXTS[4]]),
    ),
)
def test_options_select_lines(log_dir, arguments, texts):
    assert [line["text"] for line in objects("--log-dir", log_dir, *arguments)] == texts


def test_json_has_the_kernels_fields(log_dir):
    assert objects("--log-dir", log_dir)[0] == {
        "boot": BOOT,
        "time": 0.5,
        "wall": "2025-01-01T00:00:00.500000+00:00",
        "source": "kernel",
        "text": "Linux version",
        "sequence": 3,
        "level": 7,
        "shown": False,
    }


def test_raw_is_the_exact_bytes(log_dir):
    assert log("--log-dir", log_dir, "--raw").encode() == b"".join(record.data for record in RECORDS)


def test_boots_are_listed_in_their_order_whatever_the_clock_said(log_dir):
    assert [line.split()[:6] for line in log("--log-dir", log_dir, "--list-boots").splitlines()[1:]] == [
        ["-1", EARLIER, "2025-01-02", "00:00:00", "2025-01-02", "00:00:01"],
        ["0", BOOT, "2025-01-01", "00:00:00", "2025-01-01", "00:00:34"],
    ]


def test_a_gap_is_shown_between_its_lines(log_dir):
    lines = [line.partition(": ")[2] or line for line in log("--log-dir", log_dir, "--gaps", "1").splitlines()]
    assert lines == [*TEXTS[1:3], "-- 30.000 s of silence --", *TEXTS[3:]]


def test_the_longest_gap_comes_first(log_dir):
    assert [gap["seconds"] for gap in objects("--log-dir", log_dir, "--gaps")] == [30, 1.5, 1, 1]


def test_a_hole_is_told_in_the_text_but_beside_raw_bytes(tmp_path):
    path = write_boot(tmp_path, [said(1, "a\n"), Dropped(at(2), 77, Reason.SIZE_LIMIT)])
    assert "wscons: 77 bytes were dropped" in log(path)
    done = run("wscons", "log", "--raw", path)
    assert done.stdout == b"a\n"
    assert b"77 bytes" in done.stderr


def test_a_boots_folder_can_be_named(log_dir):
    assert "earlier boot" in log(next(log_dir.glob(f"*{EARLIER}")))


def test_following_starts_with_ten_lines_and_goes_on(tmp_path):
    path = write_boot(tmp_path, [said(n, f"line {n}\n") for n in range(20)])
    with following("--log-dir", tmp_path) as output:
        assert len(output.expect("line 19\n").splitlines()) == 10
        with path.open("ab") as file:
            file.write(encode(said(30, "Password: ")))
        assert len(output.expect("Password:\n").splitlines()) == 1


def test_a_live_daemons_output_is_there_at_once(start_daemon, tmp_path):
    start_daemon("--log-dir", tmp_path / "log").program.write("⟦1mhello\r\n")
    assert [(line["source"], line["text"]) for line in objects()] == [("console", "hello")]


def test_keys_are_not_recorded(start_daemon, tmp_path):
    daemon = start_daemon("--log-dir", tmp_path / "log")
    daemon.program.write("Password: ")
    daemon.client.type("secret")
    daemon.program.expect("secret")
    assert log("--raw") == "Password: "
    assert not any(b"secret" in path.read_bytes() for path in tmp_path.rglob("*.wsrec"))


def test_following_outlasts_a_killed_daemon(start_daemon, tmp_path):
    first = start_daemon("--log-dir", tmp_path / "log")
    first.program.write("one\r\n")
    with following() as output:
        output.expect("one\n")
        first.process.kill()
        eventually(first.process.poll)
        start_daemon("--log-dir", tmp_path / "log").program.write("two\r\n")
        assert len(output.expect("two\n").splitlines()) == 1


@pytest.mark.parametrize(
    ("arguments", "words"),
    table(
        ("too early a boot", ["-b", "-2"], "no boot matches"),
        ("too late a boot", ["-b", "3"], "no boot matches"),
        ("time", ["--since", "teatime"], "bad time"),
        ("pattern", ["--grep", "("], "bad pattern"),
        ("source", ["--source", "keys"], "unknown source"),
        ("count", ["-n", "-1"], "bad count"),
        ("raw JSON", ["--raw", "--json"], "does not go with"),
        ("endless gaps", ["--gaps", "-f"], "does not go with"),
    ),
)
def test_bad_options_get_one_line(log_dir, arguments, words):
    assert words in complaint(run("wscons", "log", "--log-dir", log_dir, *arguments))


@pytest.mark.parametrize(
    ("content", "words"),
    table(
        ("empty", b"", "not a wscons recording"),
        ("foreign", b"hello, world\n", "not a wscons recording"),
        ("newer", SIGNATURE[:-2] + b"\x09\0", "version 9"),
    ),
)
def test_other_files_get_one_line(tmp_path, content, words):
    (tmp_path / "file.wsrec").write_bytes(content)
    assert words in complaint(run("wscons", "log", tmp_path / "file.wsrec"))


def test_a_missing_recording_gets_one_line(tmp_path):
    assert "no such file" in complaint(run("wscons", "log", tmp_path / "missing"))
    assert "no boot is recorded" in complaint(run("wscons", "log", "--log-dir", tmp_path))
    assert "not a wscons recording" in complaint(run("wscons", "replay", os.devnull))


@pytest.mark.parametrize("command", ["log", "report", "replay --at 1"])
def test_a_refusal_by_the_daemon_gets_one_line(daemon, command):
    assert complaint(run("wscons", *command.split())) == "wscons: this daemon records nothing (start it with --log-dir)"


def test_following_tells_when_recording_fails_and_recovers(start_daemon, tmp_path):
    disk = tmp_path / "disk"
    daemon = start_daemon("--log-dir", disk / "log")
    command = [running.COMMANDS / "wscons", "log", "-f"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as follower:
        try:
            lines, warnings = Line(follower.stdout.fileno()), Line(follower.stderr.fileno())
            daemon.program.write("before\r\n")
            lines.expect(b"before\n")
            eventually(lambda: daemon.client.status()["recording"]["writing_to"] == str(disk / "log"))
            disk.rename(tmp_path / "elsewhere")
            disk.symlink_to(os.devnull)
            daemon.program.write("during\r\n")
            eventually(warnings.poll, lambda text: b"cannot write" in text)
            lines.expect(b"during\n")
            disk.unlink()
            warnings.expect(b"no problem any more\n")
            assert b"cannot write" in daemon.process.stderr.readline()
            assert b"/log again" in daemon.process.stderr.readline()
        finally:
            follower.terminate()


def test_a_failure_to_record_is_reported_for_as_long_as_it_lasts(start_daemon, tmp_path):
    def findings():
        done = run("wscons", "doctor", "--json")
        return [finding["level"] for finding in json.loads(done.stdout) if "cannot write" in finding["found"]]

    (tmp_path / "disk").write_text("a file is in the way")
    daemon = start_daemon("--log-dir", tmp_path / "disk" / "log")
    daemon.program.write("hello\r\n")
    done = run("wscons", "log")
    assert (done.returncode, b"hello" in done.stdout, b"cannot write" in done.stderr) == (0, True, True)
    assert findings() == ["problem"]
    assert b"cannot write" in daemon.process.stderr.readline()

    (tmp_path / "disk").unlink()
    eventually(lambda: daemon.client.status()["recording"], lambda status: not status["problem"])
    assert "hello" in log()
    assert findings() == []
    assert b"/log again" in daemon.process.stderr.readline()
