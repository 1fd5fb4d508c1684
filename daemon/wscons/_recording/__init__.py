"""The recording of a boot: writing it, keeping it and reading it."""
