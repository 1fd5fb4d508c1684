"""The module that cext/build_xkb.py writes."""

from typing import Any

ffi: Any
