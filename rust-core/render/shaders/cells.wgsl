// The pixel pyramid of the compute technique. Level 0 has a cell for each pixel, and each level
// above has cells twice as wide. `src/technique/pyramid.rs` sizes it. A cell has:
//
// - a key, of its nearest deposit: 20 bits of depth, 3 of slant, and 9 that place a small splat;
// - two words of sums: red and green; weight and blue;
// - a word of carries, which counts how often each of those 16-bit sums has wrapped;
// - a front word, if anything needs normals.

const NO_KEY = 0xffffffffu;
const KEY_DEPTH_SHIFT = 12u;
const KEY_SLANT_SHIFT = 9u;
// The first word of the buffer of keys counts the deposits, and cells start after it.
const DEPOSIT_COUNT = 0u;
const FIRST_CELL = 16u;

// A splat of up to this radius goes on one pixel, with its place there (3 + 3 bits) and its radius (3).
// Radius 0 means that it shows in that cell alone, and STAMPED that the cell is part of a larger splat.
const STAMPED = 1u;
const LARGEST_DELAYED_RADIUS = 1.5;
const RADIUS_STEP = 0.17;
const RADIUS_BASE = 0.3;

// The levels below take up a third of level 0 times 4 - 4^(1 - level), and a margin each for odd sizes.
fn cell_index(cell: vec2u, level: u32, eye: u32) -> u32 {
    let below = 4u * (frame.third_of_level - (frame.third_of_level >> (2u * level))) + level * frame.level_margin;
    return FIRST_CELL + eye * frame.cells_an_eye + below + cell.y * ((frame.size.x >> level) + 1u) + cell.x;
}

// The cells that points can reach: the lowest, and one past the highest.
fn bounds_on(level: u32) -> vec4u {
    return vec4u(frame.bounds.xy >> vec2u(level), ((frame.bounds.zw - 1u) >> vec2u(level)) + 1u);
}

fn depth_of_key(key: u32) -> f32 {
    return depth_of_steps(((key >> KEY_DEPTH_SHIFT) << 2u) + 2u);
}

fn slant_of_key(key: u32) -> u32 {
    return (key >> KEY_SLANT_SHIFT) & 7u;
}

// How far apart in depth two samples of one surface can be, for a cell of `width` pixels.
fn thickness(depth: f32, width: f32, slant: u32) -> f32 {
    let secant = bitcast<f32>((127u << 23u) + (slant << 22u));
    return blend_depth(depth, pixel_size(depth) * width * (0.2 + secant));
}
