"""Imports a part of pyroute2 without the rest, which would double its cost in time and memory."""

import sys
from importlib import import_module, reload
from importlib.util import find_spec, module_from_spec
from types import ModuleType


def import_part(name: str) -> ModuleType:
    if "pyroute2" not in sys.modules and (package := find_spec("pyroute2")):
        sys.modules["pyroute2"] = module_from_spec(package)  # its __init__, which imports everything, is not run
    try:
        return import_module(f"pyroute2.{name}")
    except (ImportError, AttributeError):  # a version whose parts need the whole
        if "pyroute2" in sys.modules:
            reload(sys.modules["pyroute2"])
        return import_module(f"pyroute2.{name}")
