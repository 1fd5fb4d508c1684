PYTHON ?= python3
BIN := .venv/bin
CORE := $(wildcard cext/*.c cext/*.h cext/*.py cext/*.cdef) setup.py pyproject.toml
WARNINGS := -std=gnu11 -O2 -Wall -Wextra -Wpedantic -Wconversion -Wshadow -Werror

.PHONY: run test test-quick lint clean
.DELETE_ON_ERROR:

run: .venv/built
	@$(BIN)/python -m wscons._cli.demo

test: guest-packages lint
	$(BIN)/pytest

test-quick: test-packages lint
	$(BIN)/pytest -m 'not guest'

lint: .venv/tools
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/python cext/widths.py build/generated
	for source in cext/*.c; do $(CC) $(WARNINGS) -Ibuild/generated -c $$source -o /dev/null || exit; done

clean:
	rm -rf .venv build daemon/*.egg-info daemon/wscons/*.so

# Set-up keeps off standard input and output: `make run` passes both to the console.
$(BIN)/pip:
	@$(PYTHON) -m venv .venv </dev/null >&2 || { rm -rf .venv; exit 1; }

.venv/built: $(CORE) | $(BIN)/pip
	@echo 'Building wscons in .venv' >&2
	@$(BIN)/pip install --quiet --editable . </dev/null >&2 || \
	    { echo 'The build failed (it needs a C compiler, and the Python and kernel headers)' >&2; exit 1; }
	@touch $@

.venv/tools: pyproject.toml | .venv/built
	$(BIN)/pip install --quiet --editable '.[dev]'
	@touch $@

lint: .venv/built

.PHONY: test-packages guest-packages
test-packages:
	@tests/install-packages.sh gcc libc6-dev python3-dev python3-venv console-setup-linux ncurses-term less nano

guest-packages: test-packages
	@tests/install-packages.sh qemu-system-x86 mmdebstrap e2fsprogs
