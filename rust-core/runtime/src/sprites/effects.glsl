// A cloud's effects for points that are drawn as meshes. The formulas are those of
// `rust-core/render/shaders/effects.wgsl`, and `EffectUniforms` describes the rows.
// Places, normals and lengths are in the cloud's local space. The host declares `mote_effects`, as 11 vec4.

#define MOTE_GAIN mote_effects[0]
#define MOTE_EMISSION mote_effects[1]
#define MOTE_RIM mote_effects[2]
#define MOTE_DISSOLVE_ORIGIN mote_effects[3]
#define MOTE_DISSOLVE mote_effects[4]
#define MOTE_SWAY mote_effects[5]
#define MOTE_HEIGHT mote_effects[6]
#define MOTE_RIPPLE mote_effects[7]
#define MOTE_RIPPLE_ORIGIN mote_effects[8]
#define MOTE_BURST mote_effects[9]
#define MOTE_FALLOFF mote_effects[10]

// Takes and gives a linear colour.
vec3 mote_graded(vec3 color) {
	vec3 curved = pow(max(color, vec3(1e-6)), vec3(MOTE_GAIN.w));
	float grey = dot(curved, vec3(0.2126, 0.7152, 0.0722));
	return clamp((grey + (curved - grey) * MOTE_EMISSION.w) * MOTE_GAIN.rgb, 0.0, 1.0);
}

float mote_noise(vec3 place) {
	vec3 first = place.x * vec3(0.83, -0.37, 0.29) + place.y * vec3(0.21, 0.97, -0.62) + place.z * vec3(-0.33, 0.41, 0.91);
	vec3 second = place.x * vec3(0.47, -0.89, 0.68) + place.y * vec3(0.59, 0.23, -0.74) + place.z * vec3(0.53, 0.71, -0.17);
	return dot(sin(first + vec3(0.0, 1.7, 4.1)) + sin(second + vec3(2.9, 5.3, 0.8)), vec3(0.57735));
}

// Negative where the point has dissolved. Otherwise how much of the rim's light it gives off, up to 1.
// `radius` is how far its splat reaches, and `pixel` is a pixel's size there, or 0 for a shadow.
float mote_heat(vec3 place, float radius, float pixel) {
	if (MOTE_DISSOLVE.x == 0.0) {
		return 0.0;
	}
	if (MOTE_DISSOLVE_ORIGIN.w > 0.0) {
		float from_origin = distance(place, MOTE_DISSOLVE_ORIGIN.xyz) + MOTE_DISSOLVE_ORIGIN.w * mote_noise(place * MOTE_DISSOLVE.x);
		float margin = from_origin - min(radius, MOTE_DISSOLVE_ORIGIN.w) - MOTE_DISSOLVE.y;
		return margin < 0.0 ? -1.0 : max(1.0 - margin * MOTE_DISSOLVE.z, 0.0);
	}
	float octave = log2(max(MOTE_DISSOLVE.x * pixel * 2.0, 1.0));
	vec3 scaled = place * MOTE_DISSOLVE.x * exp2(-floor(octave));
	float turn = fract(octave) * 1.5708;
	float noise = cos(turn) * mote_noise(scaled) + sin(turn) * mote_noise(scaled * 0.5);
	float erosion = min(0.72 * radius * MOTE_DISSOLVE.x * exp2(-octave), 0.8);
	return noise - erosion < MOTE_DISSOLVE.y ? -1.0 : 0.0;
}

// Three numbers from 0 to 1 for a seed that is the point's own.
vec3 mote_random(uint seed) {
	uint bits = (seed ^ (seed >> 16u)) * 0x7feb352du;
	bits = (bits ^ (bits >> 15u)) * 0x846ca68bu;
	bits ^= bits >> 16u;
	return vec3(uvec3(bits, bits >> 10u, bits >> 20u) & uvec3(1023u)) / 1023.0;
}

// How far sway, ripple and burst move the point. A ripple also tilts its normal.
vec3 mote_displacement(vec3 place, uint seed, inout vec3 normal) {
	if (MOTE_FALLOFF.w == 0.0) {
		return vec3(0.0);
	}
	float height = clamp(dot(MOTE_HEIGHT, vec4(place, 1.0)), 0.0, 1.0);
	vec3 moved = MOTE_SWAY.xyz * height * height * sin(MOTE_SWAY.w - MOTE_FALLOFF.z * dot(MOTE_SWAY.xyz, place));

	vec3 outward = place - MOTE_RIPPLE_ORIGIN.xyz;
	float from_origin = max(length(outward), 1e-12);
	float strength = max(1.0 - from_origin * MOTE_FALLOFF.x, 0.0);
	float angle = MOTE_RIPPLE.w - from_origin * MOTE_RIPPLE_ORIGIN.w;
	moved += MOTE_RIPPLE.xyz * strength * sin(angle);
	normal += outward / from_origin * dot(MOTE_RIPPLE.xyz, normal) * strength * MOTE_RIPPLE_ORIGIN.w * cos(angle);

	vec3 away = place - MOTE_BURST.xyz;
	float from_burst = max(length(away), 1e-12);
	vec3 random = mote_random(seed);
	vec3 direction = normalize(away / from_burst + (random - 0.5) * 0.6);
	float speed = 0.2 + 0.8 * fract(dot(random, vec3(31.0, 17.0, 7.0)));
	return moved + direction * speed * MOTE_BURST.w * step(from_burst * MOTE_FALLOFF.y, 1.0);
}
