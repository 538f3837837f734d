// Makes each vertex of a sprite from its point's texel. Before this text, the host declares:
//
//   uniform vec4 mote_node[7], mote_cloud[28] and mote_effects[11];
//   vec4 mote_point_texel(ivec2 at)      a texel of the draw's sheet, at full precision
//   vec3 mote_palette_texel(int step)    a texel of the first row of the cloud's palette
//   MOTE_CASTER                          defined if it draws shadow casters

// Where packed positions start, and the draw's first point.
#define MOTE_LOW mote_node[0]
// The step of packed positions, and one past the draw's last point.
#define MOTE_STEP mote_node[1]
// The node's origin in its cloud's local space, and the gap in pixels that the view's detail leaves.
#define MOTE_ORIGIN mote_node[2]
// Then the finest gaps of the eight octants in two rows, and the coarsest in two more.
#define MOTE_FINEST 3
#define MOTE_COARSEST 5
// A sprite's radius for a unit of own radius and for a unit of gap; local units to one of the
// scan's; and the largest radius in pixels.
#define MOTE_SIZES mote_cloud[0]
// The source of colour; whether points are culled by normal; the clips' number, and their kinds.
#define MOTE_LOOK mote_cloud[1]
// A plane that gives a height's share of the palette.
#define MOTE_HEIGHT_SHARE mote_cloud[2]
// The factor and the offset that give an intensity's share, and whether sprites are round.
#define MOTE_SHAPE mote_cloud[3]
#define MOTE_FIRST_CLIP 4

#define MOTE_HIDDEN 0x1000000u
#define MOTE_PAINTED 0x2000000u
#define MOTE_SELECTED 0x4000000u
#define MOTE_BY_INTENSITY 1
#define MOTE_BY_HEIGHT 2
#define MOTE_BY_CLASS 3
#define MOTE_BY_NORMAL 4
// Level of detail leaves a slanted surface fewer points, down to what this cosine needs.
#define MOTE_MOST_THINNED 0.35
// A sprite that is thinner than twice this many pixels could fall between them.
#define MOTE_LEAST_RADIUS 0.5

// How the host sees a node. Its view space has the eye at the origin, looking along -z.
struct MoteCamera {
	// From the node's space to view space.
	vec3 x_axis;
	vec3 y_axis;
	vec3 z_axis;
	vec3 origin;
	// 1 in perspective, and 0 in an orthographic view.
	float perspective;
	// A pixel's size at a depth of 1.
	float pixel;
};

struct MoteSprite {
	// In view space. All the vertices of a point that is not drawn are in one place.
	vec3 position;
	// In view space, on the side of the eye.
	vec3 normal;
	// From -1 to 1 across the sprite.
	vec2 corner;
	// The point, in its cloud's local space.
	vec3 place;
	// The share of a dissolve's rim light that it gives off.
	float heat;
	uint look;
};

vec3 mote_to_view(MoteCamera camera, vec3 direction) {
	return camera.x_axis * direction.x + camera.y_axis * direction.y + camera.z_axis * direction.z;
}

// Normals need the inverse of the transpose. This is that, at any length.
vec3 mote_normal_to_view(MoteCamera camera, vec3 normal) {
	vec3 across = cross(camera.y_axis, camera.z_axis);
	vec3 turned = across * normal.x + cross(camera.z_axis, camera.x_axis) * normal.y + cross(camera.x_axis, camera.y_axis) * normal.z;
	return turned / dot(across, camera.x_axis);
}

// From an octahedral map, at any length.
vec3 mote_decode_normal(uvec2 cell) {
	vec2 square = (vec2(cell) - 128.0) / 127.0;
	float z = 1.0 - abs(square.x) - abs(square.y);
	return vec3(square + (step(vec2(0.0), square) * 2.0 - 1.0) * min(z, 0.0), z);
}

float mote_gap_in_octant(int row, vec3 place) {
	vec4 gaps = place.z < 0.0 ? mote_node[row] : mote_node[row + 1];
	vec2 pair = place.y < 0.0 ? gaps.xy : gaps.zw;
	return place.x < 0.0 ? pair.x : pair.y;
}

