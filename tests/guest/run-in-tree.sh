#!/bin/sh
# Runs a command in a cached tree of Debian: run-in-tree.sh ROOT DIR COMMAND... Needs root.
# The command sees DIR as /tmp, which is its working directory and its home.
set -eu
root=$1 folder=$2
shift 2
trap 'chown -R --reference="$folder" "$folder"' EXIT

# Several commands may use the tree at once, so each has its own mounts and writes only to DIR.
unshare --mount sh -ec '
    root=$1
    mount --bind "$2" "$root/tmp"
    mount -t devpts -o newinstance,ptmxmode=666 devpts "$root/dev/pts"
    mount -t proc proc "$root/proc"
    shift 2
    exec env -i PATH=/usr/bin HOME=/tmp LANG=C.UTF-8 /usr/sbin/chroot "$root" env --chdir=/tmp "$@"' sh "$root" "$folder" "$@"
