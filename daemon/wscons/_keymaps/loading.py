"""Loads a keymap by name, from a file or from the system's settings. The plain US layout needs no libxkbcommon."""

import gzip
import re
import zlib
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from io import BytesIO
from itertools import chain, repeat
from pathlib import Path

from wscons._errors import UserError, cause
from wscons._keymaps import kernel, kmaz, loadkeys, xkb
from wscons._keymaps.keymap import Keymap, LayoutNames, moved_characters
from wscons._keymaps.system import SystemLayout, as_xkb, is_same_layout, overlay, short_name, system_layout
from wscons._keymaps.us_layout import BUILTIN
from wscons._log import log
from wscons._os.textfiles import decode, read_regular_file

MAX_KEYMAP_BYTES = 512 * 1024
PLAIN_MODELS = (None, "pc101", "pc102", "pc104", "pc105", "pc105+inet")
_MAX_NAME = 500
_NAME = re.compile(r"(?!/|.*(\.\.|[,+]/))[\w,:+!()./-]*", re.ASCII)  # names become paths under the XKB folders
_FOR_LOADKEYS = re.compile(r'^[ \t]*(include[ \t]+"|[a-z \t]{0,80}keycode[ \t]+[0-9])', re.MULTILINE | re.IGNORECASE)

Warn = Callable[[str], object]


def keymap_from_names(names: LayoutNames) -> Keymap:
    """Refuses a wrong name among these. One in the system's files costs only a warning."""
    return _from_names(names, strict=True)


def keymap_from_bytes(name: str, data: bytes) -> Keymap:
    name = name if name and name.isprintable() else repr(name)
    cure = "give a keymap for loadkeys or MINIX, or a complete XKB keymap"
    if data.startswith(b"\x1f\x8b"):
        try:
            data = gzip.GzipFile(fileobj=BytesIO(data)).read(MAX_KEYMAP_BYTES + 1)
        except (OSError, EOFError, zlib.error):
            raise UserError(f"cannot load keymap {name}: its gzip data is damaged", "copy it again") from None
    if len(data) > MAX_KEYMAP_BYTES:
        raise UserError(f"cannot load keymap {name}: it is larger than {MAX_KEYMAP_BYTES // 1024} KiB", cure)
    if data.startswith(kmaz.MAGIC):
        return kmaz.load(name, data)
    text = decode(data)
    if "xkb_keymap" in text and "\0" not in text:
        return xkb.from_text(name, text)
    if _FOR_LOADKEYS.search(text) and "xkb_symbols" not in text:
        return kernel.keymap(name, loadkeys.compile_text(name, data))
    if "xkb_keymap" in text:
        reason, cure = "it has a NUL character", "remove that"
    elif "xkb_symbols" in text:
        reason, cure = "it is only the symbols of an XKB keymap", "put it in /etc/xkb/symbols, and name it as a layout"
    else:
        reason = "it is not a keymap" if data else "it is empty"
    raise UserError(f"cannot load keymap {name}: {reason}", cure)


def initial_keymap(names: LayoutNames, path: str | None) -> Keymap:
    """The first that loads, of the file, the names, the system's layout and ours."""
    attempts: list[Callable[[], Keymap]] = [lambda: keymap_from_file(path)] if path else []
    attempts += [lambda: _from_names(names, strict=False)] if any(names) else []
    attempts.append(lambda: _from_names(LayoutNames(), strict=False))
    keymap, failures = BUILTIN, []
    for attempt in attempts:
        try:
            keymap = attempt()
            break
        except UserError as error:
            failures.append(str(error))
    for failure in dict.fromkeys(failures):
        log.warning("%s; using the layout %s", failure, keymap.name)
    return keymap


def keymap_from_file(path: str) -> Keymap:
    try:
        data = read_regular_file(Path(path), MAX_KEYMAP_BYTES)
    except (OSError, ValueError) as error:
        reason = cause(error) if isinstance(error, OSError) else "no file can have that name"
        raise UserError(f"cannot load keymap {path!r}: {reason}", "check the path") from error
    return keymap_from_bytes(Path(path).name, data)


def _from_names(names: LayoutNames, *, strict: bool) -> Keymap:
    """Unless `strict`, a variant or an option that XKB does not know costs a warning, and not the layout."""
    if not (names.layout or "").strip():
        system, own = system_layout(), names._replace(layout=None)
        origin = f"{system.path}: " if system.path else ""
        try:
            return _from_system(system, own, strict and any(own), lambda words: log.warning("%s%s", origin, words))
        except UserError as error:
            error.args = (f"{origin}{error}",)
            raise
    try:
        return _from_xkb(names, strict, partial(log.warning, "%s"))
    except UserError:
        if names.layout and names == LayoutNames(names.layout) and _NAME.fullmatch(names.layout):
            with suppress(UserError):
                return _from_kernel(names.layout)
        raise


