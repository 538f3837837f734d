// Puddles on whatever faces up below a height. They darken the scan, and mirror the sky, reflection
// probes and lights.

shader_type spatial;

#include "cloud.gdshaderinc"

// In global space. Nothing above it is wet.
uniform float highest_water = 1000.0;
uniform float wetness : hint_range(0.0, 1.0) = 0.6;
uniform float puddle_size = 1.5;

// From 0 to 1.
float ground_height(vec2 place) {
	vec2 warped = place + 0.6 * sin(place.yx * 1.7 + vec2(0.0, 2.0));
	return 0.5 + 0.25 * (sin(warped.x) + sin(warped.y * 1.3));
}

void fragment() {
	MOTE_FRAGMENT(point);
	float flatness = smoothstep(0.8, 0.95, point.normal.y) * step(point.position.y, highest_water);
	float depth = wetness * 1.1 - ground_height(point.position.xz * TAU / (2.0 * puddle_size));
	float wet = flatness * smoothstep(0.0, 0.1, depth);
	vec3 color = point.color * mix(1.0, 0.4, wet);
	// A cloud that is not lit keeps its own light, and gains only the reflections.
	ALBEDO = color * point.lit;
	EMISSION += color * (1.0 - point.lit);
	NORMAL = normalize(mix(point.view_normal, VIEW_MATRIX[1].xyz, wet));
	ROUGHNESS = mix(1.0, 0.12, wet);
	SPECULAR = wet;
}
