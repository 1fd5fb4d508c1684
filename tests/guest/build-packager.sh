#!/bin/sh
# Builds the tree of a Debian that can build and check the package: build-packager.sh ROOT SUITE. Needs root.
set -eu
here=$(dirname "$(readlink -f "$0")")
"$here/bootstrap.sh" "$2" "$1" --include=lintian \
    --customize-hook='mkdir "$1/tmp/debian"' --customize-hook="copy-in '$here/../../debian/control' /tmp/debian" \
    --customize-hook='chroot "$1" apt-get build-dep --yes --no-install-recommends /tmp'
