// Points through the rasteriser: as single pixels, as quads by vertex dereferencing, and as the
// vertices that `quad.geom` widens. An instance draws one batch, which may be one of a node's subsets.

struct Varyings {
    @builtin(position) position: vec4f,
    // Where in the splat, from -1 to 1. For `quad.geom`, half the splat's size in clip space.
    @location(0) corner: vec2f,
    // Colour, front word, and the bits of the depth and of the world radius.
    @location(1) @interpolate(flat) splat: vec4u,
}

// When blending, the first pass pushes depths back, so that the second passes what lies close behind.
fn clip_depth(depth: f32, world_radius: f32) -> f32 {
    let pushed = has(BLENDED) && call.accumulates == 0u;
    return f32(depth_steps(depth + select(0.0, blend_depth(depth, world_radius), pushed))) / 4194304.0;
}

fn center_vertex(instance: u32, index_in_batch: u32) -> Varyings {
    let batch = table[call.first + instance];
    let index = batch.y + index_in_batch;
    let point = read_point(read_draw(batch.x), min(index, batch.z - 1u), true);
    let splat = project(point, call.eye);
    if !point.shown || index >= batch.z {
        return Varyings(vec4f(0.0, 0.0, -1.0, 1.0), vec2f(), vec4u());
    }
    let to_clip = 2.0 / vec2f(frame.size);
    let position = vec4f(splat.center * to_clip - 1.0, clip_depth(splat.depth, splat.world_radius), 1.0);
    let words = vec4u(point.color, front_word(point, splat), bitcast<u32>(splat.depth), bitcast<u32>(splat.world_radius));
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

fn color_within_rim(in: Varyings) -> vec4f {
    if rim_share(in.corner) > 1.0 {
        discard;
    }
    return vec4f(vec3f(unpack_rgb(in.splat.x)) / 255.0, 1.0);
}

@fragment
fn flat_fragment(in: Varyings) -> Nearest {
    return Nearest(color_within_rim(in), in.splat.zy);
}

@fragment
fn paraboloid_fragment(in: Varyings) -> NearestAtDepth {
    let world_radius = bitcast<f32>(in.splat.w);
    let depth = bitcast<f32>(in.splat.z) + world_radius * dot(in.corner, in.corner);
    return NearestAtDepth(color_within_rim(in), vec2u(bitcast<u32>(depth), in.splat.y), clip_depth(depth, world_radius));
}

@fragment
fn accumulate_fragment(in: Varyings) -> @location(0) vec4f {
    return color_within_rim(in) * (splat_weight(rim_share(in.corner)) + 0.025);
}
