// Reads the frame's tags, which `src/plan/tags.rs` writes from the row in the call's third word.

@group(0) @binding(1) var<storage, read> table: array<vec4u>;

const LIT = 1u;
const BAKED = 2u;

struct Tag {
    emission: vec3f,
    opacity: f32,
    shading: u32,
}

// The first is number 1.
fn read_tag(number: u32) -> Tag {
    let at = call.third + 2u * (number - 1u);
    let light = bitcast<vec4f>(table[at]);
    return Tag(light.xyz, light.w, table[at + 1u].x);
}
