// What the kernels that write the picture share.

// Three words a pixel: colour with coverage, depth and normal. Until `shade.wgsl` has run, the third is the front word.
@group(0) @binding(7) var<storage, read_write> picture: array<u32>;

const OPAQUE = 0xff000000u;
// What is lacking beyond this is more likely the unevenness of a sample than an edge.
const NEARLY_COVERED = 0.92;

// The call starts with the lowest x and y.
fn pixel_of(id: vec3u) -> vec2u {
    return id.xy + vec2u(call.first, call.second);
}

fn write_picture(index: u32, color: u32, depth: f32, front: u32) {
    picture[3u * index] = color;
    picture[3u * index + 1u] = bitcast<u32>(depth);
    picture[3u * index + 2u] = front;
}

// A pixel's fourth byte. Without soft edges it is all or nothing, and a lone point must still show.
fn coverage_byte(cover: f32, is_soft: bool) -> u32 {
    return select(select(0u, 255u, cover >= 0.4), rounded(saturate(cover / NEARLY_COVERED) * 255.0), is_soft);
}
