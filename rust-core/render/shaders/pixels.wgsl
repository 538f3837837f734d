// The buffers of the kernels that run once a pixel. `splat.wgsl` describes the first three.

@group(0) @binding(4) var<storage, read_write> keys: array<u32>;
@group(0) @binding(5) var<storage, read_write> sums: array<vec2u>;
@group(0) @binding(6) var<storage, read_write> surface: array<vec2u>;
// Three words a pixel: colour, depth and normal. Until `shade.wgsl` has run, the third is the front word.
@group(0) @binding(7) var<storage, read_write> picture: array<u32>;

const OPAQUE = 0xff000000u;

fn pixel_of(id: vec3u) -> vec2u {
    return id.xy + vec2u(call.first, call.second);
}

fn write_picture(index: u32, color: u32, depth: f32, front: u32) {
    picture[3u * index] = color;
    picture[3u * index + 1u] = bitcast<u32>(depth);
    picture[3u * index + 2u] = front;
}
