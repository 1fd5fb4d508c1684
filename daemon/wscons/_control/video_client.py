"""The Python client's methods for the display."""

from wscons._control.link import Link


class VideoMethods:
    _link: Link
