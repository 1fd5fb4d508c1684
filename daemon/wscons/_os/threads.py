"""Runs work that can block on other threads, so that the event loop never waits. Every thread is started here."""

import mmap
import os
import select
import signal
import threading
import time
from collections import deque
from collections.abc import Callable
from contextlib import ExitStack, suppress
from functools import partial
from typing import Any, NamedTuple, TypeVar

from wscons._os.loop import READABLE, Loop

T = TypeVar("T")
Job = Callable[..., object]
_AFTER_SHORTAGE = 1.0  # seconds
_ROOM_FOR_A_THREAD = 10 << 20  # bytes of address space, for the usual stack of 8 MiB and a margin


def start_thread(name: str, body: Job, *, fallback: Job | None = None) -> threading.Thread | None:
    """The thread gets no signals, which are the event loop's, and does not keep the process alive.

    If the system has no thread to give, `fallback` runs in the caller's thread. Without one, RuntimeError is raised.
    """
    thread = threading.Thread(target=body, name=name, daemon=True)
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, signal.valid_signals())
    try:
        # Thread.start() waits for ever for a thread that got a stack, and then no memory for its first call.
        mmap.mmap(-1, _ROOM_FOR_A_THREAD, mmap.MAP_PRIVATE).close()
        thread.start()
        return thread
    except (RuntimeError, OSError, MemoryError) as error:
        if fallback is None:
            raise RuntimeError("no thread can start") from error
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)
    fallback()
    return None


class EventFd:
    """A flag that poll() can wait for. Setting the flag after closing it does nothing."""

    def __init__(self) -> None:
        self._fd = os.eventfd(0, os.EFD_CLOEXEC | os.EFD_NONBLOCK)
        self._lock = threading.Lock()

    def fileno(self) -> int:
        return self._fd

    def set(self) -> None:
        with self._lock:
            if self._fd >= 0:
                os.eventfd_write(self._fd, 1)

    def clear(self) -> None:
        with suppress(BlockingIOError):
            os.eventfd_read(self._fd)

    def close(self) -> None:
        with self._lock:
            os.close(self._fd)
            self._fd = -1


class Delay(NamedTuple):
    """The seconds between two steps of a worker."""

    minimum: float = 0.0
    then_at_most: float | None = None  # None waits to be woken


class Worker:
    """Calls `step` on a thread after each `wake`, and tells `step` whether the call is the last.

    The first `wake` starts the thread. While no thread can be had, `wake` takes the step itself.
    """

    def __init__(self, name: str, step: Callable[[bool], Delay], *, wakes_on_mounts: bool = False) -> None:
        self._name, self._step, self._wakes_on_mounts = name, step, wakes_on_mounts
        self._wakeup, self._hurry, self._progress = EventFd(), threading.Event(), threading.Condition()
        self._woken = self._finishing = False
        self._begun = self._ended = 0
        self._step_began = 0.0
        self._thread: threading.Thread | None = None

    def wake(self) -> None:
        if self._woken:  # all that a write in a flood pays
            return
        self._woken = True
        if not self._thread:
            with self._progress:
                if not self._thread and not self._finishing:
                    self._thread = start_thread(self._name, self._run, fallback=self._take_step)
                    return
        self._wakeup.set()

    def hurry(self) -> None:
        """Cuts the minimum delay short."""
        if not self._hurry.is_set():
            self._hurry.set()

    def flush(self, timeout: float) -> None:
        """Waits for a whole step, unless the step under way has already taken longer than `timeout`."""
        with self._progress:
            wanted = self._begun + 1
            self._hurry.set()
            self.wake()
            stuck = self._begun > self._ended and time.monotonic() - self._step_began > timeout
            if not stuck and not self._finishing:
                self._progress.wait_for(lambda: self._ended >= wanted, timeout)

    def wait_until_idle(self, timeout: float) -> bool:
        with self._progress:
            return self._progress.wait_for(lambda: not self._woken and self._begun == self._ended, timeout)

    def finish(self, timeout: float) -> None:
        """Asks for a last step, and waits up to `timeout` for the thread to end."""
        with self._progress:
            self._woken = self._finishing = True
            self._hurry.set()
            self._wakeup.set()
            self._thread = self._thread or start_thread(self._name, self._run, fallback=self._run)
        if self._thread:
            self._thread.join(timeout)

    def _run(self) -> None:
        with ExitStack() as opened:
            opened.callback(self._wakeup.close)
            events = select.poll()
            events.register(self._wakeup, select.POLLIN)
            if self._wakes_on_mounts:
                with suppress(OSError):
                    events.register(opened.enter_context(open("/proc/self/mounts", "rb")), select.POLLPRI)
            while delay := self._take_step():
                if delay.minimum:
                    self._hurry.wait(delay.minimum)
                events.poll(None if delay.then_at_most is None else delay.then_at_most * 1000)

    def _take_step(self) -> Delay | None:
        with self._progress:
            self._wakeup.clear()
            self._hurry.clear()
            self._woken, last = False, self._finishing
            self._begun, self._step_began = self._begun + 1, time.monotonic()
        try:
            delay = self._step(last)
        except MemoryError:  # the thread must outlast a shortage, or its work would silently stop for good
            delay = Delay(_AFTER_SHORTAGE, 0)
        with self._progress:
            self._ended = self._begun
            self._progress.notify_all()
        return None if last else delay


