"""`wscons log --read-pstore`, with dumps laid out as the kernel and systemd-pstore leave them."""

import json
import os
import random
import zlib

import pytest

from tests.recording.recordings import BOOT, NEW_YEAR, at, printk, read_boot, said, write_boot
from tests.running import complaint, run
from wscons._logfile import layout
from wscons._logfile.records import BootEnd, Dropped, Ending
from wscons._recording.limits import Limits, footprint
from wscons._recording.panics import BOOTS_SEARCHED, add_dumps
from wscons._recording.pstore import read_dumps

OTHER = "cd" * 16
EARLY = [(0, "Linux version"), *((n / 1000, f"early {n}") for n in range(1, 20))]
LATE = [(n + 0.123456, f"late {n}") for n in range(1, 10)]
PANIC = [(20.5, "Kernel panic - not syncing: test"), (20.6, "Call Trace:"), (20.7, " </TASK>")]
ANOTHER_BOOTS = EARLY + [(seconds + 0.000007, text) for seconds, text in LATE]
NOTICE = b"[wscons: the last boot ended in a panic; see sudo wscons log -b -1]\n"


@pytest.fixture
def log(tmp_path):
    return tmp_path / "log"


@pytest.fixture
def pstore(tmp_path):
    (tmp_path / "pstore").mkdir()
    return tmp_path / "pstore"


def record(log, lines, *more, boot_id=BOOT, booted=NEW_YEAR):
    return write_boot(log, [*(printk(*line, n) for n, line in enumerate(lines)), *more], boot_id, booted)


def dump(lines, header="Panic#1 Part1", caller=""):
    return f"{header}\n{''.join(f'<4>[{s:12.6f}]{caller} {text}{chr(10)}' for s, text in lines)}".encode()


def store(path, data, date=NEW_YEAR + 5000):
    """By default the date fits no boot."""
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(data)
    os.utime(path, (date, date))


def read_pstore(log, pstore):
    done = run("wscons", "log", "--log-dir", log, "--read-pstore", pstore)
    assert done.returncode == 0, done.stderr
    return done


def objects(log, *arguments):
    return list(map(json.loads, run("wscons", "log", "--log-dir", log, "--json", *arguments).stdout.splitlines()))


def shown(log, boot_id=BOOT):
    return [line["text"] for line in objects(log, "-b", boot_id)]


def endings(log):
    return [boot["ending"] for boot in objects(log, "--list-boots")]


def texts(lines):
    return [text for _, text in lines]


def contents(folder):
    return {path: (path.read_bytes(), path.stat().st_mtime_ns) for path in folder.rglob("*") if path.is_file()}


def test_a_panic_is_added_once_to_its_boot_and_announced(log, pstore):
    record(log, ANOTHER_BOOTS, boot_id=OTHER)
    record(log, EARLY + LATE[:-2])
    record(log, EARLY, boot_id=layout.running_boot_id())
    store(pstore / "dmesg-ramoops-0", dump(EARLY + LATE + PANIC))
    before = contents(pstore)
    done = read_pstore(log, pstore)
    assert (done.stdout, b"added 5 messages" in done.stderr) == (NOTICE, True)
    assert shown(log, "-1") == texts(EARLY + LATE + PANIC)
    assert endings(log) == ["unknown", "panic", "running"]
    recordings, again = contents(log), read_pstore(log, pstore)
    assert (again.stdout, again.stderr, contents(log), contents(pstore)) == (NOTICE, b"", recordings, before)
    assert max(layout.find_boot_folder(log, BOOT).iterdir()).stat().st_mode & 0o777 == 0o600


def test_the_notice_names_the_boot_while_the_running_one_has_no_recording(log, pstore):
    record(log, LATE)
    store(pstore / "dmesg-ramoops-0", dump(LATE + PANIC))
    boot = read_pstore(log, pstore).stdout.decode().strip("]\n").partition(" -b ")[2]
    assert shown(log, boot)[-1] == " </TASK>"


def test_an_old_panic_goes_to_its_own_boot_and_is_not_announced(log, pstore):
    record(log, EARLY + LATE)
    record(log, ANOTHER_BOOTS, boot_id=OTHER)
    store(pstore / "dmesg-ramoops-0", dump(EARLY + LATE + PANIC))
    assert read_pstore(log, pstore).stdout == b""
    assert endings(log) == ["panic", "unknown"]


@pytest.mark.parametrize("date", [NEW_YEAR + 5000, NEW_YEAR + 21])
def test_the_panic_of_an_unrecorded_boot_is_not_given_to_one_that_started_alike(log, pstore, date):
    record(log, ANOTHER_BOOTS)
    store(pstore / "dmesg-ramoops-0", dump(EARLY + LATE + PANIC), date)
    before, done = contents(log), read_pstore(log, pstore)
    assert (done.stdout, contents(log)) == (b"", before)
    assert b"dmesg-ramoops-0' cannot be traced" in done.stderr


