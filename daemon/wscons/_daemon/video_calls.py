"""A/UX's video calls, and screenshots."""

from __future__ import annotations

import errno
from functools import partial
from typing import TYPE_CHECKING

from wscons._console.virtual import VirtualConsole
from wscons._control.server import Answer, Client, Handler, Request
from wscons._display.bitmap import BITMAP_DEPTHS, new_bitmap
from wscons._display.surface import DEPTHS
from wscons._errors import UserError

if TYPE_CHECKING:
    from wscons._daemon.daemon import Daemon

_ENTRIES = 256


class VideoCalls:
    def __init__(self, daemon: Daemon) -> None:
        self._consoles, self._screen, self._owners = daemon.consoles, daemon.screen, daemon.owners
        self._painters: dict[VirtualConsole, Client] = {}  # who has each console's bitmap
        self._watched: set[Client] = set()
        self.handlers: dict[str, Handler] = {
            "screenshot": self._screenshot,
            "video_size": self._size,
            "set_video_mode": self._set_mode,
            "set_monochrome": self._set_monochrome,
            "palette": self._palette,
            "set_palette": self._set_palette,
            "set_palette_entry": self._set_entry,
            "reset_palette": self._reset_palette,
            "map_bitmap": self._map_bitmap,
            "flush_bitmap": self._flush_bitmap,
            "unmap_bitmap": self._unmap_bitmap,
        }
        daemon.owners.on_logout.append(lambda console, _: _reset(console))

    def _screenshot(self, request: Request) -> Answer:
        self._owners.visible_console(request)
        width, height, rgb = self._screen.capture()
        return Answer({"width": width, "height": height}, rgb)

    def _size(self, request: Request) -> Answer:
        return Answer(self._owners.named_console(request).terminal.size._asdict())

    def _set_mode(self, request: Request) -> Answer:
        self._owners.require_trust(request)
        depth = _one_of(DEPTHS, request.get("depth", int), "a display")
        if request.optional("interlaced", bool):
            raise UserError("wscons sets no interlaced mode", "the kernel does: boot with video=1920x1080i, say")
        if depth != self._screen.depth:
            self._screen.wake()
            self._screen.display.set_depth(depth)
        for console in self._consoles:
            _reset(console)
        self._screen.fit()
        return Answer()

    def _set_monochrome(self, request: Request) -> Answer:
        self._owners.require_trust(request)
        self._screen.monochrome = request.get("on", bool)
        self._screen.pacer.request()
        return Answer()

    def _palette(self, request: Request) -> Answer:
        return Answer(self._owners.named_console(request).terminal.palette[:_ENTRIES])

    def _set_palette(self, request: Request) -> Answer:
        console, colours = self._owners.named_console(request), request.get("colours", list)
        if len(colours) != _ENTRIES:
            raise UserError(f"a palette of {len(colours)} colours", f"give all {_ENTRIES}, or set one entry")
        _load(console, 0, colours)
        return Answer()

    def _set_entry(self, request: Request) -> Answer:
        console, index = self._owners.named_console(request), request.get("index", int)
        if not 0 <= index < _ENTRIES:
            raise UserError("the palette has no such entry", f"use 0 to {_ENTRIES - 1}")
        _load(console, index, [request.get("colour", int)])
        return Answer()

    def _reset_palette(self, request: Request) -> Answer:
        _reset(self._owners.named_console(request))
        return Answer()

    def _map_bitmap(self, request: Request) -> Answer:
        console, client, screen = self._owners.named_console(request), request.client, self._screen
        depth = request.optional("depth", int)
        if depth is None:
            depth = screen.depth if screen.depth in BITMAP_DEPTHS else 32
        _one_of(BITMAP_DEPTHS, depth, "a bitmap")
        if console in self._painters:
            raise OSError(errno.EBUSY, f"console {console.number} already shows a bitmap (end its program first)")
        screen.bitmaps[console], fd = new_bitmap(*screen.pixels, depth)
        self._painters[console] = client
        if client not in self._watched:
            self._watched.add(client)
            client.on_close.append(partial(self._client_left, client))
        if console is self._consoles.visible:
            screen.wake()
        console.changed()
        return Answer(self._bitmap_layout(console), fd=fd)

    def _flush_bitmap(self, request: Request) -> Answer:
        console = self._console_with_bitmap(request)
        console.changed()
        return Answer(self._bitmap_layout(console))

    def _unmap_bitmap(self, request: Request) -> Answer:
        self._take_back(self._console_with_bitmap(request))
        return Answer()

    def _bitmap_layout(self, console: VirtualConsole) -> dict[str, int]:
        layout = self._screen.bitmaps[console].layout
        return {"width": layout.width, "height": layout.height, "stride": layout.stride, "depth": layout.depth}

    def _console_with_bitmap(self, request: Request) -> VirtualConsole:
        console = self._owners.named_console(request)
        if self._painters.get(console) is not request.client:
            raise UserError(f"this connection has no bitmap on console {console.number}", "map one first")
        return console

    def _client_left(self, client: Client) -> None:
        self._watched.remove(client)
        for console in [console for console, painter in self._painters.items() if painter is client]:
            self._take_back(console)

    def _take_back(self, console: VirtualConsole) -> None:
        del self._painters[console], self._screen.bitmaps[console]
        console.changed()


def _one_of(depths: tuple[int, ...], depth: int, what: str) -> int:
    if depth not in depths:
        raise UserError(f"{what} cannot have that depth", f"use {', '.join(map(str, depths[:-1]))} or {depths[-1]}")
    return depth


def _load(console: VirtualConsole, first: int, colours: list[int]) -> None:
    if not all(type(colour) is int and 0 <= colour <= 0xFFFFFF for colour in colours):
        raise UserError("bad colour", "give a number from 0 to 0xffffff, which is 0xRRGGBB")
    palette = console.terminal.palette
    console.terminal.palette = (*palette[:first], *colours, *palette[first + len(colours) :])
    console.changed()


def _reset(console: VirtualConsole) -> None:
    console.terminal.palette = console.terminal.dialect.palette
    console.changed()
