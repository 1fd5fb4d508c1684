"""Loads libfuse3, and turns the kernel's requests to a CUSE device into Python calls."""

import errno
import os
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache
from typing import Any, NamedTuple, Protocol

from wscons._device.fuse_abi import ffi
from wscons._errors import UserError
from wscons._log import log

SONAMES = ("libfuse3.so.4", "libfuse3.so.3")
_UNRESTRICTED_IOCTL = 1  # the device says which memory an ioctl needs, since the old numbers do not
_IOCTL_32BIT = 8


@cache
def library() -> Any:
    for soname in SONAMES:
        with suppress(OSError):
            return ffi.dlopen(soname)
    raise UserError("libfuse3 is missing", "install libfuse3-4, or on older systems libfuse3-3")


def file_info_type(version: int) -> str:
    """libfuse's `struct fuse_file_info *`, given what `fuse_version` returns."""
    return "struct file_info_since_3_17 *" if version >= 317 else "struct file_info_before_3_17 *"


class Region(NamedTuple):
    """A part of the caller's memory."""

    address: int
    size: int


class Ioctl(NamedTuple):
    command: int
    argument: int
    is_32_bit: bool
    input: bytes  # the regions that `Request.retry_ioctl` asked for, joined
    output_size: int


class PollHandle:
    def __init__(self, handle: Any) -> None:
        self._handle = ffi.gc(handle, library().fuse_pollhandle_destroy)

    def notify(self) -> None:
        """Makes the kernel poll again."""
        library().fuse_lowlevel_notify_poll(self._handle)


class Request:
    """One system call. Its thread sleeps in the kernel, even if killed, until exactly one reply is sent."""

    def __init__(self, request: Any, file_info: Any) -> None:
        self._lib, self._request = library(), request
        self._file_info_type = file_info_type(self._lib.fuse_version())
        caller, file_info = self._lib.fuse_req_ctx(request), ffi.cast(self._file_info_type, file_info)
        self.uid: int = caller.uid
        self.gid: int = caller.gid
        self.thread: int = caller.pid
        self.file: int = file_info.fh
        self.may_wait = not file_info.flags & os.O_NONBLOCK

    @property
    def is_interrupted(self) -> bool:
        return bool(self._lib.fuse_req_interrupted(self._request))

    def fail(self, number: int) -> None:
        # The kernel takes ENOSYS to mean that it need never ask again, and would then let every open succeed.
        self._lib.fuse_reply_err(self._request, errno.ENXIO if number == errno.ENOSYS else number)

    def reply_open(self, file: int) -> None:
        self._lib.fuse_reply_open(self._request, ffi.new(self._file_info_type, {"fh": file}))

    def reply_release(self) -> None:
        self._lib.fuse_reply_err(self._request, 0)

    def reply_read(self, data: bytes) -> None:
        self._lib.fuse_reply_buf(self._request, data, len(data))

    def reply_write(self, count: int) -> None:
        self._lib.fuse_reply_write(self._request, count)

    def reply_poll(self, events: int) -> None:
        self._lib.fuse_reply_poll(self._request, events)

    def reply_ioctl(self, result: int, output: bytes) -> None:
        self._lib.fuse_reply_ioctl(self._request, result, output, len(output))

    def retry_ioctl(self, inputs: Sequence[Region], outputs: Sequence[Region]) -> None:
        """Has the kernel send the ioctl again, with the contents of `inputs` and with room for `outputs`."""
        self._lib.fuse_reply_ioctl_retry(self._request, _vector(inputs), len(inputs), _vector(outputs), len(outputs))


def _vector(regions: Sequence[Region]) -> Any:
    return ffi.new("struct iovec[]", [(ffi.cast("void *", address), size) for address, size in regions])


class Operations(Protocol):
    """Each replies to its request, now or later, or raises OSError."""

    def open(self, request: Request) -> None: ...
    def release(self, request: Request) -> None: ...
    def read(self, request: Request, size: int) -> None: ...
    def write(self, request: Request, data: bytes) -> None: ...
    def ioctl(self, request: Request, ioctl: Ioctl) -> None: ...
    def poll(self, request: Request, handle: PollHandle | None) -> None: ...


def _serve(operation: Callable[..., None], pointer: Any, file_info: Any, *arguments: object) -> None:
    request = Request(pointer, file_info)
    try:
        operation(request, *arguments)
    except OSError as error:
        request.fail(error.errno or errno.EIO)
    except Exception:  # with no reply, the caller could not even be killed
        log.exception("a request failed")
        request.fail(errno.EIO)


def _callbacks(operations: Operations, on_ready: Callable[[], object]) -> dict[str, Any]:
    def ioctl(
        request: Any, command: int, argument: int, info: Any, flags: int, data: Any, size: int, room: int
    ) -> None:
        call = Ioctl(command, argument, bool(flags & _IOCTL_32BIT), ffi.unpack(data, size) if size else b"", room)
        _serve(operations.ioctl, request, info, call)

    functions: dict[str, Callable[..., object]] = {
        "init_done": lambda _: on_ready(),
        "open": lambda request, info: _serve(operations.open, request, info),
        "release": lambda request, info: _serve(operations.release, request, info),
        "read": lambda request, size, _, info: _serve(operations.read, request, info, size),
        "write": lambda request, data, size, _, info: _serve(operations.write, request, info, ffi.unpack(data, size)),
        "ioctl": ioctl,
        "poll": lambda request, info, handle: _serve(operations.poll, request, info, handle and PollHandle(handle)),
    }
    fields = dict(ffi.typeof("struct cuse_lowlevel_ops").fields)
    return {name: ffi.callback(fields[name].type, function) for name, function in functions.items()}


class Session:
    """The device exists from `on_ready` until `channel`, an open /dev/cuse, is closed."""

    def __init__(self, channel: int, name: str, operations: Operations, on_ready: Callable[[], object]) -> None:
        self._lib, self._callbacks = library(), _callbacks(operations, on_ready)
        self._buffer = ffi.new("struct fuse_buf *")
        program, setting = ffi.new("char[]", name.encode()), ffi.new("char[]", f"DEVNAME={name}".encode())
        argv, settings = ffi.new("char *[]", [program, ffi.NULL]), ffi.new("char *[]", [setting])
        self._session = self._lib.cuse_lowlevel_new(
            ffi.new("struct fuse_args *", [1, argv, 0]),
            ffi.new("struct cuse_info *", [0, 0, 1, settings, _UNRESTRICTED_IOCTL]),
            ffi.new("struct cuse_lowlevel_ops *", self._callbacks),
            ffi.NULL,
        )
        # Given such a path, libfuse mounts nothing, and only takes the descriptor.
        if not self._session or self._lib.fuse_session_mount(self._session, f"/dev/fd/{channel}".encode()):
            raise UserError("libfuse3 would not start a session", "use version 3.3 or later")

    def serve_one(self) -> None:
        """Call this when the channel is readable."""
        size = self._lib.fuse_session_receive_buf(self._session, self._buffer)
        if size > 0:
            self._lib.fuse_session_process_buf(self._session, self._buffer)
        elif size not in (-errno.EINTR, -errno.EAGAIN):
            raise UserError("the kernel has removed the device", "see whether another program serves it")
