// The compute technique's two passes over the points. The first finds each pixel's nearest depth,
// and the second, where BLEND_PASS is set, sums the colours that lie close behind it.
// A small splat goes on one pixel, for `expand.wgsl` to widen. A large one hides few others, so
// delaying it would save nothing: it is stamped here.

@group(0) @binding(4) var<storage, read_write> keys: array<atomic<u32>>;
// Two words a pixel: red and green; blue and weight.
@group(0) @binding(5) var<storage, read_write> sums: array<atomic<u32>>;
// Two words a pixel: the weighted sum of depth steps behind the key; the front word.
@group(0) @binding(6) var<storage, read_write> surface: array<atomic<u32>>;

const GROUP_SIZE = 64u;
const DELAYED_WEIGHT = 6u;
const STAMP_WEIGHT = 40.0;

fn deposit(pixel: u32, depth: f32, low_bits: u32, weight: u32, point: Point, splat: Splat) {
    let steps = depth_steps(depth);
    let key = (steps << KEY_DEPTH_SHIFT) | low_bits;
    let nearest = atomicLoad(&keys[pixel]);
    if !BLEND_PASS {
        // Most points are hidden, and reading is far cheaper than contending for the pixel.
        if key < nearest {
            atomicMin(&keys[pixel], key);
        }
        return;
    }
    let nearest_steps = nearest >> KEY_DEPTH_SHIFT;
    // One step of slack, as the two passes may round a depth differently.
    let is_front = steps <= nearest_steps + 1u;
    if !is_front && !(has(BLENDED) && depth <= depth_of_steps(nearest_steps) + blend_depth(depth, splat.world_radius)) {
        return;
    }
    if has(SURFACE) && is_front {
        atomicStore(&surface[2u * pixel + 1u], front_word(point, splat));
    }
    // Weights stop at 255, so that no 16-bit sum overflows. Looking first keeps the threads that
    // add and take back few, since thousands at once would wrap the weight itself.
    if (atomicLoad(&sums[2u * pixel + 1u]) >> 16u) + weight > 255u {
        return;
    }
    let color = unpack_rgb(point.color) * weight;
    let blue_and_weight = color.z | (weight << 16u);
    if (atomicAdd(&sums[2u * pixel + 1u], blue_and_weight) >> 16u) + weight > 255u {
        atomicSub(&sums[2u * pixel + 1u], blue_and_weight);
        return;
    }
    atomicAdd(&sums[2u * pixel], color.x | (color.y << 16u));
    if has(SURFACE) {
        atomicAdd(&surface[2u * pixel], (max(steps, nearest_steps) - nearest_steps) * weight);
    }
}

fn stamp(point: Point, splat: Splat, eye: u32) {
    let low = vec2u(max(ceil(splat.center - splat.radius - 0.5), vec2f(frame.bounds.xy)));
    let high = vec2u(clamp(floor(splat.center + splat.radius + 0.5), vec2f(0.0), vec2f(frame.bounds.zw)));
    let bulge = select(0.0, splat.world_radius, has(PARABOLOID));
    let inverse_radius = 1.0 / splat.radius;
    for (var y = low.y; y < high.y; y++) {
        for (var x = low.x; x < high.x; x++) {
            let offset = (vec2f(vec2i(vec2u(x, y))) + 0.5 - splat.center) * inverse_radius;
            let share = rim_share(offset);
            if share <= 1.0 {
                let weight = u32(1.0 + STAMP_WEIGHT * splat_weight(share));
                deposit(pixel_index(vec2u(x, y), eye), splat.depth + bulge * dot(offset, offset), 0u, weight, point, splat);
            }
        }
    }
}

fn draw_in_eye(point: Point, eye: u32) {
    let splat = project(point, eye);
    let is_large = splat.radius > LARGEST_DELAYED_RADIUS;
    let reach = select(0.0, splat.radius, is_large);
    if !(point.shown && all(splat.center + reach >= vec2f(frame.bounds.xy)) && all(splat.center - reach < vec2f(frame.bounds.zw))) {
        return;
    }
    if is_large {
        stamp(point, splat, eye);
    } else {
        let eighths = vec2u(vec2i(splat.center * 8.0));
        // A radius of zero marks a stamp.
        let radius = u32(max(i32(splat.radius / RADIUS_STEP + 0.5), 1));
        let low_bits = ((eighths.x & 7u) << 7u) | ((eighths.y & 7u) << 4u) | radius;
        deposit(pixel_index(eighths >> vec2u(3u), eye), splat.depth, low_bits, DELAYED_WEIGHT, point, splat);
    }
}

@compute @workgroup_size(GROUP_SIZE)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) lane: u32) {
    // The draw, its first point, and one past its last.
    let batch = table[call.first + group.x];
    let draw = read_draw(batch.x);
    for (var index = batch.y + lane; index < batch.z; index += GROUP_SIZE) {
        let point = read_point(draw, index, BLEND_PASS);
        draw_in_eye(point, 0u);
        if STEREO {
            draw_in_eye(point, 1u);
        }
    }
}
