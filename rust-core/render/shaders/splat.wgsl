// The compute technique's two passes over the points. The first finds each cell's nearest depth,
// and the second, where BLEND_PASS is set, sums the colours that lie close behind it.
//
// A small splat goes on one pixel, for `expand.wgsl` to widen. Any other is stamped on the level
// of the pyramid where it is small, so no point costs more than a few cells.

@group(0) @binding(4) var<storage, read_write> keys: array<atomic<u32>>;
@group(0) @binding(5) var<storage, read_write> sums: array<atomic<u32>>;
@group(0) @binding(6) var<storage, read_write> fronts: array<atomic<u32>>;

const GROUP_SIZE = 64u;
// So many threads read a strip of a batch's points from end to end, whole cache lines at a time.
const STRIP_THREADS = 16u;
// A disc has this little thickness, so that seen on edge it still has a width and a finite slope.
const FLATNESS = 0.998;
// Added to a stamp's squared radii, so that it cannot fall between the cells.
const LOW_PASS = 0.25;
// Keeps the depth of a cell finite where the horizon of a disc's plane crosses it.
const LEAST_NEARNESS = 0.25;
// The radius for detail has a margin for uneven samples. Blended expansion closes gaps without it.
const TIGHT_DETAIL = 0.8;
// A splat that the scan has no finer points for gets up to this many times the cells across.
const SHARPEST = 2.0;
const STAMP_WEIGHT = 10.0;
// Above the weight in a front word, so that a normal wins over none.
const HAS_NORMAL = 0x80000000u;

// A point as one eye sees it.
struct Splat {
    // In pixels.
    center: vec2f,
    pixels_per_unit: f32,
    front: u32,
}

// A disc on screen, in pixels.
struct Ellipse {
    // The squares of how far it reaches along x and y, and their covariance.
    spread: vec3f,
    // The depth that its plane gains for each pixel along x and y.
    gradient: vec2f,
}

// Multiplies a radius by the root of a slant's cosine, which keeps a disc's area on screen.
fn foreshortened(radius: f32, slant: u32) -> f32 {
    return bitcast<f32>(bitcast<u32>(radius) - (slant << 21u));
}

fn ellipse_of(point: Point, splat: Splat, rows: Eye) -> Ellipse {
    // How a step in view space moves the point on screen, over a pixel's size.
    let to_x = (rows.x.xyz - splat.center.x * rows.w.xyz) / frame.pixels_per_unit;
    let to_y = (rows.y.xyz - splat.center.y * rows.w.xyz) / frame.pixels_per_unit;
    // The other shapes face the camera.
    let normal = to_unit(point.normal) * select(FLATNESS, 0.0, has(SQUARE | PARABOLOID));
    // A ball's outline, less what a disc lacks along its normal.
    let lost = vec2f(dot(to_x, normal), dot(to_y, normal));
    let spread = vec3f(dot(to_x, to_x), dot(to_y, to_y), dot(to_x, to_y)) - vec3f(lost * lost, lost.x * lost.y);
    let with_depth = normal.z * lost - vec2f(to_x.z, to_y.z);
    let determinant = spread.x * spread.y - spread.z * spread.z;
    let gradient = (spread.yx * with_depth - spread.z * with_depth.yx) / (determinant * splat.pixels_per_unit);
    let radius = radius_of(point) * splat.pixels_per_unit;
    let squared = min(radius * radius, frame.max_radius * frame.max_radius / max(spread.x, spread.y));
    return Ellipse(spread * squared, gradient);
}

// Wrapped sums lose nothing, so their total does not depend on the order of the threads.
fn add_color(cell: u32, color: u32, weight: u32) {
    let weighted = unpack_rgb(color) * weight;
    let added = vec2u(weighted.x | (weighted.y << 16u), weight | (weighted.z << 16u));
    let before = vec2u(atomicAdd(&sums[2u * cell], added.x), atomicAdd(&sums[2u * cell + 1u], added.y));
    let after = before + added;
    let low_wraps = (after & vec2u(0xffffu)) < (before & vec2u(0xffffu));
    let high_wraps = after < before;
    let carries = select(0u, 1u, low_wraps.x) | select(0u, 1u << 10u, high_wraps.x) | select(0u, 1u << 20u, high_wraps.y) | select(0u, 1u << 30u, low_wraps.y);
    if carries != 0u {
        atomicAdd(&keys[frame.carries + cell], carries);
    }
}

