"""Every setting. Flags, the file's keys, kernel parameters and the manual's table all come from here."""

from collections.abc import Callable
from typing import Any, NamedTuple

from wscons import _dialects
from wscons._bindings import MAX_CONSOLES, MAX_VT
from wscons._config import values
from wscons._config.settings import Settings
from wscons._control.paths import SERVICE_LOG_DIR
from wscons._display import palettes
from wscons._display.modes import parse_modes
from wscons._emulator.charsets import ENCODINGS
from wscons._emulator.terminal import MAX_SCROLLBACK, Profile
from wscons._events import REPEAT_DELAYS, REPEAT_RATES

_DAY = 24 * 60 * 60


class Setting(NamedTuple):
    name: str
    metavar: str  # empty for a switch
    parse: Callable[[str], Any]
    summary: str
    unset: str = ""  # what happens when it has no value
    preset: str = ""  # the default, where `Settings` holds none
    repeatable: bool = False
    reloads: bool = False
    displaces: tuple[str, ...] = ()  # what an earlier source said of these no longer fits

    @property
    def field(self) -> str:
        """Its name in `Settings` or `Profile`."""
        return self.name.replace("-", "_") + "s" * self.repeatable

    @property
    def per_console(self) -> bool:
        return self.field in Profile._fields

    @property
    def default(self) -> Any:
        if self.preset:
            return self.parse(self.preset)
        return (Profile if self.per_console else Settings)._field_defaults.get(self.field)

    @property
    def default_in_words(self) -> str:
        return self.unset or self.preset or (str(self.default) if self.metavar else "on" if self.default else "off")


def _switch(name: str, summary: str, **more: Any) -> Setting:
    return Setting(name, "", values.switch, summary, **more)


def _number(name: str, metavar: str, noun: str, low: int, high: int, summary: str, **more: Any) -> Setting:
    return Setting(name, metavar, values.number(noun, low, high), f"{summary}, {low} to {high}", **more)


def _reloading(*settings: Setting) -> list[Setting]:
    return [setting._replace(reloads=True) for setting in settings]


GROUPS = {
    "Display": [
        Setting(
            "display",
            "KIND",
            values.display,
            "auto, drm[:PATH], fbdev[:PATH], serial:PATH, none (only record), or memory:WxH, which needs no privilege",
            preset="auto",
        ),
        _number("vt", "N", "VT", 1, MAX_VT, "the kernel VT for console 0", unset="a free one from 8"),
        Setting(
            "rotate",
            "DEGREES",
            values.one_of("rotation", {str(angle): angle for angle in (0, 90, 180, 270)}),
            "turn the picture clockwise by 0, 90, 180 or 270",
            unset="as the kernel does",
        ),
        *_reloading(
            Setting(
                "mode",
                "WxH",
                values.checked_by(parse_modes),
                "the monitors' mode on DRM, as in 1920x1080, 1920x1080@60 or eDP-1:1280x800,DP-1:2560x1440",
                unset="as the kernel chooses",
            ),
            Setting(
                "palette",
                "NAME",
                values.checked_by(palettes.find_palette),
                f"{', '.join(palettes.NAMED)}, or a list of colours",
                unset="the dialect's own",
            ),
            _switch("hardware-scrolling", "scroll by panning, where the display can"),
            Setting("blank-after", "SECONDS", values.seconds(_DAY), "blank an idle display; 0 is never"),
            Setting("power-down-after", "SECONDS", values.seconds(_DAY), "turn an idle display off; 0 is never"),
        ),
    ],
    "Consoles": [
        _number("consoles", "N", "number of consoles", 1, MAX_CONSOLES, "how many there are", preset="4"),
        _number("scrollback", "ROWS", "number of rows", 0, MAX_SCROLLBACK, "the rows that each keeps"),
        *_reloading(
            Setting("dialect", "NAME", values.dialect, ", ".join(_dialects.names()), preset=_dialects.DEFAULT),
            Setting("encoding", "NAME", values.encoding, ", ".join(ENCODINGS), unset="the dialect's own"),
            Setting("size", "COLSxROWS", values.size, "in cells", unset="the dialect's own, else as many as fit"),
            _switch("reverse-video", "start with black and white exchanged"),
        ),
    ],
    "Fonts": _reloading(
        Setting("font", "NAME", values.name, "a file, an installed font, or builtin", unset="an installed one, if any"),
        _number("font-size", "PIXELS", "font size", 6, 256, "a cell's height", unset="to suit the display"),
        Setting(
            "fallback-font",
            "NAME",
            values.name,
            "a font for the characters that the first lacks, or none",
            unset="those that are installed",
            repeatable=True,
        ),
    ),
    "Keyboard and mouse": [
        *_reloading(
            Setting(
                "layout",
                "NAME",
                values.name,
                "an XKB layout, or several, as in us,ru",
                unset="the system's",
                displaces=("layout-variant", "keymap"),
            ),
            Setting("layout-variant", "NAME", str, "an XKB variant, as in nodeadkeys", unset="the system's"),
            Setting("layout-options", "LIST", str, "XKB options, as in ctrl:nocaps", unset="the system's"),
            Setting("keyboard-model", "NAME", values.name, "an XKB model, as in pc105", unset="the system's"),
            Setting(
                "keymap", "FILE", values.name, "a keymap for loadkeys, XKB or MINIX, in place of a layout", unset="none"
            ),
        ),
        _switch("num-lock", "start with Num Lock on"),
        *_reloading(
            _number(
                "repeat-delay", "MS", "delay", REPEAT_DELAYS[0], REPEAT_DELAYS[-1], "the wait before a held key repeats"
            ),
            _number("repeat-rate", "HZ", "rate", REPEAT_RATES[0], REPEAT_RATES[-1], "repeats a second"),
            Setting(
                "bell",
                "KIND",
                values.one_of("bell", {kind: kind for kind in ("auto", "flash", "off")}),
                "auto (a tone if there is a speaker, else a flash), flash or off",
            ),
            _switch("mouse", "use mice and tablets"),
            _switch("debug-keys", "let anyone at the keyboard list processes, memory and network statistics"),
            _switch("signal-keys", "let hotkeys signal a console's processes", unset="on for minix alone"),
        ),
    ],
    "System console": [
        _switch("capture", "take /dev/console and the kernel's messages", preset="off"),
        Setting(
            "watchdog",
            "SECONDS",
            values.number_or_zero("time", 5, 600),
            "the daemon kills itself if it hangs for this long, 5 to 600; 0 is never, for a debugger",
        ),
        Setting("mirror", "TTY", values.name, "copy the console there too, or none", unset="none", repeatable=True),
        Setting("log-dir", "DIR", values.path, "record there", unset=f"{SERVICE_LOG_DIR} with capture, else nowhere"),
        Setting(
            "runtime-dir",
            "DIR",
            values.path,
            "where the socket and the links to the ptys appear",
            unset="/run/wscons for root on a real display, else your own",
        ),
    ],
}

SETTINGS = {setting.name: setting for group in GROUPS.values() for setting in group}
PER_CONSOLE = [name for name, setting in SETTINGS.items() if setting.per_console]
