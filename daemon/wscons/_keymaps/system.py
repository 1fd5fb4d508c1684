"""Reads the keyboard layout and the locale from the system's configuration files."""

import os
import re
from pathlib import Path
from typing import NamedTuple

from wscons._keymaps.keymap import LayoutNames
from wscons._os import vconsole
from wscons._os.textfiles import read_text, read_variables

ROOT = Path("/")
_DEBIANS_FILE = "etc/default/keyboard"
_LOCALE_FILES = ("etc/locale.conf", "etc/default/locale")
_MODEL_MAP = "usr/share/systemd/kbd-model-map"
_SYMBOLS = "usr/share/X11/xkb/symbols"
_LONGEST_NAME = 255  # of a file

# How the name of a kernel keymap begins, where that is not the XKB layout's.
_RENAMED = {"uk": "gb", "sg": "ch", "sv": "se", "cf": "ca", "la": "latam", "et": "ee", "ko": "kr", "sr": "rs"}
_RENAMED |= {"slovene": "si", "croat": "hr", "kazakh": "kz", "khmer": "kh", "ruwin": "ru", "trq": "tr", "trf": "tr-f"}
_RENAMED |= {"dvorak": "us-dvorak", "colemak": "us-colemak", "neo": "de-neo", "bepo": "fr-bepo", "azerty": "fr"}
_RENAMED |= {"defkeymap": "us", "uaw": "ua", "fr_ch": "ch-fr", "de_ch": "ch"}
_CHARSET = re.compile(r"-(latin[0-8]|utf-?8?)(?=-|$)")


class SystemLayout(NamedTuple):
    names: LayoutNames = LayoutNames("us")  # with no layout, if only a kernel keymap is named
    path: str = ""  # empty if no file says anything
    keymap: str = ""  # for loadkeys
    toggle: str = ""


def watched_folders() -> list[str]:
    """Folders, because localectl and editors replace a file, and the file may not exist yet."""
    return [str((ROOT / name).parent) for name in (vconsole.FILE, _DEBIANS_FILE)]


def system_layout() -> SystemLayout:
    first, debians = ROOT / vconsole.FILE, ROOT / _DEBIANS_FILE
    without_layout = None
    for path, variables in ((first, vconsole.read_vconsole(ROOT)), (debians, read_variables(debians))):
        names = _names_in(variables)
        keymap = variables.get("KEYMAP", "").replace("@kernel", "")
        if os.path.realpath(path) == os.path.realpath(debians):  # console-setup reads it, and knows no KEYMAP
            keymap = variables.get("KMAP") or ("" if names.layout else keymap)
        if keymap and not any(names) and is_same_layout(keymap, beside := _names_in(read_variables(debians))):
            names = beside  # on Debian 12, localectl writes each kind to a file of its own
        toggle = variables.get("KEYMAP_TOGGLE", "")
        if names.layout or keymap or toggle:
            return SystemLayout(names, str(path), keymap or ("" if names.layout else "us"), toggle)
        if any(names):
            without_layout = without_layout or SystemLayout(names._replace(layout="us"), str(path))
    return without_layout or SystemLayout()


def _names_in(variables: dict[str, str]) -> LayoutNames:
    return LayoutNames(*(variables.get(f"XKB{field.upper()}") or None for field in LayoutNames._fields))


def is_same_layout(keymap: str, names: LayoutNames) -> bool:
    """Going by the names, and by the first layout of several."""
    return (names.layout or "").partition(",")[0] == (nearest_names(keymap).layout or "us").partition(",")[0]


def overlay(under: LayoutNames, over: LayoutNames) -> LayoutNames:
    return LayoutNames(*(below if above is None else above for below, above in zip(under, over, strict=True)))


def system_language() -> str | None:
    """Such as "pt_BR". Early in a boot the environment has none, and Python puts C.UTF-8 there."""
    for variables in (os.environ, *(read_variables(ROOT / name) for name in _LOCALE_FILES)):
        for name in ("LC_ALL", "LC_CTYPE", "LANG"):
            if match := re.match("[a-z]{2,3}_[A-Z]{2}", variables.get(name, "")):
                return match[0]
    return None


def short_name(keymap: str) -> str:
    return re.sub(r"(\.k?map)?(\.gz)?$", "", keymap.rpartition("/")[2])


def nearest_names(keymap: str) -> LayoutNames:
    """The XKB layout that is most like this kernel keymap, going by its name."""
    name = short_name(keymap)[:_LONGEST_NAME]
    guessed = _guess(name)
    if not (listed := _from_model_map(name)):
        return guessed
    is_vaguer = not listed.variant and listed.layout == guessed.layout  # the table leaves out some variants
    return listed._replace(variant=guessed.variant) if is_vaguer else listed


def as_xkb(system: SystemLayout) -> LayoutNames:
    """All that the system asks for, in XKB's names."""
    names = system.names
    if system.keymap:
        nearest = nearest_names(system.keymap)
        if names.layout in (None, nearest.layout):  # localectl writes `sk` beside sk-qwerty
            names = overlay(nearest, names)
    if not system.toggle:
        return names
    layouts, variants = (names.layout or "").split(","), (names.variant or "").split(",")
    second = nearest_names(system.toggle)
    if (layout := (second.layout or "").rpartition(",")[2]) in layouts:
        return names
    variants += [""] * (len(layouts) - len(variants)) + [(second.variant or "").rpartition(",")[2]]
    return names._replace(layout=",".join([*layouts, layout]), variant=",".join(variants) if any(variants) else None)


def _from_model_map(name: str) -> LayoutNames | None:
    for fields in map(str.split, read_text(ROOT / _MODEL_MAP).splitlines()):
        if len(fields) >= 5 and fields[0] == name:
            layout, model, variant, options = ("" if field == "-" else field for field in fields[1:5])
            if variant and "," not in layout and not _has_variant(layout, variant):  # the table outlives some
                variant = ""
            if layout.count(",") == 1 and layout.endswith(",us"):  # the kernel's keymap starts in its Latin half
                # Some rows put the variant in the wrong place, and none means it for us.
                layout, variant = f"us,{layout.removesuffix(',us')}", variant and f",{variant.strip(',')}"
            options = ",".join(option for option in options.split(",") if option.startswith("grp:"))
            return LayoutNames(layout, variant or None, options or None, model.removesuffix("+inet") or None)
    return None


def _guess(name: str) -> LayoutNames:
    """Most are named LAYOUT[-CHARSET][-VARIANT]."""
    name = _CHARSET.sub("", re.sub("^(mac(-usb|-ibook|-macbook)?|sun(t[45])?|amiga|atari)-", "", name.lower()))
    if match := re.fullmatch("(dvorak|colemak)-([a-z]{2})(-.*)?", name):
        name = f"{match[2]}{match[3] or ''}-{match[1]}"
    start, rest = re.findall("(fr_ch|de_ch|[a-z]*)(.*)", name)[0]
    layout, _, implied = _RENAMED.get(start, start or name).partition("-")
    longer = rest.lstrip("-_.0123456789").replace("programmer", "dvp")
    candidates = (f"{implied}-{longer}", longer, longer.replace("-", "_"), *re.split("[-_]", longer))
    variant = next((variant for variant in candidates if _has_variant(layout, variant)), implied)
    return LayoutNames(layout, variant or None)


def _has_variant(layout: str, variant: str) -> bool:
    symbols = read_text(ROOT / _SYMBOLS / layout, 1 << 20)
    return bool(re.search(rf'xkb_symbols\s+"{re.escape(variant)}"', symbols))
