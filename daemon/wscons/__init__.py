"""A Linux console in user space. Only the names exported here are public."""

from wscons._control.client import Connection, connect

__all__ = ["Connection", "connect"]