bool mote_escapes_clips(vec3 place) {
	bool is_kept = true;
	vec4 whole = vec4(place, 1.0);
	for (int index = 0; index < int(MOTE_LOOK.z); index++) {
		int row = MOTE_FIRST_CLIP + 3 * index;
		vec3 local = vec3(dot(mote_cloud[row], whole), dot(mote_cloud[row + 1], whole), dot(mote_cloud[row + 2], whole));
		bool is_inside = max(abs(local.x), max(abs(local.y), abs(local.z))) <= 1.0;
		// It keeps the inside of a box, the outside, or what lies below a plane.
		int kind = (int(MOTE_LOOK.w) >> (2 * index)) & 3;
		is_kept = is_kept && (kind == 2 ? local.y <= 0.0 : is_inside == (kind == 0));
	}
	return is_kept;
}

// The vertex that has this number within its draw.
MoteSprite mote_sprite(uint vertex, MoteCamera camera) {
	MoteSprite sprite;
#ifdef MOTE_CASTER
	uint index = uint(MOTE_LOW.w) + vertex / 3u;
	uint corner = vertex % 3u;
	sprite.corner = corner == 0u ? vec2(1.6, 0.0) : vec2(-0.8, corner == 1u ? 1.386 : -1.386);
#else
	uint index = uint(MOTE_LOW.w) + (vertex >> 2u);
	sprite.corner = vec2(uvec2(vertex, vertex >> 1u) & uvec2(1u)) * 2.0 - 1.0;
#endif
	uint last = uint(MOTE_STEP.w) - 1u;
	uint texel = min(index, last);
	uvec4 words = floatBitsToUint(mote_point_texel(ivec2(int(texel & 511u), int(texel >> 9u))));
	uvec3 bytes = (words.xyz >> uvec3(21u)) & uvec3(255u);
	vec3 in_node = MOTE_LOW.xyz + vec3(words.xyz & uvec3(0x1fffffu)) * MOTE_STEP.xyz;
	sprite.place = MOTE_ORIGIN.xyz + in_node;
	sprite.look = words.w;

	bool has_normal = bytes.x + bytes.y != 0u;
	vec3 own_normal = normalize(mote_decode_normal(bytes.xy));
	// Sprites line up with the node's axes, so they do not turn as the camera moves.
	vec3 edge = abs(own_normal.y) < 0.7 ? camera.y_axis : camera.x_axis;
	vec3 moved = in_node + mote_displacement(sprite.place, words.x * 73u + words.y * 9277u + words.z * 26699u, own_normal);
	vec3 center = camera.origin + mote_to_view(camera, moved);
	vec3 sight = camera.perspective > 0.5 ? normalize(center) : vec3(0.0, 0.0, -1.0);
	vec3 normal = has_normal ? normalize(mote_normal_to_view(camera, own_normal)) : -sight;
	edge = has_normal ? edge : vec3(0.0, 1.0, 0.0);
	bool faces_away = dot(normal, sight) > 0.0;
	sprite.normal = faces_away ? -normal : normal;
	float facing = abs(dot(normal, sight));

	float scale = sqrt(max(dot(camera.x_axis, camera.x_axis), max(dot(camera.y_axis, camera.y_axis), dot(camera.z_axis, camera.z_axis))));
	float to_view = MOTE_SIZES.z * scale;
	float own_radius = exp2(float(bytes.z) * 0.25 - 36.0) * to_view;
	float gap = mote_gap_in_octant(MOTE_FINEST, in_node) * to_view;
#ifdef MOTE_CASTER
	float pixel = 0.0;
	float radius = max(own_radius * MOTE_SIZES.x, gap * MOTE_SIZES.y);
	// Far enough from the light that a surface does not shade itself.
	float setback = 4.0 * radius;
	normal = sprite.normal;
#else
	float pixel = camera.pixel * mix(1.0, max(-center.z, 1e-6), camera.perspective);
	float wanted_gap = MOTE_ORIGIN.w * pixel * inversesqrt(max(facing, MOTE_MOST_THINNED));
	gap = max(gap, min(wanted_gap, mote_gap_in_octant(MOTE_COARSEST, in_node) * to_view));
	float radius = max(own_radius * MOTE_SIZES.x, gap * MOTE_SIZES.y);
	radius = clamp(radius, MOTE_LEAST_RADIUS * pixel, MOTE_SIZES.w * pixel);
	// Where sprites overlap, the smaller and so sharper one wins.
	float setback = radius;
	// One that is seen on edge turns towards the eye, until it is a pixel wide.
	float least_facing = MOTE_LEAST_RADIUS * pixel / radius;
	normal = normalize(sprite.normal - sight * max(least_facing - facing, 0.0));
#endif

	sprite.heat = mote_heat(sprite.place, radius / scale, pixel / scale);
	bool is_drawn = index <= last && (words.w & MOTE_HIDDEN) == 0u && sprite.heat >= 0.0;
	is_drawn = is_drawn && !(faces_away && MOTE_LOOK.y > 0.5) && mote_escapes_clips(sprite.place);
	vec3 across = normalize(cross(edge, normal) + vec3(1e-12, 0.0, 0.0));
	vec3 offset = across * sprite.corner.x + cross(normal, across) * sprite.corner.y;
	sprite.position = center + sight * setback + offset * (is_drawn ? radius : 0.0);
	return sprite;
}

