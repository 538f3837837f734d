// Starts a frame: empties the cells that the point passes can reach, on every level.
// The call holds the lowest x and y.

@group(0) @binding(4) var<storage, read_write> keys: array<u32>;
@group(0) @binding(5) var<storage, read_write> sums: array<vec2u>;
@group(0) @binding(6) var<storage, read_write> surface: array<u32>;

fn clear(cell: u32) {
    keys[cell] = NO_KEY;
    keys[frame.carries + cell] = 0u;
    sums[cell] = vec2u();
    if has(SURFACE) {
        surface[cell] = 0u;
    }
}

@compute @workgroup_size(64, 2)
fn main(@builtin(global_invocation_id) id: vec3u) {
    frame = constants.frame;
    if all(id == vec3u()) {
        keys[DEPOSIT_COUNT] = 0u;
        // Counted here, since a host may leave out a plan's dispatches.
        if frame.history != ABSENT {
            surface[4u * frame.history] = min(surface[4u * frame.history] + 1u, 0xffffu);
        }
    }
    // Each level is cleared by the threads in the corner that is as large as it.
    for (var level = 0u; level <= frame.top_level; level++) {
        let place = (vec2u(call.first, call.second) >> vec2u(level)) + id.xy;
        if any(place >= bounds_on(level).zw) {
            break;
        }
        clear(cell_index(place, level, id.z));
    }
}
