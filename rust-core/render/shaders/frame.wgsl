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
    eyes: array<Eye, 2>,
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
    ambient: vec4f,
    // Linear colour, and density.
    fog: vec4f,
    view_to_world: array<vec4f, 3>,
    lights: array<Light, 8>,
}

struct Call {
    // The first batch; for a kernel over pixels, the lowest x and y.
    first: u32,
    second: u32,
    eye: u32,
    accumulates: u32,
}

@group(0) @binding(0) var<uniform> frame: Frame;
var<immediate> call: Call;

const BLENDED = 1u;
const SQUARE = 2u;
const PARABOLOID = 4u;
const CONTINUOUS = 8u;
// Some pixel needs a normal or a smooth depth.
const SURFACE = 16u;
const OWN_LIGHTS = 32u;

// A pixel's key: 22 bits of depth, then its nearest point's place in the pixel (3 + 3) and radius (4).
const NO_KEY = 0xffffffffu;
const KEY_DEPTH_SHIFT = 10u;
const MOST_DEPTH_STEPS = 0x3ffffeu;
const RADIUS_STEP = 0.1;
const LARGEST_DELAYED_RADIUS = 1.5;

// A pixel's front word: its nearest point's normal (16 bits) and radius (8), then these.
const FRONT_LIT = 0x1000000u;
const FRONT_SHOWS_NORMAL = 0x2000000u;

fn has(flag: u32) -> bool {
    return (frame.flags & flag) != 0u;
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
    return 1.5 * world_radius + frame.blend_depth * depth * abs(frame.eyes[0].w.z);
}

// The size of a pixel at a depth.
fn pixel_size(depth: f32) -> f32 {
    return dot(frame.eyes[0].w.zw, vec2f(-depth, 1.0)) / frame.pixels_per_unit;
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
fn decode_normal(index: u32) -> vec3f {
    let square = (vec2f(f32(index & 255u), f32((index >> 8u) & 255u)) - 128.0) / 127.0;
    let z = 1.0 - abs(square.x) - abs(square.y);
    return normalize(vec3f(select(square, fold(square), z < 0.0), z));
}

fn encode_normal(normal: vec3f) -> u32 {
    let on_octahedron = normal / dot(abs(normal), vec3f(1.0));
    let square = select(on_octahedron.xy, fold(on_octahedron.xy), normal.z < 0.0);
    let cell = vec2u(square * 127.0 + 128.5);
    return cell.x | (cell.y << 8u);
}

fn unpack_rgb(word: u32) -> vec3u {
    return vec3u(word & 255u, (word >> 8u) & 255u, (word >> 16u) & 255u);
}

// Takes channels from 0 to 255.
fn pack_rgb(color: vec3f) -> u32 {
    let bytes = vec3u(clamp(color, vec3f(0.0), vec3f(255.0)) + 0.5);
    return bytes.x | (bytes.y << 8u) | (bytes.z << 16u);
}
