import errno
import gc
import os
import random
import signal
import stat
import subprocess
import sys
import threading
import time
from contextlib import ExitStack
from pathlib import Path

import pytest

from tests.recording.recordings import BOOT, output_of, read_boot, read_file
from tests.waiting import eventually
from wscons._dialects import find
from wscons._emulator.dialect import Size
from wscons._emulator.terminal import Profile
from wscons._errors import UserError
from wscons._logfile import layout
from wscons._logfile.format import Decoder
from wscons._logfile.reader import BootReader
from wscons._logfile.records import SECOND, Clock, Dropped, Output, Reason, TerminalSetting, Timeline
from wscons._os.loop import Loop
from wscons._recording import backlog
from wscons._recording.limits import MAX_BOOTS, Limits
from wscons._recording.recorder import Recorder
from wscons._recording.spool import Spool

SMALL = 64 * 1024
PATIENCE = 20


@pytest.fixture
def log(tmp_path):
    return tmp_path / "var" / "log"


@pytest.fixture
def spool(tmp_path):
    return tmp_path / "spool"


@pytest.fixture
def problems():
    return []


@pytest.fixture
def start(log, spool, problems, monkeypatch):
    for wait in "_START_WAIT", "_CLOSE_WAIT":  # however busy the disk is
        monkeypatch.setattr(f"wscons._recording.recorder.{wait}", PATIENCE)
    with ExitStack() as started:

        def start(spool_dir=spool, boot_id=BOOT, **options):
            recorder = Recorder(log, spool_dir, on_problem=problems.append, boot_id=boot_id, **options)
            started.callback(recorder.close)
            return recorder

        yield start


@pytest.fixture
def loop(monkeypatch):
    monkeypatch.setattr("wscons._recording.recorder._CHECK_INTERVAL", 0.01)
    monkeypatch.setattr("wscons._recording.problems._RECOVERY", 0)
    monkeypatch.setattr("wscons._recording.archive.SYNC_INTERVAL", 0.05)
    return Loop()


def raising(error):
    def fail(*_):
        raise error

    return fail


def write(recorder, *chunks, source="system"):
    for chunk in chunks:
        recorder.record(source, chunk)
    recorder.flush(PATIENCE)


def numbered(count):
    return [f"{n:0999}\n".encode() for n in range(count)]


def holes(records):
    return [record for record in records if isinstance(record, Dropped)]


def stored_bytes(root):
    return sum(path.stat().st_size for path in root.rglob("*.wsrec"))


def now():
    return time.clock_gettime(time.CLOCK_BOOTTIME)


def read_stream(fd):
    with open(fd, "rb") as pipe:
        return list(Decoder("pipe").feed(pipe.read()))


def test_output_is_kept_byte_for_byte_with_its_source_and_time(start, log):
    data, began = random.Random(0).randbytes(3_000_000), time.monotonic_ns()
    recorder = start()
    write(recorder, data, source="console")
    write(recorder, b"\0", source="log")
    outputs = [record for record in read_boot(log) if isinstance(record, Output)]
    assert output_of(outputs) == data + b"\0"
    assert [outputs[0].source, outputs[-1].source] == ["console", "log"]
    assert began < outputs[0].time < outputs[-1].time < time.monotonic_ns()


def test_files_are_private(start, log, spool):
    write(start(), b"x")
    modes = {(path.is_dir(), stat.S_IMODE(path.stat().st_mode)) for root in (log, spool) for path in root.rglob("*")}
    assert modes == {(False, 0o600), (True, 0o700)}


def test_nothing_stays_open_in_the_log_directory(start, log):
    write(start(), b"x")

    def open_files():
        return [os.path.realpath(f"/proc/self/fd/{fd}") for fd in os.listdir("/proc/self/fd")]

    assert eventually(open_files, lambda paths: not any(path.startswith(str(log)) for path in paths))


def test_closing_leaves_no_spool_thread_or_descriptor(start, spool):
    gc.collect()  # or an earlier test's loop could close its descriptor meanwhile
    before = threading.active_count(), len(os.listdir("/proc/self/fd"))
    recorder = start()
    write(recorder, b"x")
    recorder.close()
    assert not spool.exists()
    assert (threading.active_count(), len(os.listdir("/proc/self/fd"))) == before


def test_output_is_synced_without_being_asked(start, monkeypatch):
    synced_sizes, recorder = [], start()
    write(recorder, b"first")
    monkeypatch.setattr(os, "fsync", lambda fd: synced_sizes.append(os.fstat(fd).st_size))
    recorder.record("system", bytes(50_000))
    assert eventually(lambda: max(synced_sizes, default=0) > 50_000)


