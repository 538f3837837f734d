// Writes the canvas into the scene. `unpack.comp` describes the canvas. LIT is defined for the lit variant.

uniform highp sampler2D canvas : filter_nearest, repeat_disable;

void vertex() {
	vec4 bounds = texelFetch(canvas, ivec2(0, 0), 0);
	vec3 camera = texelFetch(canvas, ivec2(1, 0), 0).xyz;
	vec2 size = texelFetch(canvas, ivec2(2, 0), 0).xy;
	// Reflection probes see this quad too, and must not take another camera's picture.
	bool is_ours = distance(camera, INV_VIEW_MATRIX[3].xyz) <= 1e-5 * (1.0 + length(camera));
	vec2 corner = is_ours ? mix(bounds.xy, bounds.zw, VERTEX.xy) : vec2(0.0);
	POSITION = vec4(corner / max(size, vec2(1.0)) * 2.0 - 1.0, 0.5, 1.0);
}

vec3 unpack_bytes(float whole) {
	uint word = uint(whole);
	return vec3(uvec3(word, word >> 8u, word >> 16u) & uvec3(255u)) / 255.0;
}

vec3 to_linear(vec3 color) {
	return mix(pow((color + 0.055) / 1.055, vec3(2.4)), color / 12.92, lessThan(color, vec3(0.04045)));
}

void fragment() {
	vec4 pixel = texelFetch(canvas, ivec2(FRAGCOORD.xy) + ivec2(VIEW_INDEX * int(VIEWPORT_SIZE.x), 1), 0);
	if (pixel.y <= 0.0) {
		discard;
	}
	DEPTH = pixel.y;
	vec4 place = INV_PROJECTION_MATRIX * vec4(SCREEN_UV * 2.0 - 1.0, pixel.y, 1.0);
	LIGHT_VERTEX = place.xyz / place.w;
	vec3 color = to_linear(unpack_bytes(pixel.x));
#ifdef LIT
	ALBEDO = color * pixel.w;
	EMISSION = color * (1.0 - pixel.w);
	NORMAL = normalize(unpack_bytes(pixel.z) * 2.0 - 1.0);
	ROUGHNESS = 1.0;
	SPECULAR = 0.0;
#else
	ALBEDO = color;
#endif
}
