// Turns what `raster.wgsl` drew into the picture. Its attachments have been copied to `sums`,
// as four halves a pixel, and to `surface`, as a depth and a front word.

@group(0) @binding(5) var<storage, read_write> sums: array<vec2u>;
@group(0) @binding(6) var<storage, read_write> surface: array<vec2u>;

const NOTHING = 3e38;

fn depth_at(pixel: vec2u, eye: u32) -> f32 {
    if !in_bounds(pixel) {
        return NOTHING;
    }
    let words = surface[pixel_index(pixel, eye)];
    return select(NOTHING, bitcast<f32>(words.x), words.x != 0u);
}

// The pixel itself or, if it is a pinhole among the single pixels of a nearer surface, its neighbour.
fn source_of(pixel: vec2u, eye: u32) -> vec2u {
    let left = pixel - vec2u(1u, 0u);
    let above = pixel - vec2u(0u, 1u);
    let across = max(depth_at(left, eye), depth_at(pixel + vec2u(1u, 0u), eye));
    let down = max(depth_at(above, eye), depth_at(pixel + vec2u(0u, 1u), eye));
    let around = min(across, down);
    if around == NOTHING || depth_at(pixel, eye) <= around + blend_depth(around, pixel_size(around)) {
        return pixel;
    }
    let neighbor = select(above, left, across < down);
    let has_size = (surface[pixel_index(neighbor, eye)].y & 0xff0000u) != 0u;
    return select(pixel, neighbor, has_size);
}

@compute @workgroup_size(64, 2)
fn main(@builtin(global_invocation_id) id: vec3u) {
    frame = constants.frame;
    let pixel = pixel_of(id);
    if any(pixel >= frame.size) {
        return;
    }
    let source = pixel_index(source_of(pixel, id.z), id.z);
    let sum = vec4f(unpack2x16float(sums[source].x), unpack2x16float(sums[source].y));
    if in_bounds(pixel) && sum.w > 0.0 {
        let front = select(0u, surface[source].y, has(SURFACE));
        write_picture(pixel_index(pixel, id.z), pack_rgb(sum.xyz / sum.w * 255.0) | OPAQUE, bitcast<f32>(surface[source].x), front);
    } else {
        write_picture(pixel_index(pixel, id.z), 0u, 0.0, 0u);
    }
}
