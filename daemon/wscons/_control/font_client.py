"""The Python client's methods for fonts."""

from wscons._control.link import Link


class FontMethods:
    _link: Link