def test_the_size_limit_keeps_both_ends_and_counts_the_middle(start, log, spool):
    recorder, lines = start(boot_limit=SMALL), numbered(300)
    for first in range(0, 300, 10):
        write(recorder, *lines[first : first + 10])
        assert max(stored_bytes(log), stored_bytes(spool)) <= SMALL
    records = read_boot(log)
    [hole] = holes(records)
    beginning, end = output_of(records[: records.index(hole)]), output_of(records[records.index(hole) :])
    assert hole.reason == Reason.SIZE_LIMIT
    assert (beginning, end) == (b"".join(lines)[: len(beginning)], b"".join(lines)[len(beginning) + hole.size :])
    assert min(len(beginning), len(end)) >= 10_000


def test_every_segment_names_the_terminal(start, log):
    recorder = start(boot_limit=SMALL)
    recorder.record_terminal(Profile(find("sun")), Size(80, 34))
    write(recorder, *numbered(20))
    settings = [record for record in read_file(max(log.rglob("*.wsrec"))) if isinstance(record, TerminalSetting)]
    assert [(setting.dialect, setting.cols, setting.rows) for setting in settings] == [("sun", 80, 34)]


def test_the_oldest_boots_make_room(start, log):
    boots = [digit * 32 for digit in "95713"]
    for boot_id in boots:
        recorder = start(boot_id=boot_id, boot_limit=SMALL, total_limit=3 * SMALL)
        write(recorder, *numbered(100))
        recorder.close()
    assert layout.boot_ids([log]) == boots[-3:]
    assert stored_bytes(log) <= 3 * SMALL


def test_the_number_of_boots_is_limited():
    assert Limits(SMALL, 2**40).surplus_boots([(n, 1) for n in range(MAX_BOOTS)]) == [0]


def test_the_spool_holds_output_until_the_log_directory_can_be_written(start, log, spool, problems):
    log.parent.touch()
    recorder = start()
    write(recorder, b"early ")
    write(recorder, b"boot")
    assert output_of(read_boot(spool, log)) == b"early boot"
    assert recorder.status()["writing_to"] == str(spool)
    log.parent.unlink()
    write(recorder)
    assert output_of(read_boot(log)) == b"early boot"
    assert recorder.status()["writing_to"] == str(log)
    assert [problem.partition(":")[0] for problem in problems] == [f"cannot write {log}"]


def test_closing_moves_the_spool_if_it_can(start, log):
    log.parent.touch()
    recorder = start()
    write(recorder, b"early")
    log.parent.unlink()
    recorder.close()
    assert output_of(read_boot(log)) == b"early"


def test_a_spool_that_could_not_be_moved_is_the_next_daemons(start, log):
    log.parent.touch()
    first = start()
    write(first, b"one ")
    first.close()
    log.parent.unlink()
    write(start(), b"two")
    assert output_of(read_boot(log)) == b"one two"


def test_the_beginning_is_written_again_when_the_log_directory_is_replaced(start, log):
    recorder, lines = start(), numbered(2500)
    write(recorder, *lines)
    log.parent.rename(log.parent.with_name("covered"))
    write(recorder, b"later")
    assert output_of(read_boot(log)) == b"".join(lines) + b"later"


def test_a_disk_that_fills_up_loses_nothing_once_there_is_room(start, log, problems, monkeypatch):
    def copy_a_little(source, target):
        target.write(source.read(7))
        raise OSError(errno.ENOSPC, "full")

    recorder = start()
    with monkeypatch.context() as patch:
        patch.setattr("wscons._recording.archive._copy", copy_a_little)
        for line in numbered(3):
            write(recorder, line)
    write(recorder)
    assert output_of(read_boot(log)) == b"".join(numbered(3))
    assert len(problems) == 1
    assert "no space left" in problems[0]


def test_a_disk_that_hangs_holds_up_neither_the_writer_nor_a_reader(start, log, spool, monkeypatch):
    hanging, released = threading.Event(), threading.Event()
    monkeypatch.setattr(os, "fsync", lambda _: (hanging.set(), released.wait()))
    recorder = start()
    try:
        recorder.record("system", b"before ")
        assert hanging.wait(PATIENCE)
        recorder.record("system", b"during")
        recorder.flush(0.01)
        assert eventually(lambda: output_of(read_boot(spool, log)) == b"before during")
        monkeypatch.setattr("wscons._recording.recorder._HUNG", 0)
        assert "does not answer" in recorder.status()["problem"]
    finally:
        released.set()


def test_a_hang_and_its_end_are_told_without_further_output(start, log, problems, loop, monkeypatch):
    released, recorder = threading.Event(), start()
    recorder.watch(loop)
    loop.run_until(lambda: len(loop.deadlines) == 1, PATIENCE)
    assert not loop.deadlines  # with nothing to write, the loop sleeps
    monkeypatch.setattr(os, "fsync", lambda _: released.wait())
    monkeypatch.setattr("wscons._recording.recorder._HUNG", 0.1)
    recorder.record("system", b"x")
    loop.run_until(lambda: problems, PATIENCE)
    monkeypatch.setattr("wscons._recording.recorder._HUNG", PATIENCE)
    released.set()
    loop.run_until(lambda: len(problems) > 1, PATIENCE)
    assert [each.partition(" (")[0] for each in problems] == [f"{log} does not answer", f"recording to {log} again"]


