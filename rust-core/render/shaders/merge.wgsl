// Turns the deposits on one level of the pyramid into layers, and joins them with those of the
// level above. It runs from the top down to level 1. The call holds the lowest x and y, and the level.

// A cell with this much weight lies well within its splats.
const FULL_WEIGHT = 6.0;

fn stamped(cell: u32, level: u32) -> Layer {
    let key = keys[cell];
    var layer = no_layer();
    if key != NO_KEY {
        let mean = mean_color(cell);
        let depth = depth_of_key(key);
        let cover = 0.5 + 0.5 * saturate(mean.w / FULL_WEIGHT);
        layer = with_front_word(Layer(mean.xyz, cover, depth, thickness(depth, f32(1u << level), slant_of_key(key)), vec3f(), 0u), cell);
    }
    return layer;
}

@compute @workgroup_size(64, 2)
fn main(@builtin(global_invocation_id) id: vec3u) {
    frame = constants.frame;
    let level = call.third;
    let place = id.xy + vec2u(call.first, call.second);
    if any(place >= bounds_on(level).zw) {
        return;
    }
    let cell = cell_index(place, level, id.z);
    var layer = stamped(cell, level);
    if level < frame.top_level {
        let parent = vec2i(place >> vec2u(1u));
        let other = parent + vec2i(place & vec2u(1u)) * 2 - 1;
        let above = level + 1u;
        let coarse = magnify(
            read_layer(parent, above, id.z),
            read_layer(vec2i(other.x, parent.y), above, id.z),
            read_layer(vec2i(parent.x, other.y), above, id.z),
            read_layer(other, above, id.z),
        );
        layer = join(layer, coarse, saturate(1.7 * layer.cover - 0.8));
    }
    if layer.cover > 0.0 {
        keys[cell] = bitcast<u32>(layer.thickness);
        sums[cell] = vec2u(pack_rgb(layer.color) | (rounded(layer.cover * 255.0) << 24u), bitcast<u32>(layer.depth));
        if NORMALS {
            fronts[cell] = encode_normal(layer.normal) | layer.front;
        }
    }
}
