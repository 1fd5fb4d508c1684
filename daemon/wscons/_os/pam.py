"""Checks a user's password with PAM. Any user may check the user's own."""

import ctypes
import functools
import os
from ctypes import POINTER, byref, c_char_p, c_int, c_size_t, c_void_p
from typing import Any

from wscons._errors import UserError

SONAME = "libpam.so.0"
_RULES = "/etc/pam.d"
_NOLOGIN = ("/var/run/nologin", "/etc/nologin")  # logind makes the first five minutes before a scheduled shutdown
_SUCCESS, _CONVERSATION_ERROR = 0, 19
_ASKS_WITHOUT_ECHO = 1


class _Message(ctypes.Structure):
    _fields_ = (("style", c_int), ("text", c_char_p))


class _Response(ctypes.Structure):
    _fields_ = (("text", c_void_p), ("code", c_int))


_Converse = ctypes.CFUNCTYPE(c_int, c_int, POINTER(POINTER(_Message)), POINTER(POINTER(_Response)), c_void_p)


class _Conversation(ctypes.Structure):
    _fields_ = (("converse", _Converse), ("data", c_void_p))


@functools.cache
def library() -> Any:
    try:
        pam = ctypes.CDLL(SONAME)
    except OSError:
        raise UserError(f"no password can be checked, because {SONAME} is missing", "install libpam0g") from None
    pam.calloc.restype = pam.strdup.restype = c_void_p  # the C library's, since PAM frees the answers
    return pam


def _service() -> str:
    """While logins are barred, login's rules refuse even the right password, so the system's common rules stand in."""
    preferred = ["vlock", "common-auth", "system-auth"] if any(map(os.path.exists, _NOLOGIN)) else ["vlock"]
    return next((name for name in preferred if os.path.exists(f"{_RULES}/{name}")), "login")


def accepts(user: str, password: bytes) -> bool:
    pam, handle = library(), c_void_p()

    def converse(count: int, messages: Any, responses: Any, _data: object) -> int:
        if not (
            answers := ctypes.cast(pam.calloc(c_size_t(count), c_size_t(ctypes.sizeof(_Response))), POINTER(_Response))
        ):
            return _CONVERSATION_ERROR
        for index in range(count):
            if messages[index].contents.style == _ASKS_WITHOUT_ECHO:
                answers[index].text = pam.strdup(password)
        responses[0] = answers
        return _SUCCESS

    conversation = _Conversation(_Converse(converse), None)
    if pam.pam_start(_service().encode(), os.fsencode(user), byref(conversation), byref(handle)) != _SUCCESS:
        return False
    outcome = pam.pam_authenticate(handle, 0)
    pam.pam_end(handle, outcome)
    return bool(outcome == _SUCCESS)
