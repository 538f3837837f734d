// Delayed expansion: each pixel gathers the small splats of its neighbours that reach it, from
// where their points lie within their pixels. It joins them with the larger splats of the levels
// above, and writes the picture.
//
// A thread walks down a column, and so reads each row of its neighbours once.

const ROWS_A_THREAD = 8u;
// More points than this in a pixel add no more weight.
const MOST_WEIGHT = 4.0;

// The deposits on one pixel. The layer's cover is their weight.
struct Small {
    layer: Layer,
    key: u32,
    // The nearest point's place, from the middle of its pixel.
    place: vec2f,
    radius: f32,
}

struct Row {
    left: Small,
    middle: Small,
    right: Small,
}

fn read_small(pixel: vec2i, eye: u32) -> Small {
    var small = Small(no_layer(), NO_KEY, vec2f(), 0.0);
    let cell = cell_index(vec2u(pixel), 0u, eye);
    if in_bounds(vec2u(pixel)) {
        small.key = keys[cell];
    }
    if small.key != NO_KEY {
        let key = small.key;
        let mean = mean_color(cell);
        let weight = min(mean.w, MOST_WEIGHT);
        small.layer = with_front_word(Layer(mean.xyz, weight, depth_of_key(key), 0.0, vec3f(), 0u), cell);
        let has_place = (key & 7u) != 0u;
        // The more points share a pixel, the less the nearest says of where they are.
        let nearest = (vec2f(vec2i(vec2u(key >> 6u, key >> 3u) & vec2u(7u))) - 3.5) / 8.0;
        small.place = select(vec2f(), nearest * inverseSqrt(max(weight, 1.0)), has_place) - frame.jitter;
        small.radius = select(0.0, RADIUS_BASE + f32(i32(key & 7u)) * RADIUS_STEP, has_place);
    }
    return small;
}

fn read_row(pixel: vec2i, eye: u32) -> Row {
    return Row(read_small(pixel - vec2i(1, 0), eye), read_small(pixel, eye), read_small(pixel + vec2i(1, 0), eye));
}

// What a neighbour gives a pixel.
struct Reach {
    cover: f32,
    weight: f32,
    // NO_KEY unless it covers some of the pixel.
    key: u32,
    // NO_KEY unless it is part of a surface whose gaps should close.
    surface_key: u32,
}

fn reach(small: Small, offset: vec2f) -> Reach {
    let place = offset + small.place;
    let squares = place * place;
    let distance = select(squares.x + squares.y, max(squares.x, squares.y), has(SQUARE));
    let is_own = offset.x == 0.0 && offset.y == 0.0;
    let has_size = small.radius > 0.0;
    let rim = small.radius + 0.5;
    let soft = saturate((rim * rim - distance) / (2.0 * small.radius + 1e-3));
    let hard = f32(is_own || distance <= small.radius * small.radius);
    let cover = select(f32(is_own && small.key != NO_KEY), select(hard, soft, has(BLENDED)), has_size);
    let spread = max(rim, frame.filter_radius);
    let rest = max(1.0 - distance / (spread * spread), 0.03);
    return Reach(
        cover,
        select(cover, rest * rest, has_size) * small.layer.cover,
        select(NO_KEY, small.key, cover > 0.0),
        select(NO_KEY, small.key, has_size),
    );
}

// The nearest surface, and whatever lies behind it.
struct Gathered {
    near: Layer,
    near_cover: f32,
    far: Layer,
}

struct Surface {
    key: u32,
    depth: f32,
    thickness: f32,
}

fn gather(so_far: Gathered, small: Small, reached: Reach, surface: Surface) -> Gathered {
    let behind = small.layer.depth - surface.depth;
    let is_near = select(small.key == surface.key, abs(behind) <= surface.thickness, has(BLENDED));
    return Gathered(
        add_layer(so_far.near, small.layer, select(0.0, reached.weight, is_near)),
        so_far.near_cover + select(0.0, reached.cover, is_near),
        add_layer(so_far.far, small.layer, select(0.0, reached.weight, behind > surface.thickness)),
    );
}

fn between(one: Reach, other: Reach) -> u32 {
    return max(one.surface_key, other.surface_key);
}

