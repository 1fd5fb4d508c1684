"""Opens the display that the settings ask for."""

import os

from wscons._console import system_console
from wscons._daemon.settings import DisplayChoice
from wscons._display.fbdev import Framebuffer, first_framebuffer
from wscons._display.memory import MemoryDisplay
from wscons._display.surface import Display
from wscons._emulator.dialect import DEFAULT_SIZE
from wscons._emulator.terminal import Profile
from wscons._fonts import Typeface


def resolve(choice: DisplayChoice) -> DisplayChoice:
    """Turns `auto` into the first framebuffer or, failing that, the kernel's serial console."""
    if (
        choice.kind == "auto"
        and not os.path.exists(first_framebuffer())
        and (lines := system_console.serial_consoles())
    ):
        return DisplayChoice("serial", lines[-1])
    if choice.kind in ("auto", "fbdev"):
        return DisplayChoice("fbdev", choice.path or first_framebuffer())
    return choice


def open_display(choice: DisplayChoice, profile: Profile, typeface: Typeface) -> Display:
    if choice.kind == "fbdev":
        return Framebuffer(choice.path)
    if choice.kind == "memory":
        return MemoryDisplay.of_size(*choice.size)
    # A serial terminal draws for itself. This stands in for its screen, for dump, attach and screenshot.
    size = profile.size or profile.dialect.size or DEFAULT_SIZE
    display = MemoryDisplay.of_size(size.cols * typeface.width, size.rows * typeface.height)
    display.name = f"serial:{choice.path}"
    return display
