"""What the daemon does with its memory once a burst of output has ended."""

import re
from pathlib import Path
from types import SimpleNamespace

from tests.screens import Screen
from tests.waiting import eventually
from wscons._console.recent import RecentOutput
from wscons._daemon.compaction import Compaction
from wscons._os.loop import Hook, Loop


def kilobytes_of_heap(daemon):
    return int(re.search(r"RssAnon:\s+(\d+)", Path(f"/proc/{daemon.process.pid}/status").read_text())[1])


def test_a_flood_keeps_little_memory_and_all_its_text(start_daemon):
    daemon = start_daemon("--display", "memory:1920x384", "--font-size", "16")
    before = kilobytes_of_heap(daemon)
    lines = [f"{number:05}" + "." * 230 for number in range(10_023)]
    daemon.program.write("".join(f"{line}\r\n" for line in lines))
    daemon.see(lines[-1])
    eventually(lambda: kilobytes_of_heap(daemon) - before, lambda growth: growth < 1500)  # 3,400 uncompressed
    assert daemon.client.dump(scrollback=True)["scrollback"] == lines[:10_000]
    assert daemon.client.wait("^07000.*\\.$", timeout=0)


def test_little_output_sets_no_timer_and_a_burst_leaves_none(monkeypatch):
    monkeypatch.setattr("wscons._daemon.compaction._PAUSE", 0)
    loop, closings = Loop(), []
    console = SimpleNamespace(on_public_output=Hook(), recent=RecentOutput(), terminal=Screen().terminal)
    Compaction(loop, [console], SimpleNamespace(close_fallbacks=lambda: closings.append(True)))
    console.on_public_output("console", b"$ ")
    assert not loop.deadlines
    console.on_public_output("console", bytes(300_000))
    loop.run_once()
    assert not closings  # the output may not have paused yet
    loop.run_until(lambda: closings, 20)
    assert (closings, loop.deadlines) == ([True], {})


def compressed(recent):
    while recent.compress_some():
        pass
    return recent


def joined(pieces, source):
    return b"".join(data for name, data in pieces if name == source)


def test_compressing_keeps_sources_and_logins_apart():
    recent = RecentOutput()
    recent.add("console", b"secret")
    recent.begin_login()
    for source, byte in ("console", b"a"), ("kernel", b"k"), ("console", b"b"):
        for _ in range(300):
            recent.add(source, byte * 100)
    owners, roots = compressed(recent).readable_by(1000), recent.readable_by(None)
    assert len(owners) < 300
    assert (joined(owners, "console"), joined(owners, "kernel")) == (b"a" * 30_000 + b"b" * 30_000, b"k" * 30_000)
    assert roots == [("console", b"secret"), *owners]


def test_compressed_output_counts_in_full_and_is_cleared_too():
    recent = RecentOutput()
    for byte in b"abc":
        compressed(recent).add("console", bytes([byte]) * 400_000)
    assert (recent.overflowed, [data[:1] for _, data in recent.readable_by(None)]) == (True, [b"b", b"c"])
    recent.clear()
    assert recent.readable_by(None) == []
