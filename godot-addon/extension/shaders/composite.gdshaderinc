// Writes the canvas into the scene. `canvas.glsl` describes it. LIT is defined for the lit variant.

// Three texels: the bounds, the camera's place, and one eye's size.
uniform highp sampler2D header : filter_nearest, repeat_disable;
uniform highp sampler2D surfaces : filter_nearest, repeat_disable;
#ifdef LIT
uniform sampler2D normals : filter_nearest, repeat_disable;
#endif

void vertex() {
	vec4 bounds = texelFetch(header, ivec2(0, 0), 0);
	vec3 camera = texelFetch(header, ivec2(1, 0), 0).xyz;
	vec2 size = texelFetch(header, ivec2(2, 0), 0).xy;
	// Reflection probes see this quad too, and must not take another camera's picture.
	bool is_ours = distance(camera, INV_VIEW_MATRIX[3].xyz) <= 1e-5 * (1.0 + length(camera));
	vec2 corner = is_ours ? mix(bounds.xy, bounds.zw, VERTEX.xy) : vec2(0.0);
	POSITION = vec4(corner / max(size, vec2(1.0)) * 2.0 - 1.0, 0.5, 1.0);
}

vec3 unpack_bytes(float whole) {
	uint word = uint(whole);
	return vec3(uvec3(word, word >> 8u, word >> 16u) & uvec3(255u)) / 255.0;
}

void fragment() {
	// The middle of a coarse fragment may lie past the edge.
	ivec2 texel = min(ivec2(FRAGCOORD.xy), ivec2(VIEWPORT_SIZE) - 1);
	texel.x += VIEW_INDEX * int(VIEWPORT_SIZE.x);
	vec2 surface = texelFetch(surfaces, texel, 0).xy;
	if (surface.y <= 0.0) {
		discard;
	}
	DEPTH = surface.y;
	vec4 place = INV_PROJECTION_MATRIX * vec4(SCREEN_UV * 2.0 - 1.0, surface.y, 1.0);
	LIGHT_VERTEX = place.xyz / place.w;
	vec3 color = to_linear(unpack_bytes(surface.x));
#ifdef LIT
	vec4 normal = texelFetch(normals, texel, 0);
	ALBEDO = color * normal.w;
	EMISSION = color * (1.0 - normal.w);
	NORMAL = normalize(normal.xyz * 2.0 - 1.0);
	ROUGHNESS = 1.0;
	SPECULAR = 0.0;
#else
	ALBEDO = color;
#endif
}