// Joins the small splats of 3x3 pixels with the `large` ones.
fn expand(top: Row, middle: Row, bottom: Row, large: Layer) -> Layer {
    let a = reach(top.left, vec2f(-1.0, -1.0));
    let b = reach(top.middle, vec2f(0.0, -1.0));
    let c = reach(top.right, vec2f(1.0, -1.0));
    let d = reach(middle.left, vec2f(-1.0, 0.0));
    let e = reach(middle.middle, vec2f(0.0, 0.0));
    let f = reach(middle.right, vec2f(1.0, 0.0));
    let g = reach(bottom.left, vec2f(-1.0, 1.0));
    let h = reach(bottom.middle, vec2f(0.0, 1.0));
    let i = reach(bottom.right, vec2f(1.0, 1.0));
    let reached = min(min(min(a.key, b.key), min(c.key, d.key)), min(min(e.key, f.key), min(min(g.key, h.key), i.key)));
    // A pixel that a surface surrounds but misses is a gap in the sample, not in the surface.
    let around = max(min(between(b, h), between(d, f)), min(between(a, i), between(c, g)));
    let key = min(reached, around);
    let depth = depth_of_key(key);
    let surface = Surface(key, depth, 1.5 * thickness(depth, 1.0, slant_of_key(key)));

    var all = Gathered(no_sum(), 0.0, no_sum());
    all = gather(all, top.left, a, surface);
    all = gather(all, top.middle, b, surface);
    all = gather(all, top.right, c, surface);
    all = gather(all, middle.left, d, surface);
    all = gather(all, middle.middle, e, surface);
    all = gather(all, middle.right, f, surface);
    all = gather(all, bottom.left, g, surface);
    all = gather(all, bottom.middle, h, surface);
    all = gather(all, bottom.right, i, surface);

    let is_surrounded = around != NO_KEY && depth_of_key(around) <= depth + surface.thickness;
    var near = mean_layer(all.near, select(min(all.near_cover, 1.0), 1.0, is_surrounded) * f32(key != NO_KEY));
    near.thickness = surface.thickness;
    // The near surface took the pixels in which the far one would have shown how much it covers.
    let far = mean_layer(all.far, f32(key != NO_KEY));
    let is_large_last = large.depth > far.depth && !is_same_surface(near, large);
    return over(join(near, either(large, no_layer(), is_large_last), near.cover * 0.9), far);
}

// Two cells of level 1: the one over a pixel's column, and the one beside it.
struct Pair {
    own: Layer,
    beside: Layer,
}

fn read_pair(column: i32, row: i32, eye: u32) -> Pair {
    if frame.top_level == 0u {
        return Pair(no_layer(), no_layer());
    }
    let own = column >> 1u;
    return Pair(read_layer(vec2i(own, row), 1u, eye), read_layer(vec2i(own + (column & 1) * 2 - 1, row), 1u, eye));
}

fn write_pixel(pixel: vec2u, eye: u32, layer: Layer) {
    let coverage = coverage_byte(layer.cover, has(SOFT_EDGES) || frame.history != ABSENT);
    let is_drawn = coverage != 0u && in_bounds(pixel);
    var front = 0u;
    if NORMALS {
        front = select(0u, encode_normal(layer.normal) | layer.front, is_drawn);
    }
    write_picture(pixel_index(pixel, eye), select(0u, pack_rgb(layer.color) | (coverage << 24u), is_drawn), select(0.0, layer.depth, is_drawn), front);
}

fn is_empty(row: Row) -> bool {
    return (row.left.key & row.middle.key & row.right.key) == NO_KEY;
}

// The first row is even, so that a cell of level 1 spans an even row and the one after it.
@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
    frame = constants.frame;
    let start = pixel_of(vec3u(id.x, id.y * ROWS_A_THREAD, 0u));
    // The end of the pixels to write.
    let end = vec2u(call.third, call.fourth);
    let x = i32(start.x);
    var top = read_row(vec2i(x, i32(start.y) - 1), id.z);
    var middle = read_row(vec2i(start), id.z);
    var own = read_pair(x, i32(start.y >> 1u), id.z);
    var other = read_pair(x, i32(start.y >> 1u) - 1, id.z);
    for (var row = 0u; row < ROWS_A_THREAD; row++) {
        let y = i32(start.y + row);
        let is_odd = (row & 1u) != 0u;
        if is_odd {
            other = read_pair(x, (y >> 1u) + 1, id.z);
        }
        var layer = no_layer();
        if min(min(own.own.depth, own.beside.depth), min(other.own.depth, other.beside.depth)) < FAR {
            layer = magnify(own.own, own.beside, other.own, other.beside);
            layer.cover = saturate(2.5 * layer.cover - 0.3);
        }
        let bottom = read_row(vec2i(x, y + 1), id.z);
        if !(is_empty(top) && is_empty(middle) && is_empty(bottom)) {
            layer = expand(top, middle, bottom, layer);
        }
        if all(vec2u(vec2i(x, y)) < end) {
            write_pixel(vec2u(vec2i(x, y)), id.z, layer);
        }
        top = middle;
        middle = bottom;
        if is_odd {
            let passed = own;
            own = other;
            other = passed;
        }
    }
}