def test_only_the_latest_boots_are_searched(log, pstore):
    record(log, LATE)
    for number in range(BOOTS_SEARCHED + 1):
        record(log, EARLY, boot_id=f"{number:032}")
    store(pstore / "dmesg-ramoops-0", dump(LATE + PANIC))
    assert b"cannot be traced to one of the last 10" in read_pstore(log, pstore).stderr


def test_a_dump_that_shares_no_line_is_placed_by_its_date(log, pstore):
    record(log, EARLY + LATE)
    record(log, ANOTHER_BOOTS, boot_id=OTHER, booted=NEW_YEAR + 60)
    store(pstore / "dmesg-ramoops-0", dump(PANIC), NEW_YEAR + 21)
    read_pstore(log, pstore)
    read_pstore(log, pstore)
    assert endings(log) == ["panic", "unknown"]
    assert shown(log)[-5:] == [
        "late 9",
        "wscons: pstore's dump begins here, and earlier messages may be missing",
        *texts(PANIC),
    ]


def test_a_date_is_no_evidence_where_every_boot_starts_at_the_same_date(log, pstore):
    record(log, LATE)
    record(log, EARLY, boot_id=layout.running_boot_id())
    store(pstore / "dmesg-ramoops-0", dump(PANIC), NEW_YEAR + 21)
    read_pstore(log, pstore)
    assert endings(log) == ["unknown", "running"]


def test_a_boot_that_went_on_after_the_date_did_not_panic_then(log, pstore):
    record(log, LATE, said(100, "still here\n"))
    store(pstore / "dmesg-ramoops-0", dump(PANIC), NEW_YEAR + 21)
    read_pstore(log, pstore)
    assert endings(log) == ["unknown"]


def test_an_oops_that_the_boot_survived_changes_nothing(log, pstore):
    record(log, LATE, BootEnd(at(50), Ending.REBOOT))
    store(pstore / "dmesg-ramoops-0", dump(LATE[:5], "Oops#1 Part1"))
    before, done = contents(log), read_pstore(log, pstore)
    assert (done.stdout, done.stderr, contents(log)) == (b"", b"", before)


@pytest.mark.parametrize(("end", "ending"), [([], "unknown"), ([BootEnd(at(6), Ending.SHUTDOWN)], "shutdown")])
def test_an_oops_that_was_missed_is_added_but_is_no_panic(log, pstore, end, ending):
    record(log, LATE[:5], *end)
    store(pstore / "dmesg-ramoops-0", dump(LATE, "Oops#1 Part1"))
    assert read_pstore(log, pstore).stdout == b""
    assert (shown(log), endings(log)) == (texts(LATE), [ending])


def test_an_oops_and_then_a_panic_during_the_shutdown(log, pstore):
    record(log, LATE[:5], BootEnd(at(6), Ending.REBOOT))
    store(pstore / "dmesg-ramoops-1", dump(LATE, "Oops#1 Part1"))
    store(pstore / "dmesg-ramoops-0", dump(LATE[7:] + PANIC, "Panic#2 Part1"))
    read_pstore(log, pstore)
    assert (shown(log), endings(log)) == (texts(LATE + PANIC), ["panic"])


def test_the_running_boot_is_left_to_the_daemon(log, pstore):
    record(log, LATE[:5], boot_id=layout.running_boot_id())
    store(pstore / "dmesg-ramoops-0", dump(LATE, "Oops#1 Part1"))
    before = contents(log)
    assert (read_pstore(log, pstore).stderr, contents(log)) == (b"", before)


def test_the_backtrace_comes_last_though_the_kernels_clock_lags(log, pstore):
    record(log, LATE, said(21, "about to crash\n"))
    store(pstore / "dmesg-ramoops-0", dump(LATE + PANIC))
    read_pstore(log, pstore)
    assert shown(log)[-4:] == ["about to crash", *texts(PANIC)]


def test_parts_of_two_panics_are_told_apart_while_systemd_moves_them(log, pstore):
    boots = {BOOT: (EARLY + LATE + PANIC, 1000), OTHER: ([*ANOTHER_BOOTS, (30, "another panic")], 2000)}
    for boot_id, (lines, date) in boots.items():
        record(log, lines[:22], boot_id=boot_id)
        for part, start in enumerate(reversed(range(0, len(lines), 3)), 1):
            data, name = dump(lines[start : start + 3], f"Panic#1 Part{part}"), f"dmesg-efi_pstore-{date}{part:02}001"
            if part <= 3:
                store(pstore / "archive" / str(date) / "001" / name, data, date + part)
            if part >= 3:
                store(pstore / "kernel" / name, data, date + part)
        store(pstore / "archive" / str(date) / "001" / "dmesg.txt", b"systemd's own summary")
    assert read_pstore(log, pstore).stderr.count(b"\n") == 2
    assert endings(log) == ["panic", "panic"]
    for boot_id, (lines, _) in boots.items():
        assert shown(log, boot_id) == texts(lines)


