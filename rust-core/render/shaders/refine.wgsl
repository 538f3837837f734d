// Averages the first frames of a view at rest, each drawn with the cells shifted a little.
//
// The history's first row counts those frames. After it, a pixel has the sums of its red and green,
// and of its blue and coverage; and the depth and normal of the first frame that covered it.

@group(0) @binding(6) var<storage, read_write> history: array<vec4u>;

// As `src/plan/refinement.rs` has it.
const FRAMES = 8u;

@compute @workgroup_size(64, 2)
fn main(@builtin(global_invocation_id) id: vec3u) {
    frame = constants.frame;
    let frames = history[frame.history].x;
    let pixel = pixel_of(id);
    if !in_bounds(pixel) {
        return;
    }
    let index = pixel_index(pixel, id.z);
    let at = frame.history + 1u + index;
    var kept = vec4u();
    if frames > 1u {
        kept = history[at];
    }
    if frames <= FRAMES {
        let color = picture[3u * index];
        let coverage = color >> 24u;
        if coverage != 0u && (kept.y >> 16u) == 0u {
            kept.z = picture[3u * index + 1u];
            kept.w = picture[3u * index + 2u];
        }
        let weighted = (unpack_rgb(color) * coverage + 4u) / FRAMES;
        kept.x += weighted.x | (weighted.y << 16u);
        kept.y += weighted.z | (coverage << 16u);
        history[at] = kept;
    }
    let total = f32(i32(kept.y >> 16u));
    let color = vec3f(vec3i(vec3u(kept.x & 0xffffu, kept.x >> 16u, kept.y & 0xffffu))) * f32(FRAMES) / max(total, 1.0);
    let coverage = coverage_byte(total / f32(255u * min(frames, FRAMES)), has(SOFT_EDGES));
    let drawn = select(vec3u(), vec3u(pack_rgb(color) | (coverage << 24u), kept.zw), coverage != 0u);
    write_picture(index, drawn.x, bitcast<f32>(drawn.y), drawn.z);
}
