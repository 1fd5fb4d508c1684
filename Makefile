PYTHON ?= python3
BIN := .venv/bin
CORE := $(wildcard cext/*.c cext/*.h cext/*.py cext/*.cdef cext/early/* cext/guardian/*) setup.py pyproject.toml
SHIPPED := cext completions daemon include initramfs man systemd udev MANIFEST.in README.md pyproject.toml setup.py
NOT_SOURCE := *.so wscons-early wscons-guardian *.egg-info __pycache__
WARNINGS := -std=gnu11 -O2 -Wall -Wextra -Wpedantic -Wconversion -Wshadow -Werror
SANITIZERS := -fsanitize=address,undefined -fno-sanitize-recover=all
FUZZ_SECONDS ?= 900
PREFIX = /opt/wscons
DIST = dist
# Not whichever is first in PATH, which may lie in a home directory.
SYSTEM_PYTHON = /usr/bin/python3
# The tests start Python hundreds of times.
unexport PYTHONDONTWRITEBYTECODE
# Absolute, because the tests start programs in other folders.
export WSCONS_COVERAGE := $(CURDIR)/build/coverage

.PHONY: run deb wheel install uninstall test test-all test-guest test-quick test-cross coverage soak bench lint sanitize fuzz
.PHONY: fuzz-parsers reference gallery terminfo clean
.DELETE_ON_ERROR:

run: .venv/built
	@$(BIN)/python -m wscons._cli.demo

# All is built in a scratch folder, so a failure changes nothing, and root leaves no file in the checkout.
copy_source = set -e; scratch=$$(mktemp -d); trap 'rm -rf "$$scratch"' EXIT; trap 'exit 1' HUP INT TERM; \
	mkdir "$$scratch/source"; \
	tar -c $(NOT_SOURCE:%=--exclude='%') $(SHIPPED) $(1) | tar -xC "$$scratch/source"

deb:
	@$(call copy_source,CHANGELOG.md debian docs); \
	debian/build.sh "$$scratch"; \
	mkdir -p "$(DIST)"; cp -v "$$scratch"/*.deb "$(DIST)"

# This wheel is for machines with no compiler, and evdev's makers publish their wheels as evdev-binary.
wheel: .venv/built .venv/tools
	@$(call copy_source); \
	sed -i 's/"evdev>=/"evdev-binary>=/' "$$scratch/source/pyproject.toml"; \
	$(BIN)/python -m build --wheel --no-isolation -C--build-option=--py-limited-api=cp311 --outdir "$$scratch" "$$scratch/source"; \
	PATH="$(CURDIR)/$(BIN):$$PATH" auditwheel repair --strip --wheel-dir "$(DIST)" "$$scratch"/*.whl

install:
	@[ -n "$(DESTDIR)" ] || [ "$$(id -u)" = 0 ] || { echo 'Only root may install (try sudo, or set DESTDIR)' >&2; exit 1; }
	@$(call copy_source); \
	echo 'Building wscons'; python="$$scratch/wscons/bin/python -I"; \
	$(SYSTEM_PYTHON) -m venv "$$scratch/wscons" && \
	    $$python -m pip install --quiet "$(or $(WHEEL),$$scratch/source)$(if $(EXTRAS),[$(EXTRAS)])" || \
	    { echo 'The build failed (it needs venv, a C compiler, and the Python and kernel headers)' >&2; exit 1; }; \
	$$python -m pip uninstall --quiet --yes pip 2>/dev/null; \
	$$python -m wscons._cli.wscons install --destdir "$(DESTDIR)" --copy-to "$(PREFIX)" $(if $(FORCE),--force)

# From the checkout, because an upgrade of Python may have broken the installed copy.
uninstall:
	@PYTHONPATH=daemon $(SYSTEM_PYTHON) -B -m wscons._cli.wscons uninstall --destdir "$(DESTDIR)"

test: test-packages lint
	$(BIN)/pytest --numprocesses=auto -m 'not guest'

test-quick: test

# `make --assume-old=test test-all` runs only what this adds to `make test`.
test-all: test sanitize test-guest

coverage: test-packages .venv/built .venv/tools
	rm -rf $(WSCONS_COVERAGE)
	$(BIN)/coverage run -m pytest --quiet --numprocesses=auto -m 'not guest'
	$(BIN)/coverage combine --quiet
	$(BIN)/coverage report

test-guest: guest-packages .venv/built .venv/tools
	$(BIN)/pytest -m guest

soak: guest-packages .venv/built .venv/tools
	$(BIN)/python -m tests.guest.soak $(SOAK)

test-cross: .venv/built .venv/tools
	@tests/install-packages.sh qemu-user gcc-aarch64-linux-gnu libc6-dev-arm64-cross \
	    gcc-arm-linux-gnueabihf libc6-dev-armhf-cross
	$(BIN)/python -m tests.vectors.cross

bench: bench-packages .venv/built .venv/tools
	$(BIN)/python -m tests.bench $(BENCH)

lint: .venv/built .venv/tools
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache --no-logo
	$(BIN)/python cext/widths.py build/generated
	for source in cext/*.c cext/*/*.c tests/early/*.c tests/seat/*.c tests/fuzz/*.c docs/examples/*.c; do \
	    $(CC) $(WARNINGS) -Icext -Icext/early -Ibuild/generated -Iinclude -c $$source -o /dev/null || exit; done

# A copy of the package gets a core built with ASan and UBSan, and the tests that reach the core run on it.
sanitize: test-packages .venv/built .venv/tools
	rm -rf build/sanitized
	CFLAGS='$(SANITIZERS) -O1 -g' LDFLAGS='$(SANITIZERS)' $(BIN)/python setup.py --quiet \
	    build --build-base build/sanitized --build-lib build/sanitized/lib
	PYTHONPATH=build/sanitized/lib PYTHONMALLOC=malloc ASAN_OPTIONS=detect_leaks=0 \
	    LD_PRELOAD=$$($(CC) -print-file-name=libasan.so) \
	    $(BIN)/pytest --quiet --capture=sys --sanitized tests/emulator tests/dialects tests/display

fuzz: .venv/tools
	@tests/install-packages.sh clang libclang-rt-dev
	$(BIN)/python cext/widths.py build/generated
	$(BIN)/python -m tests.fuzz.prepare build/fuzz
	clang -O1 -g -fsanitize=fuzzer $(SANITIZERS) -Icext -Ibuild/generated cext/*.c tests/fuzz/target.c -o build/fuzz/target
	cd build/fuzz && ./target -max_total_time=$(FUZZ_SECONDS) -max_len=6000 -timeout=10 -print_final_stats=1 corpus

fuzz-parsers: test-packages .venv/built .venv/tools
	-$(BIN)/pip install --quiet --only-binary :all: atheris
	$(BIN)/python -m tests.fuzz $(FUZZ)

reference: .venv/built .venv/tools
	$(BIN)/python -m tests.dialects.reference >docs/reference/sequences.md
	$(BIN)/python -m tests.config.reference
	$(BIN)/python -m tests.calls.reference
	$(BIN)/python -m tests.packaging.reference

gallery: .venv/built .venv/tools
	$(BIN)/python docs/gallery/make.py

terminfo:
	tic -x -o daemon/wscons/_terminfo daemon/wscons/_terminfo/entries.ti

clean:
	rm -rf .venv build dist daemon/*.egg-info daemon/wscons/*.so daemon/wscons/wscons-early daemon/wscons/wscons-guardian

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

.PHONY: test-packages guest-packages bench-packages
test-packages:
	@tests/install-packages.sh gcc libc6-dev python3-dev python3-venv console-setup-linux ncurses-term \
	    less nano vim neovim fish tmux htop vttest libvterm-dev socat git asciinema bsdutils \
	    libxkbcommon0 xkb-data libx11-data unicode-data chafa gnuplot-nox plotutils \
	    libfuse3-dev libinput-dev pkgconf chromium \
	    fonts-spleen psf-unifont fonts-unifont xfonts-unifont xfonts-utils fonts-dejavu-core \
	    fontconfig fonts-noto-color-emoji libharfbuzz0b

guest-packages: test-packages
	@tests/install-packages.sh qemu-system-x86 mmdebstrap e2fsprogs cryptsetup-bin libudev-dev \
	    libc6-dev-i386 lib32gcc-$$($(CC) -dumpversion)-dev

bench-packages: guest-packages
	@tests/install-packages.sh libtsm-dev foot sway
