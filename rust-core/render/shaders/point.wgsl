// Reads one point, for every technique. `src/plan/table.rs` and `src/packing.rs` write what it reads.
// FULL is false in the kernels for draws that need no other colour, class, clip or thinning.
// EFFECTS is true only in those for draws that need `effects.wgsl` or a ramp.

@group(0) @binding(1) var<storage, read> table: array<vec4u>;
@group(0) @binding(2) var<storage, read> points: array<u32>;
@group(0) @binding(3) var<storage, read> masks: array<u32>;

// A mask's word is a `PointState`.
const ERASED = 1u;
const CUT_OUT = 2u;
const SELECTED = 0x80000000u;
const OPAQUE_PAINT = 127u;
// In a point's third word, and in a draw's flags if it hides such points.
const STRAY = 0x800000u;
// In a draw's flags, beside those of the front word: its mask hides some point.
const MASK_HIDES = 0x4000000u;

const BY_RGB = 0u;
const BY_INTENSITY = 1u;
const BY_HEIGHT = 2u;
const BY_CLASS = 3u;
const CULLS_BY_NORMAL = 1u;
const HIDES_CLASSES = 2u;
const CLIP_INSIDE = 0u;
const CLIP_OUTSIDE = 1u;

// Seen at a smaller cosine than this, a surface's noise can make it face either way.
const GRAZING = 0.1;
// Level of detail leaves a slanted surface fewer points, down to what this slant needs.
const MOST_THINNED_SLANT = 3u;

struct Draw {
    // Rows from the node's lattice to view space.
    x: vec4f,
    y: vec4f,
    z: vec4f,
    // Where the points, their finer bits and their mask start; and the cloud's rows.
    starts: vec4u,
    // Where the octants meet on the lattice, and the radius in pixels that the view's detail calls for.
    split: vec4f,
    // A byte for each octant: the radius that closes its finest part, and then its coarsest.
    octants: vec4u,
    // The floats that those bytes scale, and that a point's own radius does; the flags; and the cloud's point size.
    sizes: vec4u,
    // Rows that take a normal to view space, with the scan's up in their last column.
    turn_x: vec4f,
    turn_y: vec4f,
    turn_z: vec4f,
    // The density before the first point and for each point, over the budget's share; and from intensity to grey.
    ramps: vec4f,
}

struct Point {
    shown: bool,
    position: vec3f,
    // At any length and on either side, or zero.
    normal: vec3f,
    // 0 if it faces the camera. Each step, up to 7, divides the cosine by the root of 2.
    slant: u32,
    // Its own radius, and the one that level of detail calls for.
    own_radius: f32,
    detail_radius: f32,
    color: u32,
    flags: u32,
}

fn floats(index: u32) -> vec4f {
    return bitcast<vec4f>(table[index]);
}

fn read_draw(at: u32) -> Draw {
    let starts = table[at + 3u];
    var draw = Draw(floats(at), floats(at + 1u), floats(at + 2u), starts, floats(at + 4u), table[at + 5u], table[at + 6u], floats(starts.w + 1u), floats(starts.w + 2u), floats(starts.w + 3u), vec4f());
    if FULL {
        draw.ramps = floats(at + 7u);
    }
    return draw;
}

fn by_rows(at: u32, v: vec4f) -> vec3f {
    return vec3f(dot(floats(at), v), dot(floats(at + 1u), v), dot(floats(at + 2u), v));
}

fn slant_of(point: Point) -> u32 {
    let sight = sight_line(point.position);
    let facing = dot(point.normal, sight);
    // Perspective widens what lies off the camera's axis, which is why this is not the sight line's length.
    let lengths = dot(point.normal, point.normal) * sight.z * sight.z;
    // The difference of two floats' bits is the logarithm of their ratio.
    let halvings = (bitcast<i32>(lengths) - bitcast<i32>(facing * facing) + (1 << 22u)) >> 23u;
    return select(u32(clamp(halvings, 0, 7)), 0u, has(SQUARE | PARABOLOID));
}

