#!/bin/sh
# Installs those of the named Debian packages that are missing.
set -eu
if ! command -v dpkg-query >/dev/null; then
    echo "This is not Debian, so see to it that these are installed: $*" >&2
    exit 0
fi

missing=
for package in "$@"; do
    [ "$(dpkg-query --show --showformat='${db:Status-Status}' "$package" 2>/dev/null)" = installed ] ||
        missing="$missing $package"
done
[ -n "$missing" ] || exit 0

echo "Installing$missing"
as_root=$([ "$(id -u)" = 0 ] || echo sudo)
# One unreachable source of the machine's own need not stop us: the install says whether ours were found.
$as_root apt-get update -qq || true
$as_root env DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-install-recommends $missing >/dev/null
