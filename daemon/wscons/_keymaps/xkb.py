"""Compiles XKB keymaps, from names or from text."""

import os
import re
import resource
import signal
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from wscons._errors import UserError, cause
from wscons._keymaps.keymap import Keymap, LayoutNames
from wscons._keymaps.libxkb import Outcome, in_new_context, library
from wscons._keymaps.xkb_abi import ffi
from wscons._keymaps.xkb_state import XkbTranslator, latin_layouts

MAX_LAYOUTS = 4
LISTED_IN = "/usr/share/X11/xkb/rules/evdev.lst"
_TEXT_FORMAT = 1

_TEXT_SECONDS, _NAMES_SECONDS = 1, 5  # of processor time. A slow machine must not lose its layout
_PATIENCE = 10  # times as long on the clock, since an include may name a FIFO
_EXTRA_BYTES = 128 << 20
_CRASH = "libxkbcommon crashes on it, or needs too much time or memory"


def from_names(names: LayoutNames) -> tuple[Keymap, list[str]]:
    """The keymap, and libxkbcommon's complaints about names that it ignored."""
    layouts, variants = (names.layout or "us").split(","), (names.variant or "").split(",")
    variants += [""] * (len(layouts) - len(variants))
    pairs = [(layout, variant) for layout, variant in zip(layouts, variants, strict=False) if layout]
    if any(variants[len(layouts) :]):
        raise UserError(f"{names.variant} is more variants than {names.layout} has layouts", "give one for each")
    if not 0 < len(pairs) <= MAX_LAYOUTS:
        raise UserError(f"{names.layout} is {len(pairs)} layouts", f"give from 1 to {MAX_LAYOUTS}")
    compiled, ignored = _compile(pairs, names)
    if not latin_layouts(compiled):  # nobody could log in
        if len(pairs) == MAX_LAYOUTS:
            raise UserError(f"none of the layouts {names.layout} has Latin letters", "put us in place of one")
        pairs.insert(0, ("us", ""))
        compiled, ignored = _compile(pairs, names)
    titles = _titles(pairs)
    return _keymap(",".join(titles), titles, compiled), ignored


def from_text(name: str, text: str) -> Keymap:
    lib = library()

    def compile_text() -> Outcome:
        return in_new_context(lambda context: lib.xkb_keymap_new_from_string(context, text.encode(), _TEXT_FORMAT, 0))

    try:
        problem = _try_in_child(lambda: _reason(compile_text()), _TEXT_SECONDS)
    except OSError as error:
        raise UserError(f"cannot check keymap {name}: {cause(error)}", "try again") from error
    if problem or (problem := _reason(outcome := compile_text())):
        raise UserError(f"cannot load keymap {name}: {problem}", "write a complete one with `xkbcli compile-keymap`")
    compiled = ffi.gc(outcome.made, lib.xkb_keymap_unref)
    if not (count := lib.xkb_keymap_num_layouts(compiled)):
        raise UserError(f"cannot load keymap {name}: it gives no key a meaning", "fill in its xkb_symbols")
    given = (lib.xkb_keymap_layout_get_name(compiled, layout) for layout in range(count))
    titles = (ffi.string(title).decode(errors="replace") if title else name for title in given)
    return _keymap(name, tuple("".join(filter(str.isprintable, title[:100])) for title in titles), compiled)


def _titles(pairs: list[tuple[str, str]]) -> tuple[str, ...]:
    return tuple(f"{layout}({variant})" if variant else layout for layout, variant in pairs)


def _keymap(name: str, titles: tuple[str, ...], compiled: Any) -> Keymap:
    # A few layouts bring a second group of their own.
    count = library().xkb_keymap_num_layouts(compiled)
    return Keymap(name, (titles + titles[-1:] * count)[:count], partial(XkbTranslator, compiled))


def _compile(pairs: list[tuple[str, str]], names: LayoutNames) -> tuple[Any, list[str]]:
    lib = library()
    layout, variant = map(",".join, zip(*pairs, strict=True))
    fields = ("evdev", names.model or "pc105", layout, variant, names.options or "")
    strings = [ffi.new("char[]", field.encode()) for field in fields]  # they must outlive the call
    rule_names = ffi.new("struct xkb_rule_names *", strings)
    compile_names = partial(in_new_context, lambda context: lib.xkb_keymap_new_from_names(context, rule_names, 0))
    problem = f"cannot load layout {','.join(_titles(pairs))}"
    with suppress(OSError):  # without a child, the layout is still worth the risk
        if _try_in_child(lambda: _reason(compile_names()), _NAMES_SECONDS) == _CRASH:
            raise UserError(f"{problem}: {_CRASH}", "see whether a file in /etc/xkb or ~/.config/xkb includes itself")
    if (outcome := compile_names()).made:
        ignored = [message for message in outcome.messages if "Unrecognized RMLVO" in message]
        return ffi.gc(outcome.made, lib.xkb_keymap_unref), ignored
    if not outcome.has_data or any("rules/evdev" in message for message in outcome.messages):
        raise UserError(f"{problem}: the XKB data files are missing", "install xkb-data")
    raise UserError(f"{problem}: {_reason(outcome)}", f"layouts and variants are listed in {LISTED_IN}")


def _reason(outcome: Outcome) -> str:
    """Empty after a success."""
    if outcome.made:
        return ""
    first = re.sub(r"^(\d+):\d+:", r"line \1:", next(iter(outcome.messages), "").strip()) or "libxkbcommon refuses it"
    return first[:1].lower() + first[1:]


def _try_in_child(attempt: Callable[[], str], seconds: int) -> str:
    """What `attempt` returns, which is "" for success, or else why it did not return.

    It runs in a child: a wrong number or a circle of includes can make libxkbcommon crash, or fill the memory.
    """
    reader, writer = os.pipe()
    with open(reader, "rb") as answer:
        try:
            if not (child := os.fork()):
                _run_and_exit(attempt, writer, seconds)
        finally:
            os.close(writer)
        problem = answer.read().decode(errors="replace")
    if os.WIFSIGNALED(status := os.waitpid(child, 0)[1]):
        return _CRASH
    if status:
        raise OSError("The trial could not be run")
    return problem


def _run_and_exit(attempt: Callable[[], str], writer: int, seconds: int) -> None:
    try:
        os.dup2(writer, 0)
        os.closerange(1, os.sysconf("SC_OPEN_MAX"))  # standard error, and whatever only the daemon may hold
        in_use = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
        limits = {resource.RLIMIT_CORE: 0, resource.RLIMIT_CPU: seconds, resource.RLIMIT_AS: in_use + _EXTRA_BYTES}
        for kind, limit in limits.items():
            ceiling = resource.getrlimit(kind)[1]
            resource.setrlimit(kind, (limit if ceiling == resource.RLIM_INFINITY else min(limit, ceiling),) * 2)
        signal.signal(signal.SIGALRM, signal.SIG_DFL)
        signal.alarm(_PATIENCE * seconds)
        os.write(0, attempt().encode())
        os._exit(0)
    finally:
        os._exit(1)