fn deposit(cell: u32, depth: f32, low_bits: u32, width: f32, weight: u32, color: u32, front: u32) {
    let key = ((depth_steps(depth) >> 2u) << KEY_DEPTH_SHIFT) | low_bits;
    let nearest = atomicLoad(&keys[cell]);
    if !BLEND_PASS {
        // Most points are hidden, and reading is far cheaper than contending for the cell.
        if key < nearest {
            atomicMin(&keys[cell], key);
        }
        return;
    }
    // One step of slack, as the two passes may round a depth differently.
    let is_front = (key >> KEY_DEPTH_SHIFT) <= (nearest >> KEY_DEPTH_SHIFT) + 1u;
    let behind = depth_of_key(nearest) + thickness(depth, width, min(slant_of_key(key), slant_of_key(nearest)));
    if is_front || has(BLENDED) && depth <= behind {
        add_color(cell, color, weight);
        if has(SURFACE) {
            // The cell takes the normal of the splat that weighs most there.
            var priority = weight;
            if EFFECTS {
                priority = select(weight, (weight + 2u) & 12u, (front & FRONT_TAGGED) != 0u);
            }
            atomicMax(&fronts[cell], front | (priority << 26u));
        }
    }
}

// Puts a small splat of `radius` on its pixel. Returns the number of deposits.
fn delay(point: Point, splat: Splat, radius: f32, eye: u32) -> u32 {
    let bounds = vec4f(vec4i(frame.bounds));
    // A splat just outside the picture reaches into it, and goes on the rim.
    let margin = min(radius, 1.0);
    if !(all(splat.center + margin >= bounds.xy) && all(splat.center - margin < bounds.zw)) {
        return 0u;
    }
    let eighths = rounded_pair(clamp(floor(splat.center * 8.0), bounds.xy * 8.0, bounds.zw * 8.0 - 1.0));
    let pixel = eighths >> vec2u(3u);
    let radius_code = rounded(clamp((radius - RADIUS_BASE) * (1.0 / RADIUS_STEP), select(0.0, f32(STAMPED + 1u), radius > 0.0), 7.0));
    let low_bits = (point.slant << KEY_SLANT_SHIFT) | ((eighths.x & 7u) << 6u) | ((eighths.y & 7u) << 3u) | radius_code;
    deposit(cell_index(pixel, 0u, eye), -point.position.z, low_bits, 1.0, 1u, point.color, splat.front);
    return 1u;
}

// Puts a disc on the cells that it covers, each at its own depth, on the finest level where its
// radius is at most `most_cells`. Returns the number of deposits.
fn stamp(point: Point, splat: Splat, most_cells: f32, rows: Eye, eye: u32) -> u32 {
    let ellipse = ellipse_of(point, splat, rows);
    let widest = max(sqrt(max(ellipse.spread.x, ellipse.spread.y)), LARGEST_DELAYED_RADIUS);
    // The exponent of a float is its logarithm.
    let level = min(u32(max(i32(bitcast<u32>(2.001 * widest / most_cells) >> 23u) - 127, 0)), frame.top_level);
    let width = bitcast<f32>((127u + level) << 23u);
    let scale = bitcast<f32>((127u - level) << 23u);
    let center = splat.center * scale;
    let spread = ellipse.spread * scale * scale + vec3f(LOW_PASS, LOW_PASS, 0.0);
    let reach = min(sqrt(spread.xy), vec2f(most_cells));
    let bounds = vec4f(vec4i(bounds_on(level)));
    let low = max(floor(center - reach + 0.5), bounds.xy);
    let high = min(floor(center + reach + 0.5), bounds.zw);
    if !all(low < high) {
        return 0u;
    }

    // Multiplied by the squares and the product of an offset, these give 1 at the rim.
    let to_share = vec3f(spread.yx, -2.0 * spread.z) / (spread.x * spread.y - spread.z * spread.z);
    let gradient = ellipse.gradient * width;
    // On screen it is the reciprocal of a plane's depth that changes evenly.
    let perspective = -rows.w.z * splat.pixels_per_unit / frame.pixels_per_unit;
    let bulge = select(0.0, radius_of(point), has(PARABOLOID));
    let first_cell = cell_index(rounded_pair(low), level, eye);
    let row_length = (frame.size.x >> level) + 1u;
    let counts = vec2i(rounded_pair(high - low));
    var step = vec2i();
    var deposits = 0u;
    loop {
        let offset = low + 0.5 - center + vec2f(step);
        let parts = to_share * vec3f(offset * offset, offset.x * offset.y);
        let share = select(parts.x + parts.y + parts.z, max(parts.x, parts.y), has(SQUARE));
        if share <= 1.0 {
            let cell = first_cell + u32(step.y) * row_length + u32(step.x);
            let gain = dot(gradient, offset);
            let depth = gain / max(1.0 - gain * perspective, LEAST_NEARNESS) + bulge * share - point.position.z;
            let weight = 1u + rounded(STAMP_WEIGHT * (1.0 - share) * (1.0 - share));
            deposit(cell, depth, (point.slant << KEY_SLANT_SHIFT) | STAMPED, width, weight, point.color, splat.front);
            deposits++;
        }
        continuing {
            step = select(step + vec2i(1, 0), vec2i(0, step.y + 1), step.x + 1 == counts.x);
            break if step.y == counts.y;
        }
    }
    return deposits;
}

