"""Through the pty of a running daemon, with and without the recorder, and through foot's."""

import statistics
from contextlib import ExitStack

from tests.bench.captures import every_stream
from tests.bench.daemons import running
from tests.bench.foot import foot_terminal
from tests.bench.measuring import heading, judged, medians, row
from tests.bench.pouring import rates, raw_terminal, size_for

SECONDS = 0.4
AGAINST_FOOT, RECORDING_COST = 1.5, 0.1


def _median_ratio(runs, others):
    """Round by round, since the machine's speed changes less within a round than between two."""
    return statistics.median(rate / other for (rate, _), (other, _) in zip(runs, others, strict=True))


def pty(rounds):
    columns = ["foot", "wscons", "Recording", "Frames/s", f"Against foot ({AGAINST_FOOT}× or more)"]
    heading("Through a pty, MB/s", "Stream", *columns, f"Cost of recording ({RECORDING_COST:.0%} or less)")
    with ExitStack() as stack:
        daemons = [stack.enter_context(running(recording=on)) for on in (False, True)]
        terminals = [(stack.enter_context(foot_terminal()), int)]  # which does not count its frames
        terminals += [(stack.enter_context(raw_terminal(each.folder / "console")), each.frames) for each in daemons]
        for name, sample in every_stream().items():
            turns = [(fd, sample, size_for(SECONDS, fd, sample), frames) for fd, frames in terminals]
            foot, plain, recorded = zip(*([rates(*turn) for turn in turns] for _ in range(2 * rounds)), strict=True)
            lead, cost = _median_ratio(recorded, foot), 1 - _median_ratio(recorded, plain)
            verdicts = judged(f"{lead:.2f}×", lead >= AGAINST_FOOT), judged(f"{cost:.0%}", cost <= RECORDING_COST)
            row(name, medians(foot)[0], medians(plain)[0], *medians(recorded), *verdicts)
        print(f"\nThe recorder dropped {daemons[1].client.status()['recording']['dropped_bytes']} bytes.")