def test_a_failure_that_comes_and_goes_is_told_once(start, problems, monkeypatch):
    recorder = start()
    for _ in range(3):
        with monkeypatch.context() as patch:
            patch.setattr("wscons._recording.archive._copy", raising(OSError(errno.ENOSPC, "")))
            write(recorder, b"x")
        write(recorder)
    assert len(problems) == 1


def test_a_read_only_disk_is_news_early_in_a_boot_only_once_it_was_writable(start, problems, monkeypatch):
    monkeypatch.setattr("wscons._recording.recorder._EARLY_BOOT", float("inf"))
    recorder = start()
    write(recorder, b"x")
    monkeypatch.setattr("wscons._recording.lock.DirectoryLock.renew", raising(OSError(errno.EROFS, "")))
    recorder.close()
    write(start(), b"y")
    assert ["read-only file system (make it writable" in each for each in problems] == [True]


def test_what_a_failed_sync_took_is_written_again(start, log, problems, monkeypatch):
    def lose_the_pages(fd):
        if stat.S_ISREG(os.fstat(fd).st_mode) and (path := Path(f"/proc/self/fd/{fd}")).read_bytes().endswith(b"lost"):
            path.write_bytes(path.read_bytes().replace(b"lost", bytes(4)))
            raise OSError(errno.EIO, "")

    monkeypatch.setattr("wscons._recording.archive.SYNC_INTERVAL", 0)
    recorder = start()
    write(recorder, b"safe ")
    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", lose_the_pages)
        write(recorder, b"lost")
        write(recorder)
        assert "input/output error (check the disk" in recorder.status()["problem"]
    write(recorder)
    assert (output_of(read_boot(log)), recorder.status()["problem"]) == (b"safe lost", None)


def test_the_copy_goes_on_after_a_shortage_of_memory(start, log, problems, monkeypatch):
    recorder = start()
    with monkeypatch.context() as patch:
        patch.setattr("wscons._recording.archive._copy", raising(MemoryError()))
        write(recorder, b"kept")
    write(recorder)
    assert output_of(read_boot(log)) == b"kept"
    assert "cannot allocate memory" in problems[0]


def test_a_stream_is_refused_cleanly_if_no_thread_can_start(start, monkeypatch):
    recorder = start()
    write(recorder)
    monkeypatch.setattr(threading.Thread, "start", raising(RuntimeError()))
    before = len(os.listdir("/proc/self/fd"))
    with pytest.raises(OSError, match="cannot start a thread"):
        recorder.open_stream(since=0, follow=False)
    assert len(os.listdir("/proc/self/fd")) <= before


@pytest.mark.parametrize("error", [OSError(errno.ENOSPC, ""), MemoryError()])
def test_a_spool_that_fails_says_what_was_lost(start, log, problems, loop, monkeypatch, error):
    recorder = start()
    recorder.watch(loop)
    write(recorder, b"a")
    with monkeypatch.context() as patch:
        patch.setattr(Spool, "_write_out", raising(error))
        write(recorder, b"lost")
    write(recorder, b"b")
    records = read_boot(log)
    assert output_of(records) == b"ab"
    assert [hole[1:] for hole in holes(records)] == [(4, Reason.NO_ROOM)]
    assert (recorder.status()["dropped_bytes"], len(problems)) == (4, 1)
    loop.run_until(lambda: len(problems) > 1, PATIENCE)
    assert problems[0].startswith("recording has stopped: cannot write")
    assert problems[1:] == [f"recording to {log} again; 4 bytes were not recorded (wscons log shows where)"]


def test_output_beyond_the_backlog_is_counted(start, log, problems, monkeypatch):
    recorder = start()
    with monkeypatch.context() as patch:
        patch.setattr(backlog, "LIMIT", 0)
        write(recorder, b"12", b"345")
    assert sum(hole.size for hole in holes(read_boot(log)) if hole.reason == Reason.TOO_FAST) == 5
    assert (recorder.status()["dropped_bytes"], len(problems)) == (5, 1)
    monkeypatch.setattr("wscons._recording.recorder._CALM", 10**18)
    assert ("too fast" in recorder.status()["problem"], recorder.status()["failing"]) == (True, False)
    monkeypatch.setattr("wscons._recording.recorder._CALM", 0)
    assert recorder.status()["problem"] is None


