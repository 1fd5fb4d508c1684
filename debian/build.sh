#!/bin/sh
# Builds the package from the copy of the source in DIR/source, and leaves it in DIR: build.sh DIR. `make deb` runs this.
set -eu
folder=$1
as_root=$([ "$(id -u)" = 0 ] || echo sudo)
build='env --chdir=source DEB_BUILD_OPTIONS=noautodbgsym dpkg-buildpackage --build=binary --no-sign'

# Only the build needs this: see debian/rules.
tests/install-packages.sh python3-venv
/usr/bin/python3 -m venv "$folder/venv"
"$folder/venv/bin/pip" install --quiet --target "$folder/source/debian/wcwidth" "$(grep -om1 'wcwidth[^"]*' pyproject.toml)"

if grep -qx VERSION_CODENAME=trixie /etc/os-release; then
    dpkg-checkbuilddeps 2>/dev/null || { $as_root apt-get update -qq && $as_root apt-get build-dep --yes ./; }
    cd "$folder" && $build
else
    tests/install-packages.sh mmdebstrap
    echo 'This is not Debian 13, so the build runs in a tree of Debian 13, which is kept in ~/.cache/wscons'
    tree=$(/usr/bin/python3 -Bc 'from tests.guest import image; print(image.cached_packager())')
    $as_root tests/guest/run-in-tree.sh "$tree" "$folder" $build
fi
