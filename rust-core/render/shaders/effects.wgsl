// What a cloud's effects do to one point. Only the kernels in which EFFECTS is true call this.
// The numbers are those of `mote_scene::EffectUniforms`, in the cloud's local space, and lie in
// the rows before the cloud's own. The bindings' shaders for meshes have the same formulas.

// In a draw's flags: its cloud has such rows.
const HAS_EFFECTS = 0x8000000u;
const EFFECT_ROWS = 18u;

const GAIN_ROW = 0u;
const EMISSION_ROW = 1u;
const DISSOLVE_ORIGIN_ROW = 3u;
const DISSOLVE_ROW = 4u;
const SWAY_ROW = 5u;
const HEIGHT_ROW = 6u;
const RIPPLE_ROW = 7u;
const RIPPLE_ORIGIN_ROW = 8u;
const BURST_ROW = 9u;
const FALLOFF_ROW = 10u;
// Three rows from view space to local space, and three that take a direction back.
const TO_LOCAL_ROWS = 11u;
const TO_VIEW_ROWS = 14u;
// Whether it grades; its tag, or 0; how many tags after that one its rim has; and the local units in one of the world.
const SUMMARY_ROW = 17u;

// An even dissolve's patches are at least 2 pi times this many pixels apart, or expansion would close them.
const LEAST_PIXELS_A_RADIAN = 2.0;
// The noise's mean slope along a surface, in standard deviations a radian.
const NOISE_SLOPE = 0.72;
// Splats that are wider than the patches must not all go at once.
const MOST_EROSION = 0.8;
// However small a splat is, expansion takes it about this many pixels.
const LEAST_REACH = 0.7;
const BURST_SCATTER = 0.6;
const SLOWEST_IN_BURST = 0.2;

fn has_effects(draw: Draw) -> bool {
    return (draw.sizes.z & HAS_EFFECTS) != 0u;
}

// Six waves that never fall into step. On any surface their sum is nearly normal, with a deviation of 1.
fn dissolve_noise(place: vec3f) -> f32 {
    let first = place.x * vec3f(0.83, -0.37, 0.29) + place.y * vec3f(0.21, 0.97, -0.62) + place.z * vec3f(-0.33, 0.41, 0.91);
    let second = place.x * vec3f(0.47, -0.89, 0.68) + place.y * vec3f(0.59, 0.23, -0.74) + place.z * vec3f(0.53, 0.71, -0.17);
    return dot(sin(first + vec3f(0.0, 1.7, 4.1)) + sin(second + vec3f(2.9, 5.3, 0.8)), vec3f(0.57735));
}

// Negative where the point has dissolved. Otherwise how much of the rim's light it gives off, up to 1.
// A point goes as soon as its splat, of `radius`, would reach into a hole.
fn heat_at(at: u32, place: vec3f, radius: f32, pixel: f32) -> f32 {
    let origin = floats(at + DISSOLVE_ORIGIN_ROW);
    let dissolve = floats(at + DISSOLVE_ROW);
    var heat = 0.0;
    if origin.w > 0.0 {
        let from_origin = distance(place, origin.xyz) + origin.w * dissolve_noise(place * dissolve.x);
        let margin = from_origin - min(radius, origin.w) - dissolve.y;
        heat = select(max(1.0 - margin * dissolve.z, 0.0), -1.0, margin < 0.0);
    } else if dissolve.x > 0.0 {
        // Far away, coarser octaves take over. A sine and a cosine keep the deviation of two at 1.
        let octave = log2(max(dissolve.x * pixel * LEAST_PIXELS_A_RADIAN, 1.0));
        let scaled = place * dissolve.x * exp2(-floor(octave));
        let turn = fract(octave) * 1.5708;
        let noise = cos(turn) * dissolve_noise(scaled) + sin(turn) * dissolve_noise(scaled * 0.5);
        let erosion = min(NOISE_SLOPE * radius * dissolve.x * exp2(-octave), MOST_EROSION);
        heat = select(0.0, -1.0, noise - erosion < dissolve.y);
    }
    return heat;
}

