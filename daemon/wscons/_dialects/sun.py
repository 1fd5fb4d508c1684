"""The PROM terminal emulator of Sun workstations, after SunOS's console(4S)."""

from wscons._emulator import operations, palette, style
from wscons._emulator.dialect import ARROW_KEYS, Dialect, Keys, Op, Rendition, Rule, Size
from wscons._emulator.terminal import Terminal

# fmt: off
RULES = [
    Rule("BEL",           "BEL",      "Flash the screen",                           Op.BELL),
    Rule("BS",            "BS",       "One column left",                            Op.CURSOR_BACK, (1,)),
    Rule("HT",            "HT",       "To the next tab stop, or the last column",   Op.TAB, (1,)),
    Rule("LF",            "LF",       "One row down, scrolling by the scroll step", Op.LINE_FEED),
    Rule("VT",            "VT",       "One row up",                                 Op.CURSOR_UP, (1,)),
    Rule("FF",            "FF",       "Clear the screen and go home",               Op.CLEAR_AND_HOME),
    Rule("CR",            "CR",       "To column 1",                                Op.CARRIAGE_RETURN),
    Rule("CSI n @",       "ICH",      "Insert blanks",                              Op.INSERT_CHARACTERS),
    Rule("CSI n A",       "CUU",      "Up",                                         Op.CURSOR_UP),
    Rule("CSI n B",       "CUD",      "Down",                                       Op.CURSOR_DOWN),
    Rule("CSI n C",       "CUF",      "Right",                                      Op.CURSOR_FORWARD),
    Rule("CSI n D",       "CUB",      "Left",                                       Op.CURSOR_BACK),
    Rule("CSI n E",       "CNL",      "Down, to column 1",                          Op.CURSOR_NEXT_LINE),
    Rule("CSI row;col H", "CUP",      "To a position",                              Op.CURSOR_POSITION),
    Rule("CSI row;col f", "HVP",      "To a position",                              Op.CURSOR_POSITION),
    Rule("CSI J",         "ED",       "Erase to the end of the screen",             Op.ERASE_IN_DISPLAY),
    Rule("CSI K",         "EL",       "Erase to the end of the row",                Op.ERASE_IN_LINE),
    Rule("CSI n L",       "IL",       "Insert rows",                                Op.INSERT_LINES),
    Rule("CSI n M",       "DL",       "Delete rows",                                Op.DELETE_LINES),
    Rule("CSI n P",       "DCH",      "Delete characters",                          Op.DELETE_CHARACTERS),
    Rule("CSI code m",    "SGR",      "Select one rendition",                       Op.SELECT_RENDITION),
    Rule("CSI p",         "SUNBOW",   "Black on white",                             operations.set_polarity, (True,)),
    Rule("CSI q",         "SUNWOB",   "White on black",                             operations.set_polarity, (False,)),
    Rule("CSI step r",    "SUNSCRL",  "Set the scroll step; 0 wraps to the top",    Op.SET_SCROLL_STEP, (0,)),
    Rule("CSI s",         "SUNRESET", "Reset modes, keeping text and cursor",       Terminal.reset_modes),
]
# fmt: on

RENDITIONS = [
    Rendition(0, "Normal", clears=style.EVERYTHING),
    Rendition(None, "Reverse", sets=style.REVERSE),
]

KEYS = Keys(
    {
        "Backspace": "\b",
        "Delete": "\x7f",
        **ARROW_KEYS,
        "Home": "\x1b[214z",
        "PageUp": "\x1b[216z",
        "Begin": "\x1b[218z",
        "End": "\x1b[220z",
        "PageDown": "\x1b[222z",
        "Insert": "\x1b[247z",
        **{f"F{number}": f"\x1b[{223 + number}z" for number in range(1, 13)},
    }
)

DIALECT = Dialect(
    name="sun",
    summary="The Sun workstation's PROM console",
    term="sun",
    size=Size(80, 34),
    encoding="latin-1",
    rules=RULES,
    renditions=RENDITIONS,
    keys=KEYS,
    palette=palette.BLACK_AND_WHITE,
    light=True,
    wraps_at_once=True,
    keeps_last_params=True,
)
