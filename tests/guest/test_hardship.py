"""A user types while the disk is full, read-only or stalled, and while memory runs out."""

import re
from contextlib import contextmanager

import pytest

from tests.guest.guest import DAEMON, PROMPT
from tests.waiting import eventually

LOG = "/var/log/wscons"
RESUMED = f"[wscons: recording to {LOG} again"
# The recording moves to the small disk and back, so that later tests find all of it.
MOUNT_SMALL_DISK = f"""set -e
truncate -s 48M /var/tmp/small.img; mkfs.ext4 -q -O ^has_journal /var/tmp/small.img
mount -o loop /var/tmp/small.img /mnt; cp -a {LOG}/. /mnt; mount --bind /mnt {LOG}; umount /mnt
"""
UNMOUNT_SMALL_DISK = f"""mount --bind --make-private /var/log /mnt; cp -a {LOG}/[0-9]* /mnt/wscons; umount /mnt
umount --lazy {LOG}; rm /var/tmp/small.img
"""


@pytest.fixture
def user(booted, request):
    """Afterwards the same daemon runs, and the same shell answers. The next test goes on with that login."""
    if not booted.text().endswith(f"alive\n{PROMPT}"):
        request.getfixturevalue("shell").type("k=alive\n")
    daemon = booted.run(f"echo {DAEMON}")
    booted.press("ctrl-l")
    booted.see(lambda text: text.strip() == PROMPT)
    yield booted
    booted.type("echo $k\n")
    booted.see_last(f"alive\n{PROMPT}")
    assert booted.run(f"echo {DAEMON}") == daemon


def says(*notices):
    """A long notice wraps."""
    return lambda text: all(re.sub(r"\s", "", notice) in re.sub(r"\s", "", text) for notice in notices)


@contextmanager
def trouble(user, change, undo):
    with user.changed(change, undo):
        yield
    user.see(lambda text: RESUMED in text[text.rfind("[wscons: ") :])
    assert user.status()["recording"]["problem"] is None


def complains_and_echoes(user, problem, word):
    user.see(says(f"[wscons: {problem}"))
    user.type(f"echo {word}\n")
    user.see_line(word)
    assert problem in user.run("wscons status")


def on_the_disk(user):
    return user.run(f"wscons log --log-dir {LOG} -n 30 -o cat").splitlines()


def test_a_log_disk_that_is_full_or_read_only_loses_nothing(user):
    with user.changed(MOUNT_SMALL_DISK, UNMOUNT_SMALL_DISK):
        with trouble(user, f"fallocate -l 48M {LOG}/filler; cat /dev/zero >>{LOG}/filler; true", f"rm {LOG}/filler"):
            user.type("seq 999\n")  # more than the last block of the file holds
            complains_and_echoes(user, f"cannot write {LOG}: no space left on device", "full")
        with trouble(user, f"until mount -o remount,ro {LOG}; do :; done", f"mount -o remount,rw {LOG}"):
            user.press("ret")
            complains_and_echoes(user, f"cannot write {LOG}: read-only file system", "ro")
        lines = on_the_disk(user)
    assert [line for line in lines if line in ("999", "full", "ro")] == ["999", "full", "ro"]
    assert not any("dropped" in line for line in lines)


def test_a_full_spool_is_told_and_its_loss_is_counted(user):
    with trouble(user, "cat /dev/zero >/run/filler; true", "rm /run/filler"):
        user.type("seq 999\n")
        complains_and_echoes(user, "recording has stopped: cannot write /run/wscons/spool: no space left", "gone")
    (lost,) = re.findall(r"again; (\d+) bytes were not recorded", user.text())
    user.type("echo back\n")
    lines = eventually(lambda: on_the_disk(user), lambda lines: "back" in lines)
    assert f"{lost} bytes were dropped here because the spool could not be written" in "\n".join(lines)
    assert "gone" not in lines


def test_the_root_disk_stalls_with_nothing_in_the_cache(user):
    user.type("cat >/dev/null\n")  # the kernel echoes, where the shell would have to be read from the disk
    user.run(r"printf 'wanted: \346\274\242\n' >/run/wscons/ttyc1")  # the font lacks it, and it is not yet in sight
    user.run("sync; echo 1G >/sys/fs/cgroup/memory.reclaim; true")
    with user.disk_stalled():
        user.type("stalled\n")
        user.see_line("stalled")
        user.press("alt-f2")
        user.see("wanted:")
        user.press("alt-f1")
        user.see(says(f"[wscons: {LOG} does not answer"))
        user.type("still\n")
        user.see_line("still")
    user.see(says(RESUMED))
    user.press("ctrl-d")
    assert {"stalled", "still"} <= set(on_the_disk(user))


def test_the_oom_killer_takes_the_hog_and_nothing_of_the_console(user):
    user.type("tail /dev/zero\n")
    typed = []

    def type_a_line():
        typed.append(f"#{len(typed)}")
        user.type(f"{typed[-1]}\n")
        user.see(typed[-1])
        return user.text()

    eventually(type_a_line, lambda text: "Killed" in text, timeout=200)
    recorded = user.run("wscons log -n 1000 -o cat")
    assert re.search(r"Out of memory: Killed process \d+ \(tail\)", recorded)
    assert all(line in recorded for line in typed)