// Three numbers from 0 to 1.
fn random_of(seed: u32) -> vec3f {
    var bits = (seed ^ (seed >> 16u)) * 0x7feb352du;
    bits = (bits ^ (bits >> 15u)) * 0x846ca68bu;
    bits ^= bits >> 16u;
    return vec3f(vec3i(vec3u(bits, bits >> 10u, bits >> 20u) & vec3u(1023u))) / 1023.0;
}

// Applies sway, ripple and burst. `seed` is the point's own.
fn displaced(still: Point, at: u32, seed: u32) -> Point {
    var point = still;
    let falloff = floats(at + FALLOFF_ROW);
    if falloff.w > 0.0 {
        let place = by_rows(at + TO_LOCAL_ROWS, vec4f(point.position, 1.0));
        let sway = floats(at + SWAY_ROW);
        let height = saturate(dot(floats(at + HEIGHT_ROW), vec4f(place, 1.0)));
        var moved = sway.xyz * height * height * sin(sway.w - falloff.z * dot(sway.xyz, place));

        let ripple = floats(at + RIPPLE_ROW);
        let ripple_origin = floats(at + RIPPLE_ORIGIN_ROW);
        let outward = place - ripple_origin.xyz;
        let from_origin = max(length(outward), 1e-12);
        let strength = max(1.0 - from_origin * falloff.x, 0.0);
        let angle = ripple.w - from_origin * ripple_origin.w;
        moved += ripple.xyz * strength * sin(angle);
        // The surface tilts with the wave, which is all that shows of it from above.
        let lift = dot(by_rows(at + TO_VIEW_ROWS, vec4f(ripple.xyz, 0.0)), point.normal);
        let tilt = outward / from_origin * lift * strength * ripple_origin.w * cos(angle);
        point.normal += tilt.x * floats(at + TO_LOCAL_ROWS).xyz + tilt.y * floats(at + TO_LOCAL_ROWS + 1u).xyz + tilt.z * floats(at + TO_LOCAL_ROWS + 2u).xyz;

        let burst = floats(at + BURST_ROW);
        let away = place - burst.xyz;
        let from_burst = max(length(away), 1e-12);
        let random = random_of(seed);
        let direction = to_unit(away / from_burst + (random - 0.5) * BURST_SCATTER);
        let speed = mix(SLOWEST_IN_BURST, 1.0, fract(dot(random, vec3f(31.0, 17.0, 7.0))));
        moved += direction * select(0.0, speed * burst.w, from_burst * falloff.y <= 1.0);

        point.position += by_rows(at + TO_VIEW_ROWS, vec4f(moved, 0.0));
    }
    return point;
}

// Dissolves a point whose place before it moved was `resting`, and gives it its tag.
fn dissolved_and_tagged(whole: Point, at: u32, resting: vec3f) -> Point {
    var point = whole;
    let summary = table[at + SUMMARY_ROW];
    let to_local = bitcast<f32>(summary.w);
    let pixel = abs(pixel_size(-point.position.z));
    let radius = max(radius_of(point), LEAST_REACH * pixel);
    let heat = heat_at(at, by_rows(at + TO_LOCAL_ROWS, vec4f(resting, 1.0)), radius * to_local, pixel * to_local);
    point.shown = point.shown && heat >= 0.0;
    let tag = summary.y + rounded(max(heat, 0.0) * f32(summary.z));
    point.flags |= select(0u, FRONT_TAGGED | (tag << 16u), summary.y != 0u);
    return point;
}

// Applies exposure, contrast, saturation and tint.
fn graded(color: u32, at: u32) -> u32 {
    var result = color;
    if table[at + SUMMARY_ROW].x != 0u {
        let gain = floats(at + GAIN_ROW);
        let curved = pow(max(to_linear(rgb_of(color) / 255.0), vec3f(1e-6)), vec3f(gain.w));
        let grey = dot(curved, vec3f(0.2126, 0.7152, 0.0722));
        let saturated = grey + (curved - grey) * floats(at + EMISSION_ROW).w;
        result = pack_rgb(to_srgb(saturate(saturated * gain.xyz)) * 255.0);
    }
    return result;
}
