#!/bin/sh
# Builds the tree of a bootable Debian at ROOT, of this machine's suite. Needs root.
set -eu
root=$1.new
here=$(dirname "$(readlink -f "$0")")
trap 'rm -rf --one-file-system "$root"' EXIT

suite=$(. /etc/os-release && echo "$VERSION_CODENAME")
sources=/etc/apt/sources.list.d/debian.sources
[ -f "$sources" ] || sources=/etc/apt/sources.list

system=linux-image-amd64,systemd,systemd-sysv,udev,dbus,libpam-systemd,login,kmod
tools=python3,python3-venv,less,nano,kbd,procps,ncurses-term,libxkbcommon0,xkb-data,libx11-data,plymouth
# Drivers for hardware that the guest lacks are most of the kernel's size.
unused=$(for folder in sound drivers/net drivers/media drivers/scsi drivers/infiniband drivers/staging \
    drivers/gpu/drm/amd drivers/gpu/drm/i915 drivers/gpu/drm/nouveau drivers/gpu/drm/radeon; do
    echo "--dpkgopt=path-exclude=/lib/modules/*/kernel/$folder/*"
done)

set -f
mmdebstrap --mode=root $unused --variant=apt --include="$system,$tools" \
    --dpkgopt='path-exclude=/usr/share/doc/*' --dpkgopt='path-exclude=/usr/share/locale/*' \
    --dpkgopt=force-unsafe-io \
    --essential-hook='mkdir -p "$1/etc/initramfs-tools/conf.d"' \
    --essential-hook='echo MODULES=list >"$1/etc/initramfs-tools/conf.d/small"' \
    --essential-hook='printf "%s\n" virtio_pci virtio_blk ext4 crc32c_generic >"$1/etc/initramfs-tools/modules"' \
    --customize-hook='chroot "$1" useradd --create-home --shell /bin/bash tester' \
    --customize-hook='printf "%s:Sesame-42\n" tester root | chroot "$1" chpasswd --crypt-method SHA256 --sha-rounds 1000' \
    --customize-hook='chroot "$1" python3 -m venv /opt/wscons' \
    "$suite" "$root" "$sources"

echo guest >"$root/etc/hostname"
echo LANG=C.UTF-8 >"$root/etc/default/locale"
mkdir "$root/share"
cat >"$root/etc/fstab" <<FSTAB
/dev/vda / ext4 rw 0 0
share /share 9p trans=virtio,ro,msize=262144 0 0
FSTAB
install -m 755 "$here/agent.py" "$root/usr/local/sbin/test-agent"
cat >"$root/etc/systemd/system/test-agent.service" <<UNIT
[Unit]
DefaultDependencies=no
IgnoreOnIsolate=yes
After=basic.target

[Service]
ExecStart=/usr/local/sbin/test-agent
Restart=always
StartLimitInterval=0
UNIT
ln -s ../test-agent.service "$root/etc/systemd/system/multi-user.target.wants/"

# Each of these would cost seconds under emulation, at every login or at the first boot.
for unit in user@.service apt-daily.timer apt-daily-upgrade.timer e2scrub_all.timer e2scrub_reap.service \
    dpkg-db-backup.timer fstrim.timer systemd-tmpfiles-clean.timer; do
    ln -s /dev/null "$root/etc/systemd/system/$unit"
done
rm -f "$root"/etc/update-motd.d/*
touch "$root/etc/.updated" "$root/var/.updated"

mv "$root" "$1"
