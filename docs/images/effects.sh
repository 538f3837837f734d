#!/bin/sh
# Draws the pictures of docs/effects.md again, from its own examples. Run it from the checkout.
set -e
cargo xtask test godot effects_page
cp target/xtask/godot-out/effect-*.jpg docs/images/
