#!/bin/sh
# Makes DIR/disk.img from a copy of the tree ROOT, with the first release installed by its `make install`, and with what
# DIR/share/wscons.deb depends on: build-package-disk.sh ROOT DIR. Needs root.
# Under emulation a new initramfs takes minutes. So the package is also installed and purged here, in a chroot, and the
# images that its trigger builds are kept as DIR/packaged.img and DIR/initrd.img.
set -eu
out=$2
root=$out/root
trap 'rm -rf --one-file-system "$root"' EXIT
cp -a "$1" "$root"
cp -r "$out/share/wscons.deb" "$out/released" "$root/tmp/"
cp /etc/resolv.conf /etc/hosts "$root/etc/"

env -i PATH=/usr/sbin:/usr/bin DEBIAN_FRONTEND=noninteractive /usr/sbin/chroot "$root" sh -e <<'STEPS'
cd /tmp
# The guest has no encrypted disk and no splash.
rm -f $(dpkg --listfiles busybox cryptsetup-initramfs dmsetup plymouth | grep -E '^/usr/share/initramfs-tools/.*(hooks|conf.*|scripts/.*)/')

apt-get update </dev/null
apt-get install --yes --no-install-recommends make ./wscons.deb </dev/null
cp /boot/initrd.img-* packaged.img
dpkg --purge wscons </dev/null
cp /boot/initrd.img-* initrd.img
echo update_initramfs=no >>/etc/initramfs-tools/update-initramfs.conf

rm -r /opt/wscons
PIP_NO_INDEX=1 PIP_FIND_LINKS=/tmp/released/wheels make -C released install WHEEL="$(ls /tmp/released/wheels/wscons-*)"
systemctl enable wsconsd
STEPS

cp "$root"/boot/vmlinuz-* "$out/vmlinuz"
mv "$root"/tmp/*.img "$out/"
mke2fs -q -t ext4 -d "$root" "$out/disk.img" 2G
chown --reference="$out" "$out/vmlinuz" "$out"/*.img
