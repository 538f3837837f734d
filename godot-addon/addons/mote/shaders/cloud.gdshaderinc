// Lets a spatial shader draw a MoteCloud3D. Include it, write no `vertex()`, and start `fragment()`
// with `MOTE_FRAGMENT(point);`. The manual's page on effects has examples.
//
// The shader runs on a quad that covers the cloud on screen, so VERTEX, UV, COLOR and VIEW mean nothing.

render_mode cull_disabled;

// What a cloud shows in one pixel.
struct MotePoint {
	// Linear, after paint, tint and grading.
	vec3 color;
	// In global space.
	vec3 position;
	vec3 normal;
	// In view space, with the direction to the eye.
	vec3 view_position;
	vec3 view_normal;
	vec3 view;
	// The cloud's emission, and the light of a dissolve's rim.
	vec3 emission;
	float opacity;
	// How much light a shadow takes from a cloud with baked light. Negative for any other.
	float shadow_darkness;
	// 1 if the scene's lights should light it, and otherwise 0.
	float lit;
	// As the depth buffer holds it, and 0 where the cloud shows nothing.
	float depth;
};

// Mote sets these.
group_uniforms mote_internal;
// Three texels: the bounds, the camera's place, and one eye's size with whether there are tags.
uniform highp sampler2D mote_header : filter_nearest, repeat_disable;
// The sRGB colour as a whole number, and the depth.
uniform highp sampler2D mote_surfaces : filter_nearest, repeat_disable;
// The normal, and the number of the tag.
uniform highp sampler2D mote_normals : filter_nearest, repeat_disable;
// A column for each tag: emission with opacity, and then whether it is lit with a shadow's darkness.
uniform highp sampler2D mote_tags : filter_nearest, repeat_disable;
group_uniforms;

varying flat float mote_has_tags;

void vertex() {
	vec4 bounds = texelFetch(mote_header, ivec2(0, 0), 0);
	vec3 camera = texelFetch(mote_header, ivec2(1, 0), 0).xyz;
	vec3 picture = texelFetch(mote_header, ivec2(2, 0), 0).xyz;
	// Reflection probes see this quad too, and must not take another camera's picture.
	bool is_ours = distance(camera, INV_VIEW_MATRIX[3].xyz) <= 1e-5 * (1.0 + length(camera));
	vec2 corner = is_ours ? mix(bounds.xy, bounds.zw, UV) : vec2(0.0);
	POSITION = vec4(corner / max(picture.xy, vec2(1.0)) * 2.0 - 1.0, 0.5, 1.0);
	mote_has_tags = picture.z;
}

// A polynomial that is within a twentieth of an 8-bit step of sRGB's curve, and cheaper than its power.
vec3 mote_unpack_color(float whole) {
	uint word = uint(whole);
	vec3 color = vec3(uvec3(word, word >> 8u, word >> 16u) & uvec3(255u)) / 255.0;
	vec3 curve = 0.001063 + color * (0.028084 + color * (0.561951 + color * (0.523851 - color * 0.115383)));
	return mix(curve, color / 12.92, lessThan(color, vec3(0.04045)));
}

ivec2 mote_texel(vec2 fragment_place, vec2 viewport_size, int eye) {
	// The middle of a coarse fragment may lie past the edge.
	ivec2 texel = min(ivec2(fragment_place), ivec2(viewport_size) - 1);
	return ivec2(texel.x + eye * int(viewport_size.x), texel.y);
}

MotePoint mote_read(ivec2 texel, bool has_tags, vec2 screen_uv, mat4 inverse_projection, mat4 inverse_view, vec3 eye) {
	MotePoint point;
	vec2 surface = texelFetch(mote_surfaces, texel, 0).xy;
	point.color = mote_unpack_color(surface.x);
	point.depth = surface.y;
	vec4 place = inverse_projection * vec4(screen_uv * 2.0 - 1.0, surface.y, 1.0);
	point.view_position = place.xyz / place.w;
	point.position = (inverse_view * vec4(point.view_position, 1.0)).xyz;
	point.view = normalize(eye - point.view_position);
	vec4 normal = texelFetch(mote_normals, texel, 0);
	point.view_normal = normalize(normal.xyz * 2.0 - 1.0);
	point.normal = normalize((inverse_view * vec4(point.view_normal, 0.0)).xyz);
	point.emission = vec3(0.0);
	point.opacity = 1.0;
	point.shadow_darkness = -1.0;
	point.lit = normal.w;
	if (has_tags) {
		// Read again, so that a shader which needs no normal reads none while there are no tags.
		int tag = int(texelFetch(mote_normals, texel, 0).w * 255.0 + 0.5);
		vec4 light = texelFetch(mote_tags, ivec2(tag, 0), 0);
		vec2 shading = texelFetch(mote_tags, ivec2(tag, 1), 0).xy;
		point.emission = light.rgb;
		point.opacity = light.a;
		point.lit = shading.x;
		point.shadow_darkness = shading.y;
	}
	return point;
}

// Declares `name` as a MotePoint, and gives the fragment the point's depth and place.
#define MOTE_POINT(name) \
	MotePoint name = mote_read(mote_texel(FRAGCOORD.xy, VIEWPORT_SIZE, VIEW_INDEX), mote_has_tags > 0.5, SCREEN_UV, INV_PROJECTION_MATRIX, INV_VIEW_MATRIX, EYE_OFFSET); \
	if (name.depth <= 0.0) { discard; } \
	DEPTH = name.depth; \
	LIGHT_VERTEX = name.view_position

// The same, and makes the fragment a rough surface with the point's colour, normal and emission.
#define MOTE_FRAGMENT(name) \
	MOTE_POINT(name); \
	ALBEDO = name.color; \
	EMISSION = name.emission; \
	NORMAL = name.view_normal; \
	ROUGHNESS = 1.0
