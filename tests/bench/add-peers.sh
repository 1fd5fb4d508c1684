#!/bin/sh
# Makes ROOT, a copy of the guest's tree TREE with kmscon and fbterm in it: add-peers.sh TREE ROOT. Needs root.
set -eu
root=$2.new
trap 'rm -rf --one-file-system "$root"' EXIT
cp -a "$1" "$root"
printf '#!/bin/sh\nexit 101\n' >"$root/usr/sbin/policy-rc.d" # so that installing starts nothing
chmod +x "$root/usr/sbin/policy-rc.d"

# This machine's apt fetches, because only it knows the way to the mirror.
apt="apt-get -qq -o Dir::State::status=$root/var/lib/dpkg/status -o Dir::Cache=$root/var/cache/apt"
mkdir -p "$root/var/cache/apt/archives/partial"
$apt install --download-only --no-install-recommends kmscon fbterm fonts-dejavu-core

env -i PATH=/usr/sbin:/usr/bin DEBIAN_FRONTEND=noninteractive /usr/sbin/chroot "$root" sh -e <<'STEPS'
dpkg --force-unsafe-io --install /var/cache/apt/archives/*.deb
rm /var/cache/apt/archives/*.deb
systemctl mask kmscon.service kmsconvt@.service
STEPS
mv "$root" "$2"
