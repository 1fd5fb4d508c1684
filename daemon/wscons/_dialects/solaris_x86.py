"""The kernel terminal emulator of Solaris on x86, after wscons(7D)."""

from wscons._dialects import solaris
from wscons._emulator import operations
from wscons._emulator.dialect import Rule, Size, amended

RULES = amended(
    solaris.RULES,
    Rule("CSI p", "SUNBOW", "White on black", operations.set_polarity, (False,)),
    Rule("CSI q", "SUNWOB", "Black on white", operations.set_polarity, (True,)),
)

DIALECT = solaris.DIALECT._replace(
    name="solaris-x86",
    summary="The Solaris kernel's console on x86",
    size=Size(80, 25),
    rules=RULES,
    light=False,
)
