// Points through the rasteriser: as single pixels, as quads by vertex dereferencing, and as the
// vertices that `quad.geom` widens. An instance draws one batch, which may be one of a node's subsets.
// The call holds the first batch, nothing, the eye, and whether the pass sums colours.

struct Varyings {
    @builtin(position) position: vec4f,
    // Where in the splat, from -1 to 1. For `quad.geom`, half the splat's size in clip space.
    @location(0) corner: vec2f,
    // Colour, front word, and the bits of the depth and of the world radius.
    @location(1) @interpolate(flat) splat: vec4u,
}

// A point's own radius only just closes its surface, and the rasteriser fills no gaps.
const OVERLAP = 1.3;

// A disc that faces the camera.
struct Splat {
    center: vec2f,
    // In pixels.
    radius: f32,
    world_radius: f32,
    depth: f32,
}

fn project(point: Point, eye: u32) -> Splat {
    let place = vec4f(point.position, 1.0);
    let rows = eye_rows(eye);
    let w = dot(rows.w, place);
    let center = vec2f(dot(rows.x, place), dot(rows.y, place)) / w;
    let radius = min(max(point.own_radius * OVERLAP, point.detail_radius) * frame.pixels_per_unit / w, frame.max_radius);
    return Splat(center, radius, radius * w / frame.pixels_per_unit, -point.position.z);
}

// A bell curve from 1 at the middle to nothing at the rim.
fn splat_weight(share: f32) -> f32 {
    let rest = 1.0 - share;
    return rest * rest * rest * rest;
}

// When blending, the first pass pushes depths back, so that the second passes what lies close behind.
fn clip_depth(depth: f32, world_radius: f32) -> f32 {
    let pushed = has(BLENDED) && call.fourth == 0u;
    return f32(depth_steps(depth + select(0.0, blend_depth(depth, world_radius), pushed))) / 4194304.0;
}

fn center_vertex(instance: u32, index_in_batch: u32) -> Varyings {
    frame = constants.frame;
    let batch = table[call.first + instance];
    let index = batch.y + index_in_batch;
    let draw = read_draw(batch.x);
    let point = read_point(draw, min(index, batch.z - 1u), true);
    let splat = project(point, call.third);
    if !point.shown || index >= batch.z {
        return Varyings(vec4f(0.0, 0.0, -1.0, 1.0), vec2f(), vec4u());
    }
    let to_clip = 2.0 / vec2f(frame.size);
    let position = vec4f(splat.center * to_clip - 1.0, clip_depth(splat.depth, splat.world_radius), 1.0);
    let words = vec4u(point.color, front_word(point, draw, splat.radius), bitcast<u32>(splat.depth), bitcast<u32>(splat.world_radius));
    // A smaller disc could miss every pixel's centre.
    return Varyings(position, max(splat.radius, 0.71) * to_clip, words);
}

@vertex
fn pixel_vertex(@builtin(instance_index) instance: u32, @builtin(vertex_index) vertex: u32) -> Varyings {
    var out = center_vertex(instance, vertex);
    out.corner = vec2f();
    return out;
}

@vertex
fn quad_vertex(@builtin(instance_index) instance: u32, @builtin(vertex_index) vertex: u32) -> Varyings {
    var out = center_vertex(instance, vertex / 6u);
    // The corners of two triangles, as bit patterns.
    let corner = vec2f((vec2u(0x32u, 0x2cu) >> vec2u(vertex % 6u)) & vec2u(1u)) * 2.0 - 1.0;
    out.position += vec4f(corner * out.corner, 0.0, 0.0);
    out.corner = corner;
    return out;
}

@vertex
fn geometry_vertex(@builtin(instance_index) instance: u32, @builtin(vertex_index) vertex: u32) -> Varyings {
    return center_vertex(instance, vertex);
}

struct Nearest {
    @location(0) color: vec4f,
    @location(1) surface: vec2u,
}

struct NearestAtDepth {
    @location(0) color: vec4f,
    @location(1) surface: vec2u,
    @builtin(frag_depth) depth: f32,
}

// How far out in its splat an offset lies, squared: 1 at the rim.
fn rim_share(offset_in_radii: vec2f) -> f32 {
    let squares = offset_in_radii * offset_in_radii;
    return select(squares.x + squares.y, max(squares.x, squares.y), has(SQUARE));
}

fn color_within_rim(in: Varyings) -> vec4f {
    frame = constants.frame;
    if rim_share(in.corner) > 1.0 {
        discard;
    }
    return vec4f(rgb_of(in.splat.x) / 255.0, 1.0);
}

@fragment
fn flat_fragment(in: Varyings) -> Nearest {
    return Nearest(color_within_rim(in), in.splat.zy);
}

@fragment
fn paraboloid_fragment(in: Varyings) -> NearestAtDepth {
    let color = color_within_rim(in);
    let world_radius = bitcast<f32>(in.splat.w);
    let depth = bitcast<f32>(in.splat.z) + world_radius * dot(in.corner, in.corner);
    return NearestAtDepth(color, vec2u(bitcast<u32>(depth), in.splat.y), clip_depth(depth, world_radius));
}

@fragment
fn accumulate_fragment(in: Varyings) -> @location(0) vec4f {
    return color_within_rim(in) * (splat_weight(rim_share(in.corner)) + 0.025);
}
