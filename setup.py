"""What pyproject.toml cannot say: the cffi modules."""

from setuptools import setup

setup(cffi_modules=["cext/build_core.py:builder", "cext/build_xkb.py:builder"])
