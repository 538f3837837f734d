#!/bin/sh
# Records the README's animation and the pictures of docs/paint-and-dust.md again.
# Run it from the checkout, after `cargo xtask demo` has run once. It needs Python with Pillow.
set -e
frames=$(mktemp -d)
trap 'rm -r "$frames"' EXIT
cargo xtask --no-build godot -- --path "$PWD/godot-addon" --script res://demo/film.gd \
    --resolution 640x360 --fixed-fps 12 -- --out="$frames"

python3 - "$frames" <<'END'
import sys
from pathlib import Path
from PIL import Image

folder = Path(sys.argv[1])
first, *rest = [Image.open(path).convert("RGB") for path in sorted(folder.glob("frame-*.png"))]
first.save("docs/images/demo.webp", save_all=True, append_images=rest, duration=1000 // 12, quality=80)
for name in ["soft-paint", "dust"]:
    still = Image.open(folder / f"{name}.png").convert("RGB").resize((480, 270), Image.LANCZOS)
    still.save(f"docs/images/{name}.jpg", quality=88)
END
