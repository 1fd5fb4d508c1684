from wscons._recording.backlog import joined
from wscons._recording.records import FreshScreen, KernelTag, Output

A, B = b"a" * 4000, b"b" * 4000


def test_a_flood_is_joined_up_to_the_largest_record():
    flood = [Output(time, "console", data) for time, data in enumerate([A, B, A])]
    assert list(joined(flood, 10_000)) == [Output(0, "console", A + B), flood[2]]


def test_nothing_else_is_joined_or_moved():
    records = [
        Output(1, "console", A),
        Output(2, "system", A),
        Output(3, "system", b"short"),
        Output(4, "system", A),
        FreshScreen(5),
        Output(6, "system", A),
        Output(9_000_000, "system", A),
        Output(9_000_001, "kernel", A, KernelTag(1, 6, True)),
        Output(9_000_002, "kernel", A, KernelTag(2, 6, True)),
    ]
    assert list(joined(records, 65536)) == records