def deflated(data):
    return zlib.compress(data, wbits=-zlib.MAX_WBITS)


@pytest.mark.parametrize(
    ("name", "data", "last"),
    [
        ("dmesg-ramoops-0", dump(LATE + PANIC, caller="[  T123]"), " </TASK>"),
        ("dmesg-ramoops-0", dump(LATE + PANIC) + b"\nECC: No errors detected\n", " </TASK>"),
        ("dmesg-ramoops-0", dump(LATE + PANIC)[:-4] + bytes(100), " </TA"),
        ("dmesg-ramoops-0", dump(LATE + PANIC).replace(b"late 7", b"l\xffte 7"), " </TASK>"),
        ("dmesg-pstore_blk-0", b"Panic: Total 1 times\n" + dump(LATE + PANIC), " </TASK>"),
        ("dmesg-ramoops-0.enc.z", deflated(dump(LATE + PANIC)), " </TASK>"),
        ("dmesg-ramoops-0.enc.z", deflated(dump(LATE + PANIC) + random.Random(1).randbytes(99))[:-50], " </TASK>"),
    ],
    ids=["callers", "ECC", "torn", "a flipped byte", "pstore-blk", "compressed", "compressed and torn"],
)
def test_odd_dumps(log, pstore, name, data, last):
    record(log, LATE)
    store(pstore / name, data)
    read_pstore(log, pstore)
    assert shown(log) == [*texts(LATE + PANIC[:-1]), last]


def test_rubbish_is_named_and_hides_no_dump(log, pstore):
    record(log, LATE)
    noise = random.Random(1).randbytes(5000)
    rubbish = {"a": b"", "b": noise, "c.enc.z": noise, "d": b"Panic#1 Part1\n<0>undated\n", "\x1b[2J": b"x"}
    for name, data in {**rubbish, "e.enc.z": deflated(bytes(50_000_000)), "good": dump(LATE + PANIC)}.items():
        store(pstore / f"dmesg-{name}", data)
    os.mkfifo(pstore / "dmesg-fifo")
    (pstore / "dmesg-link").symlink_to("dmesg-good")
    errors = read_pstore(log, pstore).stderr
    assert (errors.count(b"is not a dump"), b"\x1b" in errors, endings(log)) == (8, False, ["panic"])


def test_a_dumps_text_stays_text(log, pstore):
    record(log, LATE)
    store(pstore / "dmesg-ramoops-0", dump([*LATE, (20, "a\x1b]0;title\a\rb")]))
    read_pstore(log, pstore)
    assert run("wscons", "log", "--log-dir", log, "--raw").stdout.endswith(b"] a\\x1b]0;title\\x07\\x0db\n")


def test_a_large_dump_keeps_its_end_and_the_boot_its_limit(log, pstore):
    limits, first = Limits(64 * 1024, 1024 * 1024), record(log, LATE)
    for number in range(2, 17):
        first.with_name(layout.segment_name(number)).write_bytes(first.read_bytes())
    store(pstore / "dmesg-ramoops-0", dump(LATE + [(10 + n / 1e6, "x" * 100) for n in range(5000)] + PANIC))
    assert next(add_dumps(read_dumps([pstore], []), log, None, limits)).added
    assert footprint(layout.segment_sizes(first.parent).values()) <= limits.boot
    assert shown(log)[-3:] == texts(PANIC)
    assert "earlier messages may be missing" in "".join(shown(log))


def test_an_addition_that_was_cut_short_is_completed(log, pstore):
    folder = record(log, LATE).parent
    store(pstore / "dmesg-ramoops-0", dump(LATE + PANIC))
    read_pstore(log, pstore)
    added = max(folder.iterdir())
    os.truncate(added, added.stat().st_size - 30)
    read_pstore(log, pstore)
    assert (shown(log), endings(log)) == (texts(LATE + PANIC), ["panic"])
    assert not any(isinstance(each, Dropped) for each in read_boot(log))


def test_with_no_recording_nothing_is_made(log, pstore):
    store(pstore / "dmesg-ramoops-0", dump(PANIC))
    assert b"cannot be traced" in read_pstore(log, pstore).stderr
    assert not log.exists()


def test_a_recording_that_cannot_be_written_is_explained(log, pstore):
    record(log, LATE).with_name(layout.segment_name(2)).mkdir()
    store(pstore / "dmesg-ramoops-0", dump(LATE + PANIC))
    assert "cannot add pstore's dumps" in complaint(run("wscons", "log", "--log-dir", log, "--read-pstore", pstore))


@pytest.mark.parametrize(("more", "words"), [(["/gone"], "/gone is not a directory"), (["-f"], "does not go with")])
def test_mistakes(log, more, words):
    assert words in complaint(run("wscons", "log", "--log-dir", log, "--read-pstore", *more))
