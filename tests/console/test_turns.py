import itertools
import os
import random
from types import SimpleNamespace

import pytest

from tests.noise import noise
from tests.screens import CELL_DIALECTS, Screen
from wscons._console import turns
from wscons._console.source import CONSOLE, Source


@pytest.fixture(autouse=True)
def speed_is_measured_anew(monkeypatch):
    monkeypatch.setattr(turns, "_echo_due", 0.0)
    turns._slowness.cache_clear()
    yield
    turns._slowness.cache_clear()


@pytest.mark.parametrize(("seconds_to_count", "reads"), [(0.0001, 1), (0.0009, 3), (1, 5)])
def test_a_slow_machine_takes_longer_turns(monkeypatch, seconds_to_count, reads):
    clock, used, sizes = itertools.count(step=0.00125), itertools.count(step=seconds_to_count), []
    monkeypatch.setattr(turns, "time", SimpleNamespace(monotonic=clock.__next__, thread_time=used.__next__))
    monkeypatch.setattr(turns, "os", SimpleNamespace(read=lambda *_: bytes(4095)))
    turns.pump(-1, lambda pieces: sizes.extend(map(len, pieces)))
    assert sizes == [4095] * reads


def test_reads_shrink_while_their_bytes_are_costly_and_grow_back(monkeypatch):
    clock, sizes = SimpleNamespace(now=0.0, per_byte=1e-5), []
    monkeypatch.setattr(turns, "time", SimpleNamespace(monotonic=lambda: clock.now, thread_time=lambda: clock.now))
    receiver, sender = os.pipe2(os.O_NONBLOCK)
    os.write(sender, bytes(60_000))

    def deliver(pieces):
        for data in pieces:
            sizes.append(len(data))
            clock.now += len(data) * clock.per_byte

    for _ in range(10):
        turns.pump(receiver, deliver)
    assert sizes[-1] * clock.per_byte <= 0.003
    clock.per_byte = 0
    turns.pump(receiver, deliver)
    assert max(sizes[10:]) == 16384
    assert sum(sizes) == 60_000
    os.close(receiver)
    os.close(sender)


def test_reads_stay_whole_when_the_time_went_to_another_thread(monkeypatch):
    moments, sizes = itertools.count(), []
    monkeypatch.setattr(turns, "time", SimpleNamespace(monotonic=lambda: next(moments), thread_time=lambda: 0))
    receiver, sender = os.pipe2(os.O_NONBLOCK)
    os.write(sender, bytes(3 * 16384))
    for _ in range(4):
        turns.pump(receiver, lambda pieces: sizes.extend(map(len, pieces)))
    assert sizes == [16384] * 3
    os.close(receiver)
    os.close(sender)


@pytest.fixture
def flooded():
    """Makes a descriptor with so much to read that the core takes over from Python."""
    receiver, sender = os.pipe2(os.O_NONBLOCK)

    def fill(output):
        assert os.write(sender, output) == len(output)
        return receiver

    yield fill
    os.close(receiver)
    os.close(sender)


@pytest.mark.parametrize("dialect", CELL_DIALECTS)
def test_what_the_core_reads_ahead_is_shown_answered_and_kept_once(flooded, monkeypatch, dialect):
    monkeypatch.setattr(turns, "_LARGEST_READ", 2048)
    chooser = random.Random(dialect)
    output = b"".join(noise(chooser, dialect, 3) + b"text " * chooser.randrange(900) for _ in range(20))[:60_000]
    expected, screen, kept, replies = Screen(output, dialect), Screen(b"", dialect), bytearray(), bytearray()
    source, master = Source(screen.terminal, CONSOLE), flooded(output)
    source.answer = replies.extend

    def deliver(pieces):
        source.show(pieces, 0)
        kept.extend(b"".join(pieces))

    while len(kept) < len(output):
        turns.pump(master, deliver)
    assert (kept, screen.terminal.bytes_fed) == (output, len(output))
    assert (screen.state, replies) == (expected.state, expected.replies)


def test_the_core_stops_reading_ahead_when_the_turn_is_over(flooded):
    turn = turns.Turn(flooded(bytes(60_000)), 0)
    Source(Screen().terminal, CONSOLE).show(turn, 0)
    assert len(b"".join(turn)) == 16384


def test_turns_are_single_reads_until_an_echo_has_had_time_to_come(flooded, monkeypatch):
    clock, master, sizes = SimpleNamespace(now=1.0), flooded(bytes(60_000)), []
    monkeypatch.setattr(turns, "time", SimpleNamespace(monotonic=lambda: clock.now, thread_time=lambda: 0))
    turns.expect_echo()
    for _ in range(2):
        turns.pump(master, lambda pieces: sizes.append(len(b"".join(pieces))))
        clock.now += 0.003
    assert sizes == [16384, 60_000 - 16384]