// Returns the number of deposits.
fn draw_in_eye(point: Point, draw: Draw, rows: Eye, eye: u32) -> u32 {
    let place = vec4f(point.position, 1.0);
    let inverse_w = 1.0 / dot(rows.w, place);
    var splat: Splat;
    splat.center = vec2f(dot(rows.x, place), dot(rows.y, place)) * inverse_w;
    // Only a point size of 0 gives a splat no radius. Such a point stays on its own pixel.
    let has_size = radius_of(point) > 1e-15;
    splat.center += select(vec2f(), frame.jitter, has_size);
    splat.pixels_per_unit = frame.pixels_per_unit * inverse_w;
    // Perspective stretches a surface that faces the camera from the side of the picture.
    let stretch = max(abs(dot(to_unit(point.normal), point.position) * rows.w.z) * inverse_w, 1.0);
    // An even sample is denser on screen for being slanted. Scan lines may not be.
    let gap = max(point.own_radius * stretch, foreshortened(point.detail_radius, min(point.slant, MOST_THINNED_SLANT)));
    let closing_radius = min(gap * splat.pixels_per_unit, frame.max_radius);
    if BLEND_PASS && has(SURFACE) {
        splat.front = front_word(point, draw, closing_radius) | select(0u, HAS_NORMAL, any(point.normal != vec3f()));
    }
    var deposits = 0u;
    if point.shown && closing_radius <= LARGEST_DELAYED_RADIUS {
        let tight = foreshortened(max(point.own_radius, TIGHT_DETAIL * point.detail_radius), point.slant);
        let radius = select(closing_radius, min(tight * splat.pixels_per_unit, frame.max_radius), has(BLENDED));
        deposits = delay(point, splat, select(0.0, radius, has_size), eye);
    }
    let margin = 3.0 * closing_radius;
    let is_near_bounds = all(splat.center + margin >= vec2f(frame.bounds.xy)) && all(splat.center - margin < vec2f(frame.bounds.zw));
    if point.shown && closing_radius > LARGEST_DELAYED_RADIUS && is_near_bounds {
        // Where the scan is sparser than the view would like, the few points can afford more cells.
        let sparseness = closing_radius / (draw.split.w * bitcast<f32>(draw.sizes.w));
        let most_cells = max(frame.stamp_radius, LARGEST_DELAYED_RADIUS * min(sparseness, SHARPEST));
        deposits = stamp(point, splat, most_cells, rows, eye);
    }
    return deposits;
}

@compute @workgroup_size(GROUP_SIZE)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) lane: u32) {
    frame = constants.frame;
    // The draw, its first point, and one past its last.
    let batch = table[call.first + group.x];
    let draw = read_draw(batch.x);
    var deposits = 0u;
    let strip_points = (batch.z - batch.y + GROUP_SIZE - 1u) / GROUP_SIZE * STRIP_THREADS;
    let start = batch.y + lane / STRIP_THREADS * strip_points;
    let end = min(start + strip_points, batch.z);
    for (var index = start + lane % STRIP_THREADS; index < end; index += STRIP_THREADS) {
        let point = read_point(draw, index, BLEND_PASS);
        deposits += draw_in_eye(point, draw, frame.left, 0u);
        if STEREO {
            deposits += draw_in_eye(point, draw, frame.right, 1u);
        }
    }
    if !BLEND_PASS && deposits != 0u {
        atomicAdd(&keys[DEPOSIT_COUNT], deposits);
    }
}