class JobQueue:
    """Runs jobs in order on a worker. A job is queued at most once, so the queue stays short however slow jobs are."""

    def __init__(self, name: str, loop: Loop, on_error: Callable[[Exception], object]) -> None:
        self._loop, self._on_error = loop, on_error
        self._jobs: dict[Job, tuple[Any, ...]] = {}
        self._lock = threading.Lock()
        self._callbacks, self._has_callbacks = deque[Job](), EventFd()
        self._worker = Worker(name, self._run_jobs)
        loop.watch(self._has_callbacks.fileno(), READABLE, self._run_callbacks)

    def submit(self, job: Job, *arguments: object) -> None:
        with self._lock:
            self._jobs[job] = arguments
        self._worker.wake()

    def withdraw(self, job: Job) -> tuple[Any, ...] | None:
        """Returns the job's arguments, if the job was still queued."""
        with self._lock:
            return self._jobs.pop(job, None)

    def post(self, callback: Job) -> None:
        """Has the event loop call `callback`, unless the queue is closed first. Any thread may post."""
        self._callbacks.append(callback)
        self._has_callbacks.set()

    def wait(self, timeout: float) -> bool:
        """Blocks until every job is done. False if the time ran out."""
        return self._worker.wait_until_idle(timeout)

    def close(self) -> None:
        """Queued jobs still run."""
        self._loop.forget(self._has_callbacks.fileno())
        self._has_callbacks.close()
        self._worker.finish(0)

    def _run_jobs(self, _last: bool) -> Delay:
        while True:
            with self._lock:
                if not self._jobs:
                    return Delay()
                job = next(iter(self._jobs))
                arguments = self._jobs.pop(job)
            try:
                job(*arguments)
            except Exception as error:
                self.post(partial(self._on_error, error))

    def _run_callbacks(self, _events: int) -> None:
        self._has_callbacks.clear()
        while self._callbacks and self._has_callbacks.fileno() >= 0:
            self._callbacks.popleft()()


def in_background(loop: Loop, work: Callable[[], T], on_done: Callable[[T | Exception], object]) -> None:
    """`on_done` is called from the loop, with what `work` returned or raised."""

    def finish(outcome: T | Exception) -> None:
        queue.close()
        on_done(outcome)

    queue = JobQueue("wscons-job", loop, finish)
    queue.submit(lambda: queue.post(partial(finish, work())))


def close_in_background(fd: int) -> None:
    """For a descriptor whose last close can sleep: a serial line that is draining, or whatever a client has sent.

    Each close gets a thread of its own, so that no close waits for another.
    """
    close = partial(os.close, fd)
    start_thread("wscons-close", close, fallback=close)
