"""What pyproject.toml cannot say: the cffi module."""

from setuptools import setup

setup(cffi_modules=["cext/build_core.py:builder"])
