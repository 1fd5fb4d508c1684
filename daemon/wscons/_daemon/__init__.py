"""Wires the parts into wsconsd."""
