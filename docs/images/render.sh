#!/bin/sh
# Draws the pictures of docs/rendering.md again. Run it from the checkout, after `cargo xtask build`.
set -e
mote=target/release/mote
scans=$(mktemp -d)
trap 'rm -r "$scans"' EXIT
$mote generate room --points 2M -o "$scans/room.mote"
$mote generate city --points 3M -o "$scans/city.mote"
$mote generate objects --points 60000 -o "$scans/objects.mote"

draw() {
    scan=$1 name=$2
    shift 2
    $mote render "$scans/$scan.mote" -o "docs/images/$name.png" --size 280x210 --background 20242a "$@"
}

for mode in prefix discrete continuous; do
    draw room "lod-$mode" --eye=3.5,-1,1.2 --target=1,-1,0 --clip-plane=0,0,-1,-0.02 \
        --lod-mode $mode --pixel-spacing 1.5 --point-size 0
done
for technique in compute points vertex geometry; do
    draw room "technique-$technique" --eye=0.2,0.6,1.2 --target=-2.5,0.9,0.5 --technique $technique
done
close="--eye=1,-0.55,0.65 --target=1,0,0.38"
draw objects splat-blended $close
draw objects splat-square $close --splat-shape square --no-blend
draw objects splat-paraboloid $close --splat-shape paraboloid --no-blend
draw objects splat-batched $close --dynamic-batching
street="--eye=70,-110,70 --target=0,0,20"
draw city look-height $street --color-by height
draw city look-normal $street --color-by normal
draw city look-eye-dome $street --color-by class --eye-dome
draw city look-lights $street --sun=1,0.3,-0.5 --lamp=30,-50,25,70 --fog-density 0.002
