// Surfaces as the kernels that read the pyramid see them, and how a level is magnified for the next.
// NORMALS is false in the kernels for frames that need none.
//
// Once `merge.wgsl` has passed over a level, its cells hold layers: the thickness in the key, and
// the colour, cover and depth in the sums.

@group(0) @binding(4) var<storage, read_write> keys: array<u32>;
@group(0) @binding(5) var<storage, read_write> sums: array<vec2u>;
@group(0) @binding(6) var<storage, read_write> fronts: array<u32>;

// The depth of nothing.
const FAR = 1e30;
// Magnifying blurs an outline. Each time, cover moves away from this value, which sharpens it again.
const OUTLINE = 0.36;
const SHARPENING = 1.6;
// Where two levels meet on one surface, the outlines of both are false. This makes up for them.
const SEAM = 4.0;

struct Layer {
    // From 0 to 255.
    color: vec3f,
    // How much of the cell it fills, from 0 to 1.
    cover: f32,
    depth: f32,
    // Depths this close are on the same surface.
    thickness: f32,
    normal: vec3f,
    // The front word, less its normal.
    front: u32,
}

fn no_layer() -> Layer {
    return Layer(vec3f(), 0.0, FAR, 0.0, vec3f(), 0u);
}

fn with_front_word(plain: Layer, cell: u32) -> Layer {
    var layer = plain;
    if NORMALS {
        let front = fronts[cell];
        layer.normal = decode_direction(front);
        layer.front = front & 0x7fff0000u;
    }
    return layer;
}

// The mean colour and the total weight of the deposits in a cell that has a key.
fn mean_color(cell: u32) -> vec4f {
    let words = sums[cell];
    var totals = vec4u(words.x & 0xffffu, words.x >> 16u, words.y >> 16u, words.y & 0xffffu);
    if totals.w > 256u {
        let carries = keys[frame.carries + cell];
        totals += vec4u(unpack_carries(carries), carries >> 30u) << vec4u(16u);
    }
    let weight = f32(i32(totals.w));
    return vec4f(vec3f(vec3i(totals.xyz)) / max(weight, 1.0), weight);
}

fn unpack_carries(word: u32) -> vec3u {
    return vec3u(word, word >> 10u, word >> 20u) & vec3u(1023u);
}

// A cell of a level that has been merged. Beyond the bounds, the nearest cell stands in.
fn read_layer(place: vec2i, level: u32, eye: u32) -> Layer {
    let bounds = vec4i(bounds_on(level));
    let cell = cell_index(vec2u(clamp(place, bounds.xy, bounds.zw - 1)), level, eye);
    let key = keys[cell];
    var layer = no_layer();
    if key != NO_KEY {
        let words = sums[cell];
        let cover = f32(i32(words.x >> 24u)) * (1.0 / 255.0);
        layer = with_front_word(Layer(rgb_of(words.x), cover, bitcast<f32>(words.y), bitcast<f32>(key), vec3f(), 0u), cell);
    }
    return layer;
}

// Weighted sums of layers. The cover is the sum of the weights.
fn add_layer(sum: Layer, layer: Layer, weight: f32) -> Layer {
    return Layer(
        sum.color + layer.color * weight,
        sum.cover + weight,
        sum.depth + layer.depth * weight,
        sum.thickness + layer.thickness * weight,
        sum.normal + layer.normal * weight,
        select(sum.front, layer.front, weight > sum.cover),
    );
}

fn no_sum() -> Layer {
    return Layer(vec3f(), 0.0, 0.0, 0.0, vec3f(), 0u);
}

fn mean_layer(sum: Layer, cover: f32) -> Layer {
    let scale = 1.0 / max(sum.cover, 1e-20);
    let is_there = cover > 0.0 && sum.cover > 0.0;
    return Layer(sum.color * scale, select(0.0, cover, is_there), select(FAR, sum.depth * scale, is_there), sum.thickness * scale, sum.normal * scale, sum.front);
}

// One surface in front of another. Colours mix, but the depth and normal are those of one of them.
fn over(near: Layer, far: Layer) -> Layer {
    let far_share = far.cover * (1.0 - near.cover);
    let cover = near.cover + far_share;
    let is_near = near.cover >= far_share;
    return Layer(
        (near.color * near.cover + far.color * far_share) / max(cover, 1e-20),
        cover,
        select(far.depth, near.depth, is_near && near.cover > 0.0),
        select(far.thickness, near.thickness, is_near),
        select(far.normal, near.normal, is_near),
        select(far.front, near.front, is_near),
    );
}

fn either(no: Layer, yes: Layer, condition: bool) -> Layer {
    return Layer(
        select(no.color, yes.color, condition),
        select(no.cover, yes.cover, condition),
        select(no.depth, yes.depth, condition),
        select(no.thickness, yes.thickness, condition),
        select(no.normal, yes.normal, condition),
        select(no.front, yes.front, condition),
    );
}

fn is_same_surface(fine: Layer, coarse: Layer) -> bool {
    return abs(fine.depth - coarse.depth) <= 0.4 * (fine.thickness + coarse.thickness);
}

// Joins what two levels have in one place. Where they share a surface they close it between them,
// and the finer has the first say.
fn join(fine: Layer, coarse: Layer, fine_share: f32) -> Layer {
    let shared_sum = add_layer(add_layer(no_sum(), fine, fine_share), coarse, coarse.cover * (1.0 - fine_share));
    let shared_surface = mean_layer(shared_sum, min(fine.cover + coarse.cover + SEAM * min(fine.cover, coarse.cover), 1.0));
    let is_fine_nearer = fine.depth < coarse.depth;
    let stacked = over(either(coarse, fine, is_fine_nearer), either(fine, coarse, is_fine_nearer));
    return either(stacked, shared_surface, is_same_surface(fine, coarse));
}

fn sharpened(cover: f32) -> f32 {
    return saturate(OUTLINE + (cover - OUTLINE) * SHARPENING);
}

// Interpolates among four cells: the one that holds a place, those beside and above or below it,
// and the diagonal one. The nearest surface is kept apart from what lies behind it.
fn magnify(own: Layer, beside: Layer, along: Layer, diagonal: Layer) -> Layer {
    let depths = vec4f(own.depth, beside.depth, along.depth, diagonal.depth);
    let ends = depths + 1.5 * vec4f(own.thickness, beside.thickness, along.thickness, diagonal.thickness);
    let is_near = depths <= vec4f(min(min(ends.x, ends.y), min(ends.z, ends.w)));
    let weights = vec4f(0.5625, 0.1875, 0.1875, 0.0625) * vec4f(own.cover, beside.cover, along.cover, diagonal.cover);
    let near_weights = select(vec4f(), weights, is_near);
    let far_weights = weights - near_weights;
    let near = add_layer(add_layer(add_layer(add_layer(no_sum(), own, near_weights.x), beside, near_weights.y), along, near_weights.z), diagonal, near_weights.w);
    let far = add_layer(add_layer(add_layer(add_layer(no_sum(), own, far_weights.x), beside, far_weights.y), along, far_weights.z), diagonal, far_weights.w);
    // A cell at the rim of the near surface still hides all of the far one.
    let rim = saturate(2.0 * near.cover - 0.35);
    var layer = over(mean_layer(near, select(1.0, rim, far.cover > 0.0)), mean_layer(far, 1.0));
    layer.cover = sharpened(near.cover + far.cover);
    layer.depth = select(FAR, layer.depth, layer.cover > 0.0);
    return layer;
}
