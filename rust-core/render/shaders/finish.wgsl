// Applies the pixels' tags, for a host that reads none: emission brightens the colour, and opacity
// scales the coverage. The call's third word is where the tags start in the table.

@compute @workgroup_size(64, 2)
fn main(@builtin(global_invocation_id) id: vec3u) {
    frame = constants.frame;
    let pixel = pixel_of(id);
    if in_bounds(pixel) {
        let index = pixel_index(pixel, id.z);
        let normal = picture[3u * index + 2u];
        let number = normal >> 24u;
        if number != 0u && number != 255u {
            let tag = read_tag(number);
            let drawn = picture[3u * index];
            let color = to_srgb(to_linear(rgb_of(drawn) / 255.0) + tag.emission);
            let coverage = max(rounded(f32(drawn >> 24u) * tag.opacity), 1u);
            picture[3u * index] = pack_rgb(color * 255.0) | (coverage << 24u);
            let is_left_to_engine = tag.shading == LIT && !has(OWN_LIGHTS);
            picture[3u * index + 2u] = (normal & ~OPAQUE) | select(0u, OPAQUE, is_left_to_engine);
        }
    }
}
