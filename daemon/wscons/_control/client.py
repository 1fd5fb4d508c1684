"""The public Python client."""

import os
from typing import Any, Protocol, Self

from wscons._control.font_client import FontMethods
from wscons._control.input_client import InputMethods
from wscons._control.link import Link
from wscons._control.video_client import VideoMethods


class _File(Protocol):
    def fileno(self) -> int: ...


def _descriptor(file: int | _File) -> int:
    return file if isinstance(file, int) else file.fileno()


class Connection(InputMethods, VideoMethods, FontMethods):
    """A connection to wsconsd, as `connect` returns it. Every failure is an OSError."""

    def __init__(self, runtime_dir: str | os.PathLike[str] | None = None) -> None:
        self._link = Link(runtime_dir)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Redirections stay: they last until they are released or their terminal hangs up."""
        self._link.close()

    def redirect(self, fd: int | _File, input: bool = True, *, raw: bool = False) -> None:
        """SRIOCSREDIR: puts the terminal `fd` on top of the stack, for output and, with `input`, for input.

        `raw` turns the terminal's own echo, line editing and signals off for as long as it gives input.
        """
        self._link.call("redirect", fd=_descriptor(fd), input=bool(input), raw=bool(raw))

    def redirect_new(self) -> str:
        """Redirects to a new pty, and returns the path for a terminal program to open. Closing it ends that."""
        return str(self._link.call("redirect_new")[0])

    def is_redirected(self, fd: int | _File) -> bool:
        """SRIOCISREDIR: whether the terminal `fd` is the top entry."""
        return bool(self._link.call("is_redirected", fd=_descriptor(fd))[0])

    def release(self, fd: int | _File) -> None:
        """Takes the terminal `fd` off the stack, from any depth."""
        self._link.call("release", fd=_descriptor(fd))

    def release_all(self) -> None:
        """Empties the stack, as TIOCCONS on the console itself did on SunOS. The owner removes only its own entries."""
        self._link.call("release_all")

    def dump(self, console: int = 0, *, scrollback: bool = False) -> dict[str, Any]:
        """A console's screen, as `wscons dump --format json` prints it."""
        return dict(self._link.call("dump", console=console, scrollback=bool(scrollback))[0])

    def switch(self, console: int) -> None:
        """Makes a console the visible one."""
        self._link.call("switch", console=console)

    def configure(
        self,
        console: int = 0,
        *,
        dialect: str | None = None,
        encoding: str | None = None,
        size: tuple[int, int] | None = None,
        reverse_video: bool | None = None,
    ) -> None:
        """Changes a running console. `size` is columns and rows. A dialect brings its own encoding and size."""
        changes = {"dialect": dialect, "encoding": encoding, "size": size, "reverse_video": reverse_video}
        self._link.call("configure", fd=None, console=console, **changes)

    def reset(self, console: int = 0) -> None:
        """Clears a console and resets its modes, in any dialect."""
        self._link.call("reset", console=console)

    def status(self) -> dict[str, Any]:
        """What `wscons status --json` prints."""
        return dict(self._link.call("status")[0])

    def type(self, text: str) -> None:
        """Types `text` on the visible console. A newline is the Enter key."""
        self._link.call("type", text=text)

    def screenshot(self) -> bytes:
        """The display's pixels, as a PNG file."""
        from wscons._png import encode_png

        size, rgb = self._link.call("screenshot")
        return encode_png(size["width"], size["height"], rgb)


def connect(runtime_dir: str | os.PathLike[str] | None = None) -> Connection:
    """Connects to the daemon in `runtime_dir`: by default WSCONS_RUNTIME_DIR, else your own, else the service's."""
    return Connection(runtime_dir)
