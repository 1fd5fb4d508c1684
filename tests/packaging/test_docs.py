"""Every link in the docs, and every page that the project's other files name, leads somewhere."""

import re
from pathlib import Path

import pytest

CHECKOUT = Path(__file__).parents[2]
PAGES = [CHECKOUT / "README.md", CHECKOUT / "CHANGELOG.md", *sorted(CHECKOUT.glob("docs/**/*.md"))]
FOLDERS = ["cext", "daemon/wscons", "docs", "man", "systemd", "tests", "udev"]
FENCED = re.compile(r"^```.*?^```", re.S | re.M)
LINK = re.compile(r"\]\((?!\w+:)([^)#\s]*)(?:#([^)\s]*))?\)")
DOCS_PATH = re.compile(r"(?<![\w/.-])docs/[\w/.-]*\w")


def prose(page):
    return FENCED.sub("", page.read_text())


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def links(page):
    return [((page.parent / path).resolve() if path else page, anchor) for path, anchor in LINK.findall(prose(page))]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(CHECKOUT)))
def test_links_and_anchors_exist(page):
    broken = [
        f"{path}#{anchor}"
        for path, anchor in links(page)
        if not path.exists() or (anchor and anchor not in anchors(path))
    ]
    assert not broken


def test_readme_links_to_every_page():
    assert set(PAGES[1:]) <= {path for path, _ in links(PAGES[0])}


def test_paths_named_in_other_files_exist():
    files = [CHECKOUT / name for name in ["Makefile", "MANIFEST.in", "README.md", "pyproject.toml"]]
    files += [path for folder in FOLDERS for path in (CHECKOUT / folder).rglob("*") if path.is_file()]
    named = {
        (path, name)
        for path in files
        if path.suffix not in (".pyc", ".so", ".png")
        for name in DOCS_PATH.findall(path.read_text(errors="replace").replace("\\-", "-"))
    }
    assert named
    assert not [(path, name) for path, name in named if not (CHECKOUT / name).exists()]


def test_the_tests_that_the_manuals_tables_name_exist():
    rows = [line for line in prose(CHECKOUT / "docs/internals/manuals.md").splitlines() if line.startswith("|")]
    tests = "".join(path.read_text() for path in CHECKOUT.glob("tests/*/*.py"))
    functions, cases = (re.findall(pattern, "\n".join(rows)) for pattern in (r"`(test_\w+)`", r'"[^"\n]+"'))
    assert functions
    assert cases
    assert not [name for name in [*(f"def {function}(" for function in functions), *cases] if name not in tests]
