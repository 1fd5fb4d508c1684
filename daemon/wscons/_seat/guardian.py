"""Has the VTs restored when the daemon ends: by the daemon itself, or after a kill by the guardian, cext/guardian/."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from subprocess import DEVNULL, PIPE, Popen

from wscons._errors import UserError, cause
from wscons._seat.recovery import RESTART_NOTICE, SavedVts, restore, save

PROGRAM = Path(__file__).parents[1] / "wscons-guardian"


@contextmanager
def running_guardian(runtime_dir: Path, saved: SavedVts, *, stay: bool) -> Iterator[None]:
    """Only for the main thread: the guardian takes the end of the thread that started it for the daemon's."""
    modes = [f"{vt}:{mode}" for vt, mode in saved.keyboard_modes.items()]
    command = [str(PROGRAM), "stay" if stay else "leave", str(saved.previous_vt), RESTART_NOTICE, *modes]
    problem, cure = f"cannot take a VT without {PROGRAM}", "install wscons again"
    try:
        # It gets no descriptor of ours. While a pty's master is open, its writers wait for a reader that is dead.
        guardian = Popen(command, cwd=runtime_dir, stdin=DEVNULL, stdout=PIPE, stderr=DEVNULL, start_new_session=True)
    except OSError as error:
        raise UserError(f"{problem}: {cause(error)}", cure if error.filename else "try again") from None
    with guardian:
        try:
            if not (guardian.stdout and guardian.stdout.readline()):
                raise UserError(f"{problem}: it ended at once", cure)
            yield
        finally:
            guardian.kill()


@contextmanager
def guarded(runtime_dir: Path, saved: SavedVts, expects_successor: Callable[[], bool]) -> Iterator[None]:
    with running_guardian(runtime_dir, saved, stay=expects_successor()):
        save(runtime_dir, saved)
        try:
            yield
        finally:
            restore(runtime_dir, saved, stay=expects_successor())
