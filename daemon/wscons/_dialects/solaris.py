"""The kernel terminal emulator of Solaris on SPARC, after wscons(7D)."""

from wscons._dialects import sun
from wscons._emulator import style
from wscons._emulator.dialect import Op, Rendition, Rule, amended, colour_renditions

# fmt: off
RULES = amended(
    sun.RULES,
    Rule("VT",             "VT",  "As LF",               Op.LINE_FEED),
    Rule("CSI part J",     "ED",  "Erase in the screen", Op.ERASE_IN_DISPLAY, (0,)),
    Rule("CSI part K",     "EL",  "Erase in the row",    Op.ERASE_IN_LINE, (0,)),
    Rule("CSI codes... m", "SGR", "Select renditions",   Op.SELECT_RENDITION),
)
# fmt: on

RENDITIONS = [
    Rendition(0, "Normal", clears=style.EVERYTHING),
    Rendition(1, "Bold", sets=style.BOLD),
    Rendition(5, "Blink", sets=style.BLINK),
    Rendition(7, "Reverse", sets=style.REVERSE),
    Rendition(22, "Not bold", clears=style.BOLD),
    Rendition(25, "Not blinking", clears=style.BLINK),
    Rendition(27, "Not reversed", clears=style.REVERSE),
    *colour_renditions(),
]

DIALECT = sun.DIALECT._replace(
    name="solaris",
    summary="The Solaris kernel's console on SPARC",
    term="sun-color",
    rules=RULES,
    renditions=RENDITIONS,
    keeps_last_params=False,
)