vec3 mote_to_linear(vec3 srgb) {
	return mix(srgb / 12.92, pow((abs(srgb) + 0.055) / 1.055, vec3(2.4)), step(vec3(0.04045), srgb));
}

vec3 mote_to_srgb(vec3 color) {
	return mix(color * 12.92, 1.055 * pow(abs(color), vec3(1.0 / 2.4)) - 0.055, step(vec3(0.0031308), color));
}

// The sprite's linear colour, graded and tinted. It takes the sprite's normal in the world.
vec3 mote_sprite_color(MoteSprite sprite, vec3 world_normal) {
	vec3 color = vec3(uvec3(sprite.look, sprite.look >> 8u, sprite.look >> 16u) & uvec3(255u)) / 255.0;
	int source = (sprite.look & MOTE_PAINTED) == 0u ? int(MOTE_LOOK.x) : 0;
	float value = float(sprite.look & 0xffffu);
	if (source == MOTE_BY_NORMAL) {
		color = world_normal * 0.5 + 0.5;
	} else if (source == MOTE_BY_CLASS) {
		color = mote_palette_texel(int(sprite.look & 255u));
	} else if (source != 0) {
		float share = source == MOTE_BY_HEIGHT ? dot(MOTE_HEIGHT_SHARE, vec4(sprite.place, 1.0)) : value * MOTE_SHAPE.x + MOTE_SHAPE.y;
		color = mote_palette_texel(int(clamp(share, 0.0, 1.0) * 255.0 + 0.5));
	}
	if ((sprite.look & MOTE_SELECTED) != 0u) {
		// Halfway to orange.
		color = color * 0.5 + vec3(128.0, 72.0, 0.0) / 255.0;
	}
	return mote_graded(mote_to_linear(color));
}

// The linear light that the sprite gives off.
vec3 mote_sprite_glow(MoteSprite sprite) {
	return MOTE_EMISSION.rgb + MOTE_RIM.rgb * max(sprite.heat, 0.0);
}

// For a fragment shader: cuts a round sprite from its quad, and leaves out the share of the pixels
// that the cloud's opacity does. All sprites leave out the same ones, so overlap makes no difference.
bool mote_keeps_fragment(vec2 corner, vec2 pixel) {
	uvec2 at = uvec2(pixel);
	uint mixed = at.x ^ at.y;
	// The pixel's rank in a Bayer matrix of 8 by 8.
	uint rank = (mixed & 1u) * 32u + (at.y & 1u) * 16u + (mixed & 2u) * 4u + (at.y & 2u) * 2u + (mixed & 4u) / 2u + (at.y & 4u) / 4u;
	return dot(corner, corner) * MOTE_SHAPE.z <= 1.0 && (float(rank) + 0.5) / 64.0 < MOTE_RIM.w;
}
