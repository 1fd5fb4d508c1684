"""Through the pty of a running daemon, against a pty that is only drained."""

import sys
from contextlib import ExitStack
from functools import partial

from tests.bench.captures import every_stream
from tests.bench.daemons import running
from tests.bench.measuring import heading, in_turns, judged, row
from tests.bench.pouring import drained_pty, pour, rates, raw_terminal, size_for
from tests.bench.streams import MB

SECONDS = 0.35


def _bare_rate(fd, sample, size):
    return size / MB / pour(fd, sample, size, answers=False)


def _share(rate, limit, wanted):
    return judged(f"{rate / limit:.0%}", rate / limit >= wanted)


def pty(rounds):
    columns = ["Bare pty", "wscons", "Share (80% or more)", "Frames/s", "Recording", "Share (60% or more)", "Frames/s"]
    heading("Through a pty, MB/s", "Stream", *columns, "Parsing alone")
    with ExitStack() as stack:
        bare = stack.enter_context(drained_pty())
        parsed = stack.enter_context(drained_pty([sys.executable, "-m", "tests.bench.only_parse"]))
        daemons = [stack.enter_context(running(recording=on)) for on in (False, True)]
        terminals = [(stack.enter_context(raw_terminal(each.folder / "console")), each.frames) for each in daemons]
        for name, sample in every_stream().items():
            size = size_for(SECONDS, bare, sample, answers=False)
            ours = [partial(rates, fd, sample, size, frames) for fd, frames in terminals]
            others = [partial(_bare_rate, fd, sample, size) for fd in (bare, parsed)]
            limit, most, plain, recorded = in_turns([*others, *ours], rounds)
            shares = _share(plain[0], limit, 0.8), _share(recorded[0], limit, 0.6)
            row(name, limit, plain[0], shares[0], plain[1], recorded[0], shares[1], recorded[1], f"{most / limit:.0%}")
        print(f"\nThe recorder dropped {daemons[1].client.status()['recording']['dropped_bytes']} bytes.")
