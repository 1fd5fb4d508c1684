"""Taking turns, and printing tables."""

import statistics
import time
from pathlib import Path

HERE = Path(__file__).parent
WORK = HERE.parents[1] / "build" / "bench"


def in_turns(contenders, rounds):
    """Runs each in every round, so that a busy moment hurts all alike. Returns the median result of each."""
    results = [[contender() for contender in contenders] for _ in range(rounds)]
    return [medians(list(column)) for column in zip(*results, strict=True)]


def medians(results):
    if isinstance(results[0], tuple):
        return tuple(map(statistics.median, zip(*results, strict=True)))
    return statistics.median(results)


def cpu_seconds(function, *arguments):
    start = time.thread_time()
    function(*arguments)
    return time.thread_time() - start


def figure(number):
    """Three digits, or a whole number."""
    return f"{number:.0f}" if number >= 100 else f"{number:#.3g}" if number >= 1 else f"{number:.2g}"


def judged(text, met):
    return text if met else f"{text} **missed**"


def heading(title, *columns):
    print(f"\n## {title}\n")
    row(*columns)
    print("|---" * len(columns) + "|")


def row(*cells):
    print("|", " | ".join(figure(cell) if isinstance(cell, float) else str(cell) for cell in cells), "|", flush=True)
