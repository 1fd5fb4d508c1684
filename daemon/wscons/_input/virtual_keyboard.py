"""Types text on a virtual US keyboard, made with uinput, for `wscons type --uinput`."""

import os
import time
from collections.abc import Callable

from wscons._errors import UserError, cause
from wscons._keymaps import us_layout
from wscons._os.evdev import ecodes

_SETTLE = 0.3  # seconds for readers to open a new keyboard, and to read the last keys of one that is about to go
_KEY_INTERVAL = 0.015  # a reader's queue may hold only 64 events
_OPEN_TIMEOUT = 5.0


def type_text(text: str, *, awaits_reader: Callable[[str], bool]) -> None:
    """`awaits_reader` says whether to wait longer for someone to open the keyboard of that name."""
    chords = [us_layout.CHORDS.get(character) for character in text.replace("\r\n", "\n")]
    if None in chords:
        lacking = next(character for character in text if character not in us_layout.CHORDS)
        raise UserError(f"a US keyboard has no {lacking!r}", "leave out --uinput")
    try:
        import uinput
    except (ImportError, OSError):
        cure = "install python3-uinput beside the Debian package, or else wscons with its uinput extra"
        raise UserError("--uinput needs python-uinput", cure) from None
    try:
        fd = os.open("/dev/uinput", os.O_WRONLY | os.O_NONBLOCK)
    except OSError as error:
        raise UserError(f"cannot open /dev/uinput: {cause(error)}", "run as root, after modprobe uinput") from None

    name = f"wscons type {os.getpid()}"
    keys = {(ecodes.EV_KEY, code) for chord in us_layout.CHORDS.values() for code in chord}
    with uinput.Device(sorted(keys), name, fd=fd) as keyboard:
        deadline = time.monotonic() + _OPEN_TIMEOUT
        time.sleep(_SETTLE)
        while awaits_reader(name) and time.monotonic() < deadline:
            time.sleep(_SETTLE)
        for chord in filter(None, chords):
            for action, codes in ((1, chord), (0, chord[::-1])):
                for code in codes:
                    keyboard.emit((ecodes.EV_KEY, code), action)
            time.sleep(_KEY_INTERVAL)
        time.sleep(_SETTLE)
