"""The dialects. Each module here holds one, as DIALECT, and is found by its name."""

import importlib
import pkgutil

from wscons._emulator.dialect import Dialect
from wscons._errors import UserError

DEFAULT = "xterm"


def names() -> list[str]:
    return sorted(module.name.replace("_", "-") for module in pkgutil.iter_modules(__path__))


def find(name: str) -> Dialect:
    if name.lower() not in names():
        raise UserError(f"unknown dialect {name!r}", f"choose one of {', '.join(names())}")
    dialect: Dialect = importlib.import_module(f"{__name__}.{name.lower().replace('-', '_')}").DIALECT
    return dialect
