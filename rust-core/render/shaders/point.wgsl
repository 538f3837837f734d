// Reads one point, for every technique. `src/plan/table.rs` and `src/packing.rs` write what it reads.
// FULL is false in the kernels for draws that need no attribute, clip or thinning.

@group(0) @binding(1) var<storage, read> table: array<vec4u>;
@group(0) @binding(2) var<storage, read> points: array<u32>;
@group(0) @binding(3) var<storage, read> masks: array<u32>;

const ABSENT = 0xffffffffu;

const PAINTED = 0x1000000u;
const SELECTED = 0x2000000u;
const HIDDEN = 0xc000000u;
// Beside the front word's flags: the draw's mask hides some point.
const MASK_HIDES = 0x4000000u;

const BY_RGB = 0u;
const BY_INTENSITY = 1u;
const BY_HEIGHT = 2u;
const BY_CLASS = 3u;
const CULLS_BY_NORMAL = 1u;
const HIDES_CLASSES = 2u;
const CLIP_INSIDE = 0u;
const CLIP_OUTSIDE = 1u;

struct Draw {
    // Rows from the node's lattice to view space.
    x: vec4f,
    y: vec4f,
    z: vec4f,
    // Where the columns start: positions with colours, finer bits, attributes, mask.
    columns: vec4u,
    // Where the octants meet on the lattice, and the least radius in pixels.
    split: vec4f,
    // A byte for each octant's radius, the float that they scale, and the front word's flags.
    radii: vec4u,
    cloud: u32,
    // The density before the first point and for each point, over the budget's share.
    density: vec2f,
    intensity: vec2f,
}

struct Point {
    shown: bool,
    position: vec3f,
    radius: f32,
    least_pixels: f32,
    color: u32,
    front: u32,
}

fn floats(index: u32) -> vec4f {
    return bitcast<vec4f>(table[index]);
}

fn read_draw(at: u32) -> Draw {
    var draw = Draw(floats(at), floats(at + 1u), floats(at + 2u), table[at + 3u], floats(at + 4u), table[at + 5u], 0u, vec2f(), vec2f());
    if FULL {
        draw.cloud = table[at + 6u].x;
        draw.density = floats(at + 7u).xy;
        draw.intensity = floats(at + 7u).zw;
    }
    return draw;
}

fn by_rows(at: u32, v: vec4f) -> vec3f {
    return vec3f(dot(floats(at), v), dot(floats(at + 1u), v), dot(floats(at + 2u), v));
}

fn read_point(draw: Draw, index: u32, needs_color: bool) -> Point {
    let first = points[draw.columns.x + 2u * index];
    let second = points[draw.columns.x + 2u * index + 1u];
    var lattice = vec3u((first & 0x3fffu) << 10u, (first & 0xfffc000u) >> 4u, ((first >> 28u) << 20u) | ((second >> 24u) << 12u));
    if draw.columns.y != ABSENT {
        let fine = points[draw.columns.y + index];
        lattice |= vec3u(fine & 1023u, (fine >> 10u) & 1023u, fine >> 20u);
    }
    let place = vec4f(vec3f(vec3i(lattice)), 1.0);
    let high = place.xyz >= draw.split.xyz;
    let halvings = (select(draw.radii.x, draw.radii.y, high.z) >> (select(0u, 8u, high.x) + select(0u, 16u, high.y))) & 255u;

    var point: Point;
    point.position = vec3f(dot(draw.x, place), dot(draw.y, place), dot(draw.z, place));
    point.shown = -point.position.z >= frame.near && -point.position.z <= frame.far;
    // Subtracting from a float's bits divides it by a power of two, in eighths.
    point.radius = bitcast<f32>(draw.radii.z - (halvings << 20u));
    point.least_pixels = draw.split.w;
    point.color = second & 0xffffffu;
    point.front = draw.radii.w;
    if FULL {
        point = thinned(with_attributes(point, draw, index), draw, index);
    }
    if draw.columns.w != ABSENT && (needs_color || (draw.radii.w & MASK_HIDES) != 0u) {
        let state = masks[draw.columns.w + index];
        point.shown = point.shown && (state & HIDDEN) == 0u;
        point.color = select(point.color, state & 0xffffffu, (state & PAINTED) != 0u);
        // Halfway to orange.
        point.color = select(point.color, ((point.color >> 1u) & 0x7f7f7fu) + 0x004880u, (state & SELECTED) != 0u);
        point.front &= select(~0u, ~FRONT_SHOWS_NORMAL, state != 0u);
    }
    return point;
}

