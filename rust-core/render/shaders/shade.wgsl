// Gives each pixel its normal, and applies eye-dome lighting and Mote's own lights and fog.
// The call's third word is where the tags start in the table, if Mote's own lights need them.

// Twice the radius of a pixel's splat.
fn width_of(front: u32) -> u32 {
    let rough = 0x240e0602u >> (8u * ((front >> 26u) & 3u));
    return select(front >> 16u, rough, (front & FRONT_TAGGED) != 0u) & 255u;
}

// A drawn pixel's place in view space, and 1; or zeros.
fn place_at(pixel: vec2i, eye: u32) -> vec4f {
    if !in_bounds(vec2u(pixel)) {
        return vec4f();
    }
    let index = pixel_index(vec2u(pixel), eye);
    if picture[3u * index] <= 0xffffffu {
        return vec4f();
    }
    let z = -bitcast<f32>(picture[3u * index + 1u]);
    let rows = eye_rows(eye);
    let scaled = (vec2f(pixel) + 0.5) * (rows.w.z * z + rows.w.w) - vec2f(rows.x.z * z + rows.x.w, rows.y.z * z + rows.y.w);
    return vec4f(scaled / vec2f(rows.x.x, rows.y.y), z, 1.0);
}

// The surface's direction across two opposite neighbours: to the closer one at an edge.
fn tangent(here: vec3f, before: vec4f, after: vec4f, flat: vec3f) -> vec3f {
    let back = here - before.xyz;
    let forth = after.xyz - here;
    let lengths = vec2f(select(1e30, dot(back, back), before.w > 0.0), select(1e30, dot(forth, forth), after.w > 0.0));
    // Neighbours this far off are on other surfaces.
    if min(lengths.x, lengths.y) > 400.0 * dot(flat, flat) {
        return flat;
    }
    return select(back, vec3f(), lengths.x > 4.0 * lengths.y) + select(forth, vec3f(), lengths.y > 4.0 * lengths.x);
}

// Virtanen's estimate, from the two closest neighbours, found among the points as drawn.
fn estimate_normal(pixel: vec2i, eye: u32, here: vec3f, front: u32) -> vec3f {
    let step = max(2, i32(width_of(front) * 3u / 4u));
    let size = pixel_size(-here.z) * f32(step);
    let across = tangent(here, place_at(pixel - vec2i(step, 0), eye), place_at(pixel + vec2i(step, 0), eye), vec3f(size, 0.0, 0.0));
    let up = tangent(here, place_at(pixel + vec2i(0, step), eye), place_at(pixel - vec2i(0, step), eye), vec3f(0.0, size, 0.0));
    let normal = normalize(cross(across / size, up / size) + vec3f(0.0, 0.0, 1e-6));
    return select(normal, -normal, dot(normal, sight_line(here)) > 0.0);
}

// Darkens a pixel by how far its neighbours stand in front of it.
fn eye_dome(pixel: vec2i, eye: u32, here: vec3f, front: u32) -> f32 {
    let step = max(2, i32(width_of(front) / 3u));
    var rise = 0.0;
    for (var side = 0; side < 4; side++) {
        let other = place_at(pixel + select(vec2i(0, step), vec2i(step, 0), side < 2) * (1 - 2 * (side & 1)), eye);
        rise += other.w * max(other.z - here.z, 0.0);
    }
    let slope = rise / (4.0 * f32(step) * pixel_size(-here.z));
    return exp(-frame.eye_dome * 0.45 * log2(1.0 + slope));
}

// Light that is baked into the scan stands for the ambient light and for those from far away.
fn light(here: vec3f, normal: vec3f, is_baked: bool) -> vec3f {
    var total = select(constants.lighting.ambient.xyz, vec3f(1.0), is_baked);
    for (var i = 0u; i < frame.light_count; i++) {
        let lamp = constants.lighting.lights[i];
        let towards = lamp.place.xyz - here * lamp.place.w;
        let fade = saturate(1.0 - lamp.place.w * length(towards) / lamp.color.w);
        total += select(1.0, lamp.place.w, is_baked) * lamp.color.xyz * fade * fade * saturate(dot(normal, normalize(towards)));
    }
    return total;
}

@compute @workgroup_size(64, 2)
fn main(@builtin(global_invocation_id) id: vec3u) {
    frame = constants.frame;
    let pixel = vec2i(pixel_of(id));
    let here = place_at(pixel, id.z);
    if here.w == 0.0 {
        return;
    }
    let index = pixel_index(vec2u(pixel), id.z);
    let front = picture[3u * index + 2u];
    var normal = to_unit(decode_direction(front));
    if (front & 0xffffu) == 0u {
        normal = estimate_normal(pixel, id.z, here.xyz, front);
    }
    let is_lit = (front & FRONT_LIT) != 0u;
    let is_left_to_engine = is_lit && !has(OWN_LIGHTS);
    let tag = select(0u, (front >> 16u) & 255u, (front & FRONT_TAGGED) != 0u);
    let last_byte = select(select(0u, OPAQUE, is_left_to_engine), tag << 24u, tag != 0u);
    picture[3u * index + 2u] = pack_rgb(normal * 127.5 + 127.5) | last_byte;

    let shows_normal = (front & FRONT_SHOWS_NORMAL) != 0u;
    if !(shows_normal || has(OWN_LIGHTS) || frame.eye_dome > 0.0 || constants.lighting.fog.w > 0.0) {
        return;
    }
    let rows = constants.lighting.view_to_world;
    let world_normal = vec3f(dot(rows[0].xyz, normal), dot(rows[1].xyz, normal), dot(rows[2].xyz, normal));
    let drawn = picture[3u * index];
    var color = to_linear(select(rgb_of(drawn) / 255.0, world_normal * 0.5 + 0.5, shows_normal));
    if has(OWN_LIGHTS) {
        var is_baked = false;
        if tag != 0u {
            is_baked = read_tag(tag).shading == BAKED;
        }
        if is_lit || is_baked {
            color *= light(here.xyz, normal, is_baked);
        }
    }
    if frame.eye_dome > 0.0 {
        color *= eye_dome(pixel, id.z, here.xyz, front);
    }
    color = mix(constants.lighting.fog.xyz, color, exp(-constants.lighting.fog.w * length(here.xyz)));
    picture[3u * index] = pack_rgb(to_srgb(color) * 255.0) | (drawn & OPAQUE);
}
