// What every kernel knows of the frame. `src/plan/constants.rs` writes it.

struct Eye {
    // Rows that take a place in view space to its pixel, once divided by w.
    x: vec4f,
    y: vec4f,
    w: vec4f,
}

struct Light {
    // In view space: where it is if w is 1, and the way to it if w is 0.
    place: vec4f,
    // Linear colour, and range.
    color: vec4f,
}

struct Frame {
    left: Eye,
    right: Eye,
    // The pixels of each eye that points can reach: the lowest, and one past the highest.
    bounds: vec4u,
    size: vec2u,
    eye_count: u32,
    flags: u32,
    near: f32,
    far: f32,
    pixels_per_unit: f32,
    pixel_spacing: f32,
    depth_bias: f32,
    depth_base: u32,
    depth_shift: u32,
    blend_depth: f32,
    max_radius: f32,
    density: f32,
    eye_dome: f32,
    light_count: u32,
    // How far the cells are shifted against the pixels, in a frame that refines a resting view.
    jitter: vec2f,
    // A splat goes on the finest level of the pyramid on which its radius is at most this.
    stamp_radius: f32,
    // How far a small splat's colour spreads, at least, in pixels.
    filter_radius: f32,
    // The pyramid's layout. See `cell_index`.
    top_level: u32,
    third_of_level: u32,
    level_margin: u32,
    cells_an_eye: u32,
    // Where the carries start in the buffer of keys.
    carries: u32,
    // Where the view's history starts in the surface buffer, in rows of four words; or ABSENT.
    history: u32,
    padding: vec2u,
}

struct Lighting {
    ambient: vec4f,
    // Linear colour, and density.
    fog: vec4f,
    view_to_world: array<vec4f, 3>,
    lights: array<Light, 8>,
}

struct Constants {
    frame: Frame,
    lighting: Lighting,
}

// A dispatch's or a draw's own four words. Each shader says what they are.
struct Call {
    first: u32,
    second: u32,
    third: u32,
    fourth: u32,
}

@group(0) @binding(0) var<uniform> constants: Constants;
var<immediate> call: Call;
// Each entry point starts by copying the frame here, so that no loop reads it again.
var<private> frame: Frame;

const ABSENT = 0xffffffffu;

const BLENDED = 1u;
const SQUARE = 2u;
const PARABOLOID = 4u;
const CONTINUOUS = 8u;
// Some pixel needs a normal or a smooth depth.
const SURFACE = 16u;
const OWN_LIGHTS = 32u;
const SOFT_EDGES = 64u;

const MOST_DEPTH_STEPS = 0x3ffff0u;

// A pixel's front word: its nearest point's normal (16 bits) and radius (8), then these.
const FRONT_LIT = 0x1000000u;
const FRONT_SHOWS_NORMAL = 0x2000000u;
const FRONT_FLAGS = 0x3000000u;
// The word has a tag in place of the radius, and a rougher radius in bits 26 and 27.
const FRONT_TAGGED = 0x40000000u;

// Added to a number from 0 to 2^23, this leaves the nearest whole number in the low bits. That is
// cheaper than a conversion, which must also saturate.
const ROUNDER = 8388608.0;

fn rounded(value: f32) -> u32 {
    return bitcast<u32>(value + ROUNDER) & 0x7fffffu;
}

fn rounded_pair(values: vec2f) -> vec2u {
    return vec2u(rounded(values.x), rounded(values.y));
}

fn has(flag: u32) -> bool {
    return (frame.flags & flag) != 0u;
}

fn eye_rows(eye: u32) -> Eye {
    let is_left = eye == 0u;
    return Eye(select(frame.right.x, frame.left.x, is_left), select(frame.right.y, frame.left.y, is_left), select(frame.right.w, frame.left.w, is_left));
}

// The direction from the camera to a place in view space, at any length.
fn sight_line(place: vec3f) -> vec3f {
    return select(place, vec3f(0.0, 0.0, -1.0), frame.left.w.z == 0.0);
}

// The bits of a positive float order as it does, and keep the same relative precision everywhere.
fn depth_steps(depth: f32) -> u32 {
    let bits = bitcast<u32>(max(depth + frame.depth_bias, bitcast<f32>(frame.depth_base)));
    return min((bits - frame.depth_base) >> frame.depth_shift, MOST_DEPTH_STEPS);
}

fn depth_of_steps(steps: u32) -> f32 {
    return bitcast<f32>((steps << frame.depth_shift) + frame.depth_base) - frame.depth_bias;
}

// UnityPIC's adaptive blend depth: points this far behind the nearest are on the same surface.
fn blend_depth(depth: f32, world_radius: f32) -> f32 {
    return 1.5 * world_radius + frame.blend_depth * depth * abs(frame.left.w.z);
}

// The size of a pixel at a depth.
fn pixel_size(depth: f32) -> f32 {
    return dot(frame.left.w.zw, vec2f(-depth, 1.0)) / frame.pixels_per_unit;
}

fn pixel_index(pixel: vec2u, eye: u32) -> u32 {
    return (pixel.y * frame.eye_count + eye) * frame.size.x + pixel.x;
}

fn in_bounds(pixel: vec2u) -> bool {
    return all(pixel >= frame.bounds.xy) && all(pixel < frame.bounds.zw);
}

fn fold(square: vec2f) -> vec2f {
    return (1.0 - abs(square.yx)) * select(vec2f(-1.0), vec2f(1.0), square >= vec2f(0.0));
}

// The octahedral map of `mote_store::normal`. Index 0 means no normal.
fn decode_direction(index: u32) -> vec3f {
    let square = (vec2f(vec2i(vec2u(index, index >> 8u) & vec2u(255u))) - 128.0) * (1.0 / 127.0);
    let z = 1.0 - abs(square.x) - abs(square.y);
    return select(vec3f(select(square, fold(square), z < 0.0), z), vec3f(), (index & 0xffffu) == 0u);
}

// Zero stays zero.
fn to_unit(v: vec3f) -> vec3f {
    return v * inverseSqrt(max(dot(v, v), 1e-30));
}

fn encode_normal(normal: vec3f) -> u32 {
    let size = dot(abs(normal), vec3f(1.0));
    let on_octahedron = normal / max(size, 1e-30);
    let square = select(on_octahedron.xy, fold(on_octahedron.xy), normal.z < 0.0);
    let cell = rounded_pair(square * 127.0 + 128.0);
    return select(0u, cell.x | (cell.y << 8u), size > 0.0);
}

fn unpack_rgb(word: u32) -> vec3u {
    return vec3u(word & 255u, (word >> 8u) & 255u, (word >> 16u) & 255u);
}

fn rgb_of(word: u32) -> vec3f {
    return vec3f(vec3i(unpack_rgb(word)));
}

fn to_linear(color: vec3f) -> vec3f {
    return select(pow(abs(color + 0.055) / 1.055, vec3f(2.4)), color / 12.92, color <= vec3f(0.04045));
}

fn to_srgb(color: vec3f) -> vec3f {
    return select(1.055 * pow(abs(color), vec3f(1.0 / 2.4)) - 0.055, color * 12.92, color <= vec3f(0.0031308));
}

// Takes channels from 0 to 255.
fn pack_rgb(color: vec3f) -> u32 {
    let bytes = clamp(color, vec3f(0.0), vec3f(255.0));
    return rounded(bytes.x) | (rounded(bytes.y) << 8u) | (rounded(bytes.z) << 16u);
}
