#!/bin/sh
# Runs a program of the private Debian root beside this script: MOTE_ROOT_PROGRAM, or else Godot.
# Only /usr and /etc are swapped, and only for this process, so every other path stays as it is.
set -e
if [ "$1" != --inside ]; then
    [ "$(id -u)" = 0 ] || as_root=--map-root-user
    exec unshare $as_root --mount /bin/sh "$0" --inside "$@"
fi
shift
root=$(dirname "$0")/godot-root
for kept in /usr/local /usr/src; do
    [ ! -d $kept ] || mount --rbind $kept "$root$kept"
done
mount --rbind "$root/etc" /etc
mount --rbind "$root/usr" /usr
program=${MOTE_ROOT_PROGRAM:-godot}
unset MOTE_ROOT_PROGRAM
exec "/usr/bin/$program" "$@"