def test_a_restart_records_no_kernel_message_twice(start, log):
    for count in (40, 40, 45):
        recorder = start(boot_limit=SMALL)
        for sequence in range(count):
            recorder.record_kernel(sequence, 6, sequence, bytes(200), shown=True)
        recorder.close()
    assert [record.kernel.sequence for record in read_boot(log) if isinstance(record, Output)] == list(range(45))


def test_a_restart_goes_on_after_a_torn_record(start, log):
    first = start()
    write(first, b"whole ", b"torn")
    first.close()
    [path] = log.rglob("*.wsrec")
    os.truncate(path, path.stat().st_size - 2)
    write(start(), b"again")
    assert output_of(read_boot(log)) == b"whole again"


def test_a_killed_recorder_leaves_an_unbroken_recording(start, log, spool):
    program = f"""
import itertools, pathlib, time
from wscons._recording.recorder import Recorder
recorder = Recorder(pathlib.Path({str(log)!r}), pathlib.Path({str(spool)!r}), on_problem=print, boot_id={BOOT!r})
for n in itertools.count():
    recorder.record("system", b"%d\\n" % n)
    time.sleep(0.0002)
"""
    with subprocess.Popen([sys.executable, "-c", program]) as writer:
        try:
            eventually(lambda: b"\n500\n" in output_of(read_boot(log)))
        finally:
            writer.send_signal(signal.SIGKILL)
    write(start(), b"next\n")
    *numbers, last = output_of(read_boot(log)).split()
    assert (list(map(int, numbers)), last) == (list(range(len(numbers))), b"next")


def test_a_second_daemon_is_refused(start, tmp_path):
    start()
    with pytest.raises(UserError, match="another wsconsd"):
        start(tmp_path / "other")


def test_a_log_directory_is_free_once_its_daemon_is_gone(start, log, tmp_path):
    start().close()
    write(start(tmp_path / "other"), b"mine")
    assert output_of(read_boot(log)) == b"mine"


def test_a_step_of_the_wall_clock_dates_earlier_records_too(start, log, monkeypatch):
    recorder, true_time = start(), time.time_ns
    write(recorder, b"before")
    monkeypatch.setattr(time, "time_ns", lambda: true_time() + 86400 * SECOND)
    write(recorder, b"after")
    timeline, records = Timeline(), read_boot(log)
    timeline.note(records[0])
    assert timeline.wall(next(r for r in records if isinstance(r, Output)).time) > true_time() + 86000 * SECOND


def test_a_suspend_moves_only_later_records():
    timeline = Timeline()
    timeline.note(Clock(time=10, asleep=500, booted_at=7000))
    assert (timeline.wall(5), timeline.wall(20)) == (7005, 7520)


def test_a_follower_gets_every_byte_across_rotation_the_move_and_a_restart(start, log, spool):
    log.parent.touch()
    reader, seen, lines = BootReader.under([spool, log], BOOT), [], numbered(90)
    recorder = start(boot_limit=SMALL)
    for first in range(0, 90, 10):
        write(recorder, *lines[first : first + 10])
        if first == 20:
            log.parent.unlink()
        if first == 50:
            recorder.close()
            recorder = start(boot_limit=SMALL)
        seen += reader.read_new()
    assert (output_of(seen), holes(seen)) == (b"".join(lines), [])


def test_a_stream_has_only_what_was_shown_since_the_login(start):
    recorder = start()
    recorder.record("console", b"earlier login")
    since = now()
    recorder.record_kernel(0, 3, 1, b"old", shown=True)
    recorder.record_kernel(1, 7, time.monotonic_ns() // 1000 + 1000, b"hidden", shown=False)
    recorder.record_kernel(2, 3, time.monotonic_ns() // 1000 + 1000, b"shown ", shown=True)
    time.sleep(0.001)  # the clocks cannot be read at one instant
    recorder.record("console", b"mine")
    assert output_of(read_stream(recorder.open_stream(since=since, follow=False)[0])) == b"shown mine"


def test_a_followed_stream_has_nothing_from_after_its_end(start):
    recorder, decoder = start(), Decoder("pipe")
    fd, stop = recorder.open_stream(since=0, follow=True)
    recorder.record("console", b"mine")
    eventually(lambda: output_of(decoder.feed(os.read(fd, 65536))) == b"mine", pause=0)
    stop()
    write(recorder, b"the next login's")
    with open(fd, "rb") as pipe:
        assert output_of(decoder.feed(pipe.read())) == b""


def test_a_stalled_stream_holds_up_nobody_and_ends_with_its_reader(start, log):
    recorder = start()
    threads = threading.active_count()
    fd, _ = recorder.open_stream(since=0, follow=True)
    write(recorder, *numbered(1000))
    assert output_of(read_boot(log)) == b"".join(numbered(1000))
    os.close(fd)
    assert eventually(lambda: threading.active_count() <= threads)