// The radius that closes the gaps which level of detail leaves around a point.
fn radius_for_detail(draw: Draw, lattice: vec3f, depth: f32, slant: u32) -> f32 {
    let high = lattice >= draw.split.xyz;
    let shift = select(0u, 8u, high.x) + select(0u, 16u, high.y);
    let halvings = (select(draw.octants.xz, draw.octants.yw, high.z) >> vec2u(shift)) & vec2u(255u);
    // Subtracting from a float's bits divides it by a power of two, here in eighths.
    let limits = bitcast<vec2f>(vec2u(draw.sizes.x) - (halvings << vec2u(20u)));
    let wanted = bitcast<f32>(bitcast<u32>(draw.split.w * pixel_size(depth)) + (min(slant, MOST_THINNED_SLANT) << 21u));
    return clamp(wanted, limits.x, limits.y);
}

// Where it is a close call, a surface below the eye is taken to face up, and one above it down.
fn towards_camera(normal: vec3f, position: vec3f, up: vec3f) -> vec3f {
    let sight = to_unit(sight_line(position));
    let steeper = sight + up * clamp(4.0 * dot(sight, up), -GRAZING, GRAZING);
    return select(normal, -normal, dot(normal, steeper) > 0.0);
}

fn read_point(draw: Draw, index: u32, needs_color: bool) -> Point {
    let at = draw.starts.x + 3u * index;
    let first = points[at];
    let second = points[at + 1u];
    let third = points[at + 2u];
    var lattice = vec3u((first & 0x3fffu) << 10u, (first & 0xfffc000u) >> 4u, ((first >> 28u) << 20u) | ((second >> 24u) << 12u));
    if draw.starts.y != ABSENT {
        let fine = points[draw.starts.y + index];
        lattice |= vec3u(fine & 1023u, (fine >> 10u) & 1023u, fine >> 20u);
    }
    let place = vec4f(vec3f(vec3i(lattice)), 1.0);
    let direction = decode_direction(third);

    var point: Point;
    point.position = vec3f(dot(draw.x, place), dot(draw.y, place), dot(draw.z, place));
    point.normal = vec3f(dot(draw.turn_x.xyz, direction), dot(draw.turn_y.xyz, direction), dot(draw.turn_z.xyz, direction));
    let resting = point.position;
    let effects = draw.starts.w - EFFECT_ROWS;
    if EFFECTS {
        if has_effects(draw) {
            point = displaced(point, effects, first ^ (second * 0x9e3779b1u));
        }
    }
    point.slant = slant_of(point);
    let depth = -point.position.z;
    point.shown = depth >= frame.near && depth <= frame.far && (third & draw.sizes.z & STRAY) == 0u;
    // In quarters of a halving.
    point.own_radius = bitcast<f32>(draw.sizes.y - ((third & 0x7f0000u) << 5u));
    point.detail_radius = radius_for_detail(draw, place.xyz, depth, point.slant);
    point.color = second & 0xffffffu;
    point.flags = draw.sizes.z & FRONT_FLAGS;
    if FULL {
        point = thinned(with_look(point, draw, resting, third >> 24u), draw, index);
    }
    if draw.starts.z != ABSENT && (needs_color || (draw.sizes.z & MASK_HIDES) != 0u) {
        let state = masks[draw.starts.z + index];
        point.shown = point.shown && state != ERASED && state != CUT_OUT;
        let paint_opacity = f32(i32((state >> 24u) & OPAQUE_PAINT)) / f32(OPAQUE_PAINT);
        point.color = pack_rgb(mix(rgb_of(point.color), rgb_of(state), paint_opacity));
        // Halfway to orange.
        point.color = select(point.color, ((point.color >> 1u) & 0x7f7f7fu) + 0x004880u, (state & SELECTED) != 0u);
        point.flags &= select(~0u, ~FRONT_SHOWS_NORMAL, state != 0u);
    }
    if EFFECTS {
        if has_effects(draw) {
            point = dissolved_and_tagged(point, effects, resting);
            if needs_color {
                point.color = graded(point.color, effects);
            }
        }
    }
    return point;
}