def _from_system(system: SystemLayout, own: LayoutNames, strict: bool, warn: Warn) -> Keymap:
    """The kernel's keymap has the last word on where characters are: passwords were chosen with it."""
    names = overlay(as_xkb(system), own)
    in_xkb = partial(_from_xkb, names, strict, warn)
    if not system.keymap or (system.keymap == names.layout == "us" and not names.variant):
        return in_xkb()
    try:
        kernels = _from_kernel(system.keymap, system.toggle)
    except UserError as error:
        return _in_place_of_kernels(system, in_xkb, error, warn)
    if any(own):  # only XKB has variants and options
        chosen = in_xkb()
        if moved := moved_characters(kernels, chosen):
            warn(f"the layout {chosen.name} does not have {moved} where the keymap {kernels.name} does")
        return chosen
    if system.names.layout:
        with suppress(UserError):
            if not moved_characters(kernels, richer := in_xkb()):
                return richer
    return kernels


def _in_place_of_kernels(system: SystemLayout, in_xkb: Callable[[], Keymap], error: UserError, warn: Warn) -> Keymap:
    first = nearest = None
    with suppress(UserError):
        nearest = in_xkb()
    with suppress(UserError):
        first = _from_kernel(system.keymap) if system.toggle else None
    if first and not (nearest and nearest.layouts[1:] and not any(map(str.isalnum, moved_characters(first, nearest)))):
        warn(f"{error}; using the layout {first.name} alone")  # a second layout is not worth the first one's letters
        return first
    if not nearest:
        raise error
    if first or not is_same_layout(system.keymap, system.names):  # or the system has named it too
        warn(f"{error}; using the layout {nearest.name}, in which some keys may differ")
    return nearest


def _from_kernel(keymap: str, toggle: str = "") -> Keymap:
    tables = loadkeys.compile_named(keymap)
    second = (short_name(toggle), loadkeys.compile_named(toggle)) if toggle else None
    return kernel.keymap(short_name(keymap), tables, second)


def _from_xkb(names: LayoutNames, strict: bool, warn: Warn) -> Keymap:
    try:
        keymap, ignored = _compile(_tidy(names))
    except UserError as error:
        if strict or not (usable := _usable_part(names)):
            raise
        keymap, ignored = usable
        warn(f"{error}; using the layout {keymap.name}")
    for complaint in ignored:
        problem = complaint.replace("Unrecognized RMLVO", "unknown keyboard").removesuffix(" was ignored")
        refusal = UserError(problem, f"the names are listed in {xkb.LISTED_IN}")
        if strict and names.options:
            raise refusal
        warn(f"ignoring the {refusal}")
    return keymap


def _usable_part(names: LayoutNames) -> tuple[Keymap, list[str]] | None:
    """Leaves out each layout, variant, model or list of options that does not compile."""

    def attempt(names: LayoutNames) -> tuple[Keymap, list[str]] | None:
        with suppress(UserError):
            return _compile(_tidy(names))
        return None

    variants = chain((names.variant or "").split(","), repeat(""))
    pairs = [
        (layout, variant if variant and attempt(LayoutNames(layout, variant)) else "")
        for layout, variant in zip((names.layout or "").split(",")[: xkb.MAX_LAYOUTS], variants, strict=False)
        if layout.strip() and attempt(LayoutNames(layout))
    ]
    if not pairs:
        return None
    layout, variant = map(",".join, zip(*pairs, strict=True))
    kept = names._replace(layout=layout, variant=variant if variant.strip(",") else None)
    fewer = (kept, kept._replace(model=None), kept._replace(options=None), kept._replace(model=None, options=None))
    return next(filter(None, map(attempt, fewer)), None)


def _tidy(names: LayoutNames) -> LayoutNames:
    tidied = []
    for field, value in zip(names._fields, names, strict=True):
        if value and len(value) > _MAX_NAME:
            raise UserError(f"the keyboard {field} has {len(value)} characters", f"give at most {_MAX_NAME}")
        parts = [part.strip() for part in (value or "").split(",")]
        if field == "options":  # systemd adds this one everywhere, and it is for an X server
            parts = [part for part in parts if part and not part.startswith("terminate:")]
        if not _NAME.fullmatch(joined := ",".join(parts)):
            raise UserError(f"{value!r} is not a keyboard {field}", "give XKB's names, with commas between them")
        tidied.append(joined or None)
    return LayoutNames(*tidied)


def _compile(names: LayoutNames) -> tuple[Keymap, list[str]]:
    if names._replace(model=None) == LayoutNames("us") and names.model in PLAIN_MODELS:
        return BUILTIN, []
    return xkb.from_names(names)
