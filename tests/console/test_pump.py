import itertools
import os
from types import SimpleNamespace

import pytest

from wscons._console import ptys


@pytest.fixture(autouse=True)
def speed_is_measured_anew():
    ptys._slowness.cache_clear()
    yield
    ptys._slowness.cache_clear()


@pytest.mark.parametrize(("seconds_to_count", "reads"), [(0.0001, 1), (0.0009, 3), (1, 5)])
def test_a_slow_machine_takes_longer_turns(monkeypatch, seconds_to_count, reads):
    clock, used, sizes = itertools.count(step=0.0025), itertools.count(step=seconds_to_count), []
    monkeypatch.setattr(ptys, "time", SimpleNamespace(monotonic=clock.__next__, thread_time=used.__next__))
    monkeypatch.setattr(ptys, "os", SimpleNamespace(read=lambda *_: bytes(4095)))
    ptys.pump(-1, lambda pieces: sizes.extend(map(len, pieces)))
    assert sizes == [4095] * reads


def test_reads_shrink_while_their_bytes_are_costly_and_grow_back(monkeypatch):
    clock, sizes = SimpleNamespace(now=0.0, per_byte=1e-5), []
    monkeypatch.setattr(ptys, "time", SimpleNamespace(monotonic=lambda: clock.now, thread_time=lambda: clock.now))
    receiver, sender = os.pipe2(os.O_NONBLOCK)
    os.write(sender, bytes(60_000))

    def deliver(pieces):
        for data in pieces:
            sizes.append(len(data))
            clock.now += len(data) * clock.per_byte

    for _ in range(10):
        ptys.pump(receiver, deliver)
    assert sizes[-1] * clock.per_byte <= 0.003
    clock.per_byte = 0
    ptys.pump(receiver, deliver)
    assert max(sizes[10:]) == 16384
    assert sum(sizes) == 60_000
    os.close(receiver)
    os.close(sender)


def test_reads_stay_whole_when_the_time_went_to_another_thread(monkeypatch):
    moments, sizes = itertools.count(), []
    monkeypatch.setattr(ptys, "time", SimpleNamespace(monotonic=lambda: next(moments), thread_time=lambda: 0))
    receiver, sender = os.pipe2(os.O_NONBLOCK)
    os.write(sender, bytes(3 * 16384))
    for _ in range(4):
        ptys.pump(receiver, lambda pieces: sizes.extend(map(len, pieces)))
    assert sizes == [16384] * 3
    os.close(receiver)
    os.close(sender)