fn palette_color(first_row: u32, index: u32) -> u32 {
    return table[first_row + (index >> 2u)][index & 3u];
}

// Applies the cloud's look: clips, hidden classes, culling and the source of colour.
// `resting` is the point's place before effects moved it.
fn with_look(plain: Point, draw: Draw, resting: vec3f, class_code: u32) -> Point {
    var point = plain;
    let cloud = draw.starts.w;
    // The source of colour, flags, the number of clips, and where its palette is, or ABSENT.
    let look = table[cloud];
    let place = vec4f(resting, 1.0);
    if (look.y & HIDES_CLASSES) != 0u {
        let word = table[cloud + 5u + (class_code >> 7u)][(class_code >> 5u) & 3u];
        point.shown = point.shown && ((word >> (class_code & 31u)) & 1u) != 0u;
    }
    for (var clip = 0u; clip < look.z; clip++) {
        let at = cloud + 7u + 4u * clip;
        let local = by_rows(at, place);
        let kind = table[at + 3u].x;
        let inside = all(abs(local) <= vec3f(1.0));
        point.shown = point.shown && select(select(local.x >= 0.0, !inside, kind == CLIP_OUTSIDE), inside, kind == CLIP_INSIDE);
    }
    let faces_away = dot(point.normal, sight_line(point.position)) > 0.0;
    point.shown = point.shown && !(faces_away && (look.y & CULLS_BY_NORMAL) != 0u);
    if look.x == BY_INTENSITY {
        // Such a cloud has its intensities in place of its colours.
        point.color = pack_rgb(vec3f(f32(point.color) * draw.ramps.z + draw.ramps.w));
        if EFFECTS {
            if look.w != ABSENT {
                point.color = palette_color(look.w, point.color & 255u);
            }
        }
    } else if look.x == BY_HEIGHT {
        let height = saturate(dot(floats(cloud + 4u), place));
        point.color = pack_rgb(saturate(1.5 - abs(0.5 + 3.0 * height - vec3f(3.0, 2.0, 1.0))) * 215.0 + 29.5);
        if EFFECTS {
            if look.w != ABSENT {
                point.color = palette_color(look.w, rounded(height * 255.0));
            }
        }
    } else if look.x == BY_CLASS {
        point.color = palette_color(look.w, class_code);
    }
    return point;
}

// Continuous level of detail: a point's rank says at what density it appears.
fn thinned(whole: Point, draw: Draw, index: u32) -> Point {
    var point = whole;
    var spacing = pixel_size(-point.position.z) * frame.pixel_spacing;
    if frame.density > 0.0 {
        spacing = sqrt(max(log(1.0 + length(point.position)), 1e-3) / frame.density);
    }
    if has(CONTINUOUS) || frame.density > 0.0 {
        point.detail_radius = max(point.detail_radius, spacing * draw.split.w / frame.pixel_spacing);
    }
    if has(CONTINUOUS) {
        point.shown = point.shown && (draw.ramps.x + f32(index) * draw.ramps.y) * spacing * spacing < 1.0;
    }
    return point;
}

fn radius_of(point: Point) -> f32 {
    return max(point.own_radius, point.detail_radius);
}

// Takes the splat's radius in pixels.
fn front_word(point: Point, draw: Draw, radius: f32) -> u32 {
    let up = vec3f(draw.turn_x.w, draw.turn_y.w, draw.turn_z.w);
    var size = rounded(min(radius * 2.0, 255.0)) << 16u;
    if EFFECTS {
        let rough = u32(radius >= 2.0) + u32(radius >= 5.0) + u32(radius >= 12.0);
        size = select(size, rough << 26u, (point.flags & FRONT_TAGGED) != 0u);
    }
    return encode_normal(towards_camera(point.normal, point.position, up)) | size | point.flags;
}
