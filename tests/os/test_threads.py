import os
import queue
import select
import signal
import subprocess
import sys
import threading
from types import SimpleNamespace

import pytest

from wscons._os.threads import Delay, JobQueue, Worker, close_in_background, in_background, start_thread

TIMEOUT = 20


class OneWatchLoop:
    """Lets a test run the callback of the only descriptor that is watched."""

    def __init__(self):
        self.watched = {}

    def watch(self, fd, events, callback):
        self.watched[fd] = callback

    def forget(self, fd):
        del self.watched[fd]

    def run_once(self):
        ((fd, callback),) = self.watched.items()
        assert select.select([fd], [], [], TIMEOUT)[0]
        callback(select.POLLIN)


@pytest.fixture(params=["threads", "no threads"])
def with_or_without_threads(request, monkeypatch):
    def refuse(_thread):
        raise RuntimeError("can't start new thread")

    if request.param == "no threads":
        monkeypatch.setattr(threading.Thread, "start", refuse)


def blocked_signals():
    return signal.pthread_sigmask(signal.SIG_BLOCK, [])


def test_only_the_new_thread_has_its_signals_blocked():
    before, seen = blocked_signals(), []
    start_thread("test", lambda: seen.extend(blocked_signals())).join(TIMEOUT)
    assert {signal.SIGTERM, signal.SIGUSR1, signal.SIGCHLD} <= set(seen)
    assert blocked_signals() == before


def test_a_job_that_is_submitted_again_runs_once_with_the_last_arguments():
    jobs, ran, released = JobQueue("test", OneWatchLoop(), pytest.fail), [], threading.Event()
    jobs.submit(released.wait, TIMEOUT)
    for number in range(3):
        jobs.submit(ran.append, number)
    assert not jobs.wait(0)
    released.set()
    assert jobs.wait(TIMEOUT)
    assert ran == [2]
    jobs.close()


@pytest.mark.usefixtures("with_or_without_threads")
def test_a_result_or_an_error_reaches_the_loop():
    loop, outcomes = OneWatchLoop(), []
    for work in (lambda: 7, lambda: 1 / 0):
        in_background(loop, work, outcomes.append)
        loop.run_once()
        assert not loop.watched
    assert outcomes[0] == 7
    assert isinstance(outcomes[1], ZeroDivisionError)


@pytest.mark.usefixtures("with_or_without_threads")
def test_a_worker_steps_when_flushed_and_once_more_to_finish():
    steps = []
    worker = Worker("test", lambda last: steps.append(last) or Delay(3600))
    worker.flush(TIMEOUT)
    worker.flush(TIMEOUT)
    worker.finish(TIMEOUT)
    worker.wake()
    assert steps == [False, False, True]


def test_a_close_that_sleeps_delays_no_other(monkeypatch):
    released, closed, close = threading.Event(), queue.SimpleQueue(), os.close
    slow, fast = os.pipe()

    def sleepy_close(fd):
        if fd == slow:
            released.wait(TIMEOUT)
        close(fd)
        closed.put(fd)

    monkeypatch.setattr("wscons._os.threads.os", SimpleNamespace(close=sleepy_close))
    close_in_background(slow)
    close_in_background(fast)
    assert closed.get(timeout=TIMEOUT) == fast
    released.set()
    assert closed.get(timeout=TIMEOUT) == slow


def test_a_thread_that_would_get_a_stack_and_no_other_memory_is_not_waited_for():
    program = """
import os, resource
from wscons._os.threads import start_thread
start_thread("first", int).join()  # the C library keeps its stack for the next
resource.setrlimit(resource.RLIMIT_AS, (0, 0))
start_thread("second", int, fallback=lambda: os._exit(7))
"""
    assert subprocess.run([sys.executable, "-c", program], timeout=TIMEOUT).returncode == 7


def test_a_worker_outlasts_a_step_that_gets_no_memory(monkeypatch):
    monkeypatch.setattr("wscons._os.threads._AFTER_SHORTAGE", 0)
    errors, done = [MemoryError()], threading.Event()

    def step(_last):
        if errors:
            raise errors.pop()
        done.set()
        return Delay()

    worker = Worker("test", step)
    worker.wake()
    assert done.wait(TIMEOUT)
    worker.finish(TIMEOUT)