// Applies the cloud's look: clips, hidden classes, normals and the source of colour.
fn with_attributes(plain: Point, draw: Draw, index: u32) -> Point {
    var point = plain;
    // The source of colour, flags, the number of clips, and where the class colours are.
    let look = table[draw.cloud];
    let place = vec4f(point.position, 1.0);
    var attributes = 0u;
    if draw.columns.z != ABSENT {
        attributes = points[draw.columns.z + index];
    }
    let class_code = attributes >> 24u;
    if (look.y & HIDES_CLASSES) != 0u {
        let word = table[draw.cloud + 5u + (class_code >> 7u)][(class_code >> 5u) & 3u];
        point.shown = point.shown && ((word >> (class_code & 31u)) & 1u) != 0u;
    }
    for (var clip = 0u; clip < look.z; clip++) {
        let at = draw.cloud + 7u + 4u * clip;
        let local = by_rows(at, place);
        let kind = table[at + 3u].x;
        let inside = all(abs(local) <= vec3f(1.0));
        point.shown = point.shown && select(select(local.x >= 0.0, !inside, kind == CLIP_OUTSIDE), inside, kind == CLIP_INSIDE);
    }
    if (attributes & 0xffffu) != 0u {
        let normal = by_rows(draw.cloud + 1u, vec4f(decode_normal(attributes), 0.0));
        let sight = select(point.position, vec3f(0.0, 0.0, -1.0), frame.eyes[0].w.z == 0.0);
        let faces_away = dot(normal, sight) >= 0.0;
        point.shown = point.shown && !(faces_away && (look.y & CULLS_BY_NORMAL) != 0u);
        point.front |= encode_normal(select(normal, -normal, faces_away));
    }
    if look.x == BY_INTENSITY {
        point.color = pack_rgb(vec3f(f32((attributes >> 16u) & 255u) * draw.intensity.x + draw.intensity.y));
    } else if look.x == BY_HEIGHT {
        let height = saturate(dot(floats(draw.cloud + 4u), place));
        point.color = pack_rgb(saturate(1.5 - abs(0.5 + 3.0 * height - vec3f(3.0, 2.0, 1.0))) * 215.0 + 29.5);
    } else if look.x == BY_CLASS {
        point.color = table[look.w + (class_code >> 2u)][class_code & 3u];
    }
    return point;
}

// Continuous level of detail: a point's rank says at what density it appears.
fn thinned(whole: Point, draw: Draw, index: u32) -> Point {
    var point = whole;
    var spacing = pixel_size(-point.position.z) * frame.pixel_spacing;
    if frame.density > 0.0 {
        spacing = sqrt(max(log(1.0 + length(point.position)), 1e-3) / frame.density);
        point.radius = max(point.radius, spacing * point.least_pixels / frame.pixel_spacing);
        point.least_pixels = 0.0;
    }
    if has(CONTINUOUS) {
        point.shown = point.shown && (draw.density.x + f32(index) * draw.density.y) * spacing * spacing < 1.0;
    }
    return point;
}

struct Splat {
    center: vec2f,
    // In pixels.
    radius: f32,
    world_radius: f32,
    depth: f32,
}

fn project(point: Point, eye: u32) -> Splat {
    let place = vec4f(point.position, 1.0);
    let w = dot(frame.eyes[eye].w, place);
    let inverse_w = 1.0 / w;
    let center = vec2f(dot(frame.eyes[eye].x, place), dot(frame.eyes[eye].y, place)) * inverse_w;
    let radius = min(max(point.radius * frame.pixels_per_unit * inverse_w, point.least_pixels), frame.max_radius);
    return Splat(center, radius, radius * w / frame.pixels_per_unit, -point.position.z);
}

fn front_word(point: Point, splat: Splat) -> u32 {
    return point.front | (min(u32(splat.radius * 2.0), 255u) << 16u);
}

// How far out in its splat an offset lies, squared: 1 at the rim.
fn rim_share(offset_in_radii: vec2f) -> f32 {
    let squares = offset_in_radii * offset_in_radii;
    return select(squares.x + squares.y, max(squares.x, squares.y), has(SQUARE));
}

// A bell curve from 1 at the middle to nothing at the rim.
fn splat_weight(share: f32) -> f32 {
    let rest = 1.0 - share;
    return rest * rest * rest * rest;
}
