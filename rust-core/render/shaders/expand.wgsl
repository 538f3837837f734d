// Delayed expansion: each pixel gathers the small splats of its neighbours that reach it, from
// where their points lie within their pixels. It joins them with the larger splats of the levels
// above, and writes the picture.
//
// A thread walks down a column, and so reads each row of its neighbours once.

const ROWS_A_THREAD = 8u;
// More points than this in a pixel add no more weight.
const MOST_WEIGHT = 4.0;
// A wider filter would be cut off by the 3x3 pixels, and jump as points cross into them.
const WIDEST_FILTER = 1.55;
// A surface ends where the middle of its points within this many pixels lies too far to one side.
const OUTLINE_REACH = 2.2;
// That middle lies this far inside when the pixel is on the edge of a dense sample.
const DENSE_OFFSET = 0.7;
// Stamps reach beyond their surface already. Their weight tells how far within them a pixel is.
const STAMP_OFFSET = 0.2;
const STAMP_OFFSET_A_WEIGHT = 0.07;
const OUTLINE_SHARPNESS = 1.3;

// The deposits on one pixel. The layer's cover is their weight.
struct Small {
    layer: Layer,
    key: u32,
    // The nearest point's place, from the middle of its pixel.
    place: vec2f,
    // How far from it a pixel is still half covered.
    radius: f32,
    // The reciprocal of the square of how far its colour spreads.
    falloff: f32,
}

struct Row {
    left: Small,
    middle: Small,
    right: Small,
}

// Beyond the bounds the nearest pixel stands in, so that the picture's rim is no surface's edge.
fn cell_at(pixel: vec2i, eye: u32) -> u32 {
    let bounds = vec4i(frame.bounds);
    return cell_index(vec2u(clamp(pixel, bounds.xy, bounds.zw - 1)), 0u, eye);
}

fn read_small(pixel: vec2i, eye: u32) -> Small {
    let cell = cell_at(pixel, eye);
    let key = keys[cell];
    var small = Small(no_layer(), key, vec2f(), 0.0, 0.0);
    if key != NO_KEY {
        let mean = mean_color(cell);
        let weight = min(mean.w, MOST_WEIGHT);
        small.layer = with_front_word(Layer(mean.xyz, weight, depth_of_key(key), 0.0, vec3f(), 0u), cell);
        let code = key & 7u;
        let is_delayed = code > STAMPED;
        // The more points share a pixel, the less the nearest says of where they are.
        let nearest = (vec2f(vec2i(vec2u(key >> 6u, key >> 3u) & vec2u(7u))) - 3.5) / 8.0;
        small.place = select(vec2f(), nearest * inverseSqrt(weight) - frame.jitter, is_delayed);
        let radius = RADIUS_BASE + f32(i32(code)) * RADIUS_STEP;
        // The middle of a sparse sample wanders more, and hard discs must overlap to close.
        let margin = select(0.2, max(radius - 0.9, 0.0) * 0.6, has(BLENDED));
        let outline = max(radius + margin, DENSE_OFFSET);
        let of_stamp = STAMP_OFFSET + STAMP_OFFSET_A_WEIGHT * min(mean.w, 6.0);
        small.radius = select(select(0.0, of_stamp, code == STAMPED), outline, is_delayed);
        let spread = clamp(select(0.0, radius + 0.2, is_delayed), frame.filter_radius, WIDEST_FILTER);
        small.falloff = 1.0 / (spread * spread);
    }
    return small;
}

fn read_row(pixel: vec2i, eye: u32) -> Row {
    return Row(read_small(pixel - vec2i(1, 0), eye), read_small(pixel, eye), read_small(pixel + vec2i(1, 0), eye));
}

// A neighbour's key, if it can reach the pixel from `offset`.
fn reaching_key(small: Small, offset: vec2f) -> u32 {
    let squares = (offset + small.place) * (offset + small.place);
    let distance = select(squares.x + squares.y, max(squares.x, squares.y), has(SQUARE));
    return select(NO_KEY, small.key, small.radius > 0.0 && (has(BLENDED) || distance <= small.radius * small.radius));
}

// The farther of two neighbours' keys, if both have a size.
fn between(one: Small, other: Small) -> u32 {
    return select(NO_KEY, max(one.key, other.key), min(one.radius, other.radius) > 0.0);
}

struct Surface {
    key: u32,
    depth: f32,
    thickness: f32,
}

// The nearest surface, and whatever lies behind it.
struct Gathered {
    near: Layer,
    // The weighted sum of the near points' places, and the weight.
    places: vec3f,
    // The largest of their radii.
    radius: f32,
    // A bit for each neighbour that has some of them, in order around the pixel.
    ring: u32,
    far: Layer,
}

