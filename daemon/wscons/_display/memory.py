"""A display that is only memory."""

from wscons._display.display import Display, Monitor
from wscons._display.surface import Layout, Surface
from wscons._errors import UserError

MAX_SIDE = 8192


class MemoryDisplay(Display):
    def __init__(self, layout: Layout) -> None:
        super().__init__(f"memory:{layout.width}x{layout.height}", [Monitor(Surface.in_memory(layout))])

    @classmethod
    def of_size(cls, width: int, height: int) -> "MemoryDisplay":
        if not (1 <= width <= MAX_SIDE and 1 <= height <= MAX_SIDE):
            raise UserError(f"cannot make a picture of {width}x{height} pixels", f"a side may have 1 to {MAX_SIDE}")
        return cls(Layout.usual(width, height))

    @property
    def surface(self) -> Surface:
        return self.monitors[0].surface

    def set_depth(self, depth: int) -> None:
        layout = self.surface.layout
        self.monitors = [Monitor(Surface.in_memory(Layout.usual(layout.width, layout.height, depth)))]

    def rgb(self) -> bytes:
        return self.surface.rgb()


def stand_in(like: Monitor | None = None) -> Monitor:
    """For a display that has no monitor, so that the consoles have a size. Its pages are never touched."""
    monitor = Monitor(Surface.in_memory(like.surface.layout if like else Layout.usual(1024, 768)))
    if like:
        monitor.millimetres, monitor.rotation = like.millimetres, like.rotation
    return monitor
