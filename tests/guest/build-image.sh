#!/bin/sh
# Builds a bootable Debian in DIR (disk.img, vmlinuz, initrd.img), of this machine's suite. Needs root.
set -eu
out=$1
here=$(dirname "$(readlink -f "$0")")
root=$out/root
trap 'rm -rf --one-file-system "$root"' EXIT

suite=$(. /etc/os-release && echo "$VERSION_CODENAME")
sources=/etc/apt/sources.list.d/debian.sources
[ -f "$sources" ] || sources=/etc/apt/sources.list

system=linux-image-amd64,systemd,systemd-sysv,udev,dbus,libpam-systemd,login,kmod
tools=python3,python3-venv,less,nano,kbd,procps,ncurses-term,libxkbcommon0,xkb-data,libx11-data

mmdebstrap --mode=root --variant=apt --include="$system,$tools" \
    --dpkgopt='path-exclude=/usr/share/doc/*' --dpkgopt='path-exclude=/usr/share/locale/*' \
    --dpkgopt=force-unsafe-io \
    --essential-hook='mkdir -p "$1/etc/initramfs-tools/conf.d"' \
    --essential-hook='echo MODULES=list >"$1/etc/initramfs-tools/conf.d/small"' \
    --essential-hook='printf "%s\n" virtio_pci virtio_blk ext4 crc32c_generic >"$1/etc/initramfs-tools/modules"' \
    --customize-hook='chroot "$1" useradd --create-home --shell /bin/bash tester' \
    --customize-hook='printf "%s:Sesame-42\n" tester root | chroot "$1" chpasswd' \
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

cp "$root"/boot/vmlinuz-* "$out/vmlinuz"
cp "$root"/boot/initrd.img-* "$out/initrd.img"
mke2fs -q -t ext4 -d "$root" "$out/disk.img" 2G
chmod a+r "$out/vmlinuz" "$out/initrd.img" "$out/disk.img"
