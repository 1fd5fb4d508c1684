import os
import random
import signal

import pytest

from tests.fuzz import harness
from tests.fuzz.mutation import damaged
from tests.fuzz.targets import TARGETS
from wscons._errors import UserError

INPUTS = 25


@pytest.mark.parametrize("name", TARGETS)
def test_damaged_input_ends_in_a_result_or_a_refusal(name):
    seeds, chance = TARGETS[name].seeds(), random.Random(1)
    inputs = [seeds[0], *(damaged(chance.choice(seeds), seeds, chance) for _ in range(INPUTS))]
    outcome = harness.run(TARGETS[name].read, inputs)
    assert [finding.account for finding in outcome.findings] == []
    assert outcome.refusals < outcome.inputs == len(inputs)


def faulty(data):
    match data:
        case b"refuse":
            raise UserError("no", "none")
        case b"raise":
            raise KeyError(data)
        case b"allocate":
            bytes(2 * harness.MEBIBYTES << 20)
        case b"crash":
            os.kill(os.getpid(), signal.SIGSEGV)
    while data == b"loop":
        pass


@pytest.mark.parametrize(
    ("data", "account"),
    [(b"raise", "KeyError"), (b"allocate", "MemoryError"), (b"crash", "status -11"), (b"loop", "over 0.5 s")],
)
def test_the_harness_finds_each_kind_of_fault(data, account):
    outcome = harness.run(faulty, [b"fine", b"refuse", data], seconds=0.5)
    assert (outcome.inputs, outcome.refusals) == (3, 1)
    assert [(finding.data, account in finding.account) for finding in outcome.findings] == [(data, True)]
