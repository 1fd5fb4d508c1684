"""The file, however it was saved and whatever is wrong with it."""

import os
import random
import re
from pathlib import Path

import pytest

from wscons._config.file import MAX_BYTES

STORED = Path(__file__).with_name("version-1.toml").read_text()


def said(settings):
    entries = settings.origins["settings"].items()
    return {key: (entry["line"], entry["value"]) for key, entry in entries if entry["origin"] == "file"}


def shouted(text):
    return re.sub(r"(?m)^[\[a-z][a-z.-]*", lambda name: name[0].upper().replace("-", "_"), text)


@pytest.mark.parametrize(
    "data",
    [
        *(STORED.encode(name) for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")),
        f"\ufeff{STORED}".replace("\n", "\r\n").encode("utf-16-be"),
        STORED.replace("\n", "\r\n").encode(),
        STORED.replace("\n", "\r").encode(),
        STORED.encode().replace(b"CJK", "café".encode("latin-1")),
        shouted(STORED).encode(),
    ],
    ids=range(11),
)
def test_a_stored_file_reads_the_same_however_it_was_saved(configured, data):
    settings = configured(file=data)
    assert settings.problems == ()
    assert said(settings) == {
        "display": (2, "drm:/dev/dri/card1"),
        "rotate": (3, 90),
        "blank-after": (4, 600),
        "consoles": (5, 6),
        "dialect": (6, "minix"),
        "font": (7, "/usr/share/fonts/Größe.ttf"),
        "font-size": (8, 24),
        "fallback-font": (9, ["unifont", "DejaVu Sans Mono"]),
        "layout": (13, "de,ru"),
        "layout-options": (14, "ctrl:nocaps"),
        "num-lock": (15, True),
        "mouse": (16, False),
        "mirror": (17, ["/dev/ttyS1"]),
        "console.2.dialect": (20, "sun"),
        "console.2.size": (21, "80x34"),
        "keys.search": (24, ["Ctrl-Shift-S"]),
        "keys.paste": (25, ["Shift-Insert", "Alt-V"]),
        "keys.reboot": (26, []),
    }


@pytest.mark.parametrize(
    "text",
    ['console.2.dialect = "sun"', 'console = {2 = {dialect = "SUN"}}', "[console]\n'2'.dialect = '''\nsun'''"],
)
def test_tomls_other_spellings(configured, text):
    assert configured(file=text).profiles[2].dialect.name == "sun"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('dialet = "sun"', "2: unknown setting 'dialet' (did you mean dialect?)"),
        ("zzz = 1", "2: unknown setting 'zzz' (wscons config lists them)"),
        ('dialect = "minx"', "; did you mean minix?)"),
        ('bell = "flsh"', "2: unknown bell 'flsh' (choose one of auto, flash, off; did you mean flash?)"),
        ("dialect = sun # mine", "2: 'sun' is not a TOML value (write dialect = \"sun\")"),
        ("dialect = “sun”", '(write dialect = "sun")'),
        ("mouse =\u00a0false", "2: the line holds the invisible character U+00A0"),
        ("mouse = False", "(write mouse = false)"),
        ('mouse = "flase"', "'flase' is neither on nor off (did you mean false?)"),
        ('font = "open', "2: not TOML: "),
        ('mirror = ["a",', "2: this list or text is not closed properly"),
        ("consoles = 13", "2: bad number of consoles '13' (use a number from 1 to 12)"),
        ("consoles = 2.5", "bad number of consoles '2.5'"),
        ("blank-after = nan", "bad time 'nan'"),
        ("font = true", "font cannot be 'true'"),
        ("font = 2024-01-01", "font cannot be '2024-01-01'"),
        ('font = ["a"]', "font takes one value, not a list"),
        ('font = "a\\u0000"', "holds a control character"),
        (b'font = "Gr\xf6\xdfe"', "the value of font is not UTF-8 (save the file as UTF-8)"),
        ("VT = 10", "2: vt is set on line 1 already"),
        (f"rotate = 0x{'f' * 9000}", "too large"),
        (f"rotate = {'9' * 9000}", "2: "),
        (f"mirror = {'[' * 9000}", "2: not TOML"),
        (f"{'a.' * 2000}a = 1", "2: this name has too many parts"),
        (
            '[console.4]\ndialect = "sun"',
            "3: there is no console 4 (they count from 0 to 3; set consoles to 5 for more)",
        ),
        ('[console.x]\ndialect = "sun"', "3: bad console 'x'"),
        ('[consoles.2]\ndialect = "sun"', "3: unknown setting 'consoles.2.dialect' (did you mean console.2.dialect?)"),
        ('[console.2]\nfont = "x"', "3: font is the same for every console"),
        ('[console.2\ndialect = "sun"', "2: not TOML: "),
        ('[[console]]\ndialect = "sun"', "2: a heading has single brackets"),
        ('[keyboard]\nlayout = "de"', "(did you mean layout, outside any section?)"),
        ('[keys]\nfont = "x"', "3: font is a setting, not an action"),
        ('[keys]\nserch = "F4"', "3: unknown action 'serch' (did you mean search?)"),
        ('[keys]\nsearch = "Alt-Hme"', "3: unknown key 'Alt-Hme' (did you mean home?)"),
        ('[keys]\nsearch = "Ctrl-Alt-F2"', "switches to a kernel VT"),
    ],
    ids=lambda value: value[:30],
)
def test_a_mistake_is_named_and_costs_only_its_own_line(configured, machine, text, message):
    settings = configured(file=b"vt = 9\n" + (text if isinstance(text, bytes) else text.encode()))
    (problem,) = settings.problems
    assert problem.startswith(f"{machine.file}, line ")
    assert message in problem
    assert said(settings) == {"vt": (1, 9)}


def test_what_follows_a_mistake_is_still_read(configured):
    settings = configured(file='mirror = ["a",\nvt = 9\nfont = x\n[keys]\nkill = "F4"\nquit = "F4"\npaste = "F6"')
    assert list(said(settings)) == ["vt", "keys.paste", "keys.kill"]
    assert "line 6: F4 is bound to both" in settings.problems[2]


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (Path.mkdir, "not a regular file"),
        (os.mkfifo, "not a regular file"),
        (lambda path: path.symlink_to("gone"), "cannot read it: no such file"),
        (lambda path: path.write_bytes(b"#" * (MAX_BYTES + 1)), "larger than 64 KiB"),
        (lambda path: path.write_bytes(b"\x7fELF\0\0\0"), "not text"),
    ],
)
def test_an_unreadable_file_leaves_the_defaults(configured, machine, make, message):
    make(machine.file)
    settings = configured()
    assert message in settings.problems[0]
    assert said(settings) == {}


def test_a_flood_of_mistakes_is_cut_short(configured):
    assert configured(file="?\n" * 50).problems[10:] == ("and 40 more mistakes (mend these first)",)


def test_no_damage_stops_the_start(configured):
    chance = random.Random(1)
    for _ in range(100):
        data = bytearray(STORED.encode())
        for _ in range(3):
            data[chance.randrange(len(data))] = chance.choice(b"\"'[]{}=.,#\\\n\x1b\xff 0a")
        settings = configured(file=bytes(data))
        assert settings.profiles
        assert all(problem.isprintable() and problem.endswith(")") for problem in settings.problems)
