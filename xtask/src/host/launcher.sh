#!/bin/sh
# Runs a program of the private Debian root beside this script: MOTE_ROOT_PROGRAM, or else the one
# that this script is named for. Only /usr and /etc are swapped, and only for this process, so every
# other path stays as it is.
set -e
if [ "$1" != --inside ]; then
    [ "$(id -u)" = 0 ] || as_root=--map-root-user
    exec unshare $as_root --mount /bin/sh "$0" --inside "$@"
fi
shift
root=$0-root
program=${MOTE_ROOT_PROGRAM:-$(basename "$0")}
unset MOTE_ROOT_PROGRAM
for kept in /usr/local /usr/src/*; do
    if [ -d "$kept" ] && mkdir -p "$root$kept"; then mount --rbind "$kept" "$root$kept"; fi
done
mount --rbind "$root/etc" /etc
mount --rbind "$root/usr" /usr
# Another version of Mesa would shrink the cache's index while this one has it mapped.
export MESA_SHADER_CACHE_DIR="${MESA_SHADER_CACHE_DIR:-$0-shaders}"
exec "/usr/bin/$program" "$@"
