"""A Linux console in user space. Only the names exported here are public."""

from typing import TYPE_CHECKING

__all__ = ["MOUSE_ESCAPE", "Connection", "connect"]

if TYPE_CHECKING:
    from wscons._control.client import Connection, connect
    from wscons._pointing import MOUSE_ESCAPE
else:

    def __getattr__(name):
        """They are imported at first use, because every command and the daemon come through here."""
        if name not in __all__:
            raise AttributeError(f"module 'wscons' has no attribute {name!r}")
        from importlib import import_module

        return getattr(import_module("wscons._pointing" if name == "MOUSE_ESCAPE" else "wscons._control.client"), name)

    def __dir__():
        return [*globals(), *__all__]
