"""Turns bytes into a screen, and keys into bytes, as a dialect says. It does no I/O."""