fn gather(so_far: Gathered, small: Small, offset: vec2f, bit: u32, surface: Surface) -> Gathered {
    let place = offset + small.place;
    let distance = dot(place, place);
    let is_own = offset.x == 0.0 && offset.y == 0.0;
    let count = select(0.0, small.layer.cover, is_own || small.radius > 0.0);
    let along = max(1.0 - place * place * small.falloff, vec2f(0.01));
    let weight = along.x * along.y * count;
    let outline_weight = max(1.0 - distance * (1.0 / (OUTLINE_REACH * OUTLINE_REACH)), 0.03) * count;
    let behind = small.layer.depth - surface.depth;
    let is_near = select(small.key == surface.key, behind <= surface.thickness, has(BLENDED));
    return Gathered(
        add_layer(so_far.near, small.layer, select(0.0, weight, is_near)),
        so_far.places + vec3f(place, 1.0) * select(0.0, outline_weight, is_near),
        max(so_far.radius, select(0.0, small.radius, is_near)),
        so_far.ring | select(0u, bit, is_near),
        add_layer(so_far.far, small.layer, select(weight, 0.0, is_near || !has(BLENDED))),
    );
}

fn gather_row(so_far: Gathered, row: Row, y: f32, bits: vec3u, surface: Surface) -> Gathered {
    let left = gather(so_far, row.left, vec2f(-1.0, y), bits.x, surface);
    let middle = gather(left, row.middle, vec2f(0.0, y), bits.y, surface);
    return gather(middle, row.right, vec2f(1.0, y), bits.z, surface);
}

fn nearest_in_row(row: Row, y: f32) -> u32 {
    let sides = min(reaching_key(row.left, vec2f(-1.0, y)), reaching_key(row.right, vec2f(1.0, y)));
    return min(sides, reaching_key(row.middle, vec2f(0.0, y)));
}

fn has_surface(pixel: vec2i, offset: vec2f, eye: u32, surface: Surface) -> bool {
    let key = keys[cell_at(pixel + vec2i(rounded_pair(offset + 4.0)) - 4, eye)];
    return key != NO_KEY && abs(depth_of_key(key) - surface.depth) <= 1.5 * surface.thickness;
}

// A pixel is at an edge if three neighbours in a row lack the surface, and it does not go on just
// beyond them. Other gaps are the sample's.
fn cover_of(all: Gathered, surface: Surface, pixel: vec2i, eye: u32) -> f32 {
    let gaps = ~(all.ring | (all.ring << 8u));
    let has_open_side = (gaps & (gaps >> 1u) & (gaps >> 2u) & 255u) != 0u;
    let middle = all.places.xy / max(all.places.z, 1e-20);
    let soft = saturate(0.5 + (all.radius - length(middle)) * OUTLINE_SHARPNESS);
    var cover = 1.0;
    if has_open_side && soft < 1.0 && has(BLENDED) && all.radius > 0.0 {
        let out = -middle * inverseSqrt(max(dot(middle, middle), 1e-6));
        let along = vec2f(out.y, -out.x);
        let left = has_surface(pixel, 2.2 * out + along, eye, surface);
        let right = has_surface(pixel, 2.2 * out - along, eye, surface);
        let ahead = has_surface(pixel, (2.0 + soft) * out, eye, surface);
        cover = select(soft, 1.0, left || right || ahead);
    }
    return cover;
}

// Joins the small splats of 3x3 pixels with the `large` ones.
fn expand(top: Row, middle: Row, bottom: Row, large: Layer, pixel: vec2i, eye: u32) -> Layer {
    let reached = min(min(nearest_in_row(top, -1.0), nearest_in_row(bottom, 1.0)), nearest_in_row(middle, 0.0));
    // Unblended splats reach less far. A surface that surrounds a pixel still closes it.
    let straight = min(between(top.middle, bottom.middle), between(middle.left, middle.right));
    let diagonal = min(between(top.left, bottom.right), between(top.right, bottom.left));
    let key = min(min(reached, middle.middle.key), max(straight, diagonal));
    let depth = depth_of_key(key);
    let surface = Surface(key, depth, 1.5 * thickness(depth, 1.0, slant_of_key(key)));

    var all = Gathered(no_sum(), vec3f(), 0.0, 0u, no_sum());
    all = gather_row(all, top, -1.0, vec3u(1u, 2u, 4u), surface);
    all = gather_row(all, middle, 0.0, vec3u(128u, 0u, 8u), surface);
    all = gather_row(all, bottom, 1.0, vec3u(64u, 32u, 16u), surface);

    var near = mean_layer(all.near, cover_of(all, surface, pixel, eye));
    near.thickness = surface.thickness;
    // The near surface took the pixels in which the far one would have shown how much it covers.
    let far = mean_layer(all.far, 1.0);
    let is_large_last = large.depth > far.depth && !is_same_surface(near, large);
    return over(join(near, either(large, no_layer(), is_large_last), near.cover * 0.9), far);
}

// Two cells of level 1: the one over a pixel's column, and the one beside it.
struct Pair {
    own: Layer,
    beside: Layer,
}

fn read_pair(column: i32, row: i32, eye: u32) -> Pair {
    var pair = Pair(no_layer(), no_layer());
    if frame.top_level != 0u {
        let own = column >> 1u;
        pair = Pair(read_layer(vec2i(own, row), 1u, eye), read_layer(vec2i(own + (column & 1) * 2 - 1, row), 1u, eye));
    }
    return pair;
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
            layer = expand(top, middle, bottom, layer, vec2i(x, y), id.z);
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
