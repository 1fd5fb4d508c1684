import subprocess

import pytest

from tests.packaging import reference
from tests.packaging.reference import CHECKOUT
from wscons._config.definition import SETTINGS


def test_the_manual_pages_and_completions_are_fresh():
    stale = [path.name for path, text in reference.files().items() if path.read_text() != text]
    assert not stale, "run make reference"


def test_the_changelogs_begin_with_this_version():
    assert (CHECKOUT / "debian/changelog").read_text().startswith(f"wscons ({reference.VERSION}) ")
    assert (CHECKOUT / "CHANGELOG.md").read_text().startswith(f"# Changes\n\n## {reference.VERSION}\n")


def test_the_words_that_are_offered_are_accepted():
    for flag, words in reference.WORDS.items():
        assert len({SETTINGS[flag[2:]].parse(word) for word in words}) == len(words)


@pytest.mark.parametrize(
    ("line", "offered"),
    [
        ("wscons unin", ["uninstall"]),
        ("wscons keyboard repeat --d", ["--delay"]),
        ("wscons render --dialect sol", ["solaris", "solaris-x86"]),
        ("wsconsd --no-mo", ["--no-mouse"]),
        ("wsconsd --config pyp", ["pyproject.toml"]),
    ],
)
def test_bash_completes(line, offered):
    script = """
        . "completions/bash/$1"
        COMP_WORDS=("$@") COMP_CWORD=$(($# - 1))
        "$(complete -p "$1" | sed 's/.*-F \\([^ ]*\\).*/\\1/')" "$1" "${@: -1}" "${@: -2:1}"
        echo "${COMPREPLY[@]}"
    """
    done = subprocess.run(["bash", "-c", script, "bash", *line.split()], cwd=CHECKOUT, capture_output=True, text=True)
    assert done.stdout.split() == offered
