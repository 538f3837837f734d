// Empties the pixels that the point passes can reach.

@compute @workgroup_size(16, 8)
fn main(@builtin(global_invocation_id) id: vec3u) {
    let pixel = pixel_of(id);
    if !in_bounds(pixel) {
        return;
    }
    let index = pixel_index(pixel, id.z);
    keys[index] = NO_KEY;
    sums[index] = vec2u();
    if has(SURFACE) {
        surface[index] = vec2u();
    }
}
