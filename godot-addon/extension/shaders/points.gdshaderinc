// One draw of sprites or of shadow casters. The core's `sprite.glsl` makes the vertices.
// These may be defined: MOTE_CASTER; LIT, and with it BAKED; and DISCARDS.

uniform vec4 mote_node[7];
uniform vec4 mote_cloud[28];
uniform vec4 mote_effects[11];
uniform highp sampler2D sheet : filter_nearest, repeat_disable;
uniform highp sampler2D palette : filter_nearest, repeat_disable;

vec4 mote_point_texel(ivec2 at) {
	return texelFetch(sheet, at, 0);
}

vec3 mote_palette_texel(int index) {
	return texelFetch(palette, ivec2(index, 0), 0).rgb;
}

// MOTE_CORE

#if CURRENT_RENDERER == RENDERER_COMPATIBILITY
#define AS_GODOT_TAKES(color) mote_to_srgb(color)
// `suns.rs` says what this is for.
uniform float sun_share = 0.0;
#define OWN_LIGHT (sun_share > 0.0 ? 1.0 - MOTE_DISSOLVE.w : 1.0)
#else
#define AS_GODOT_TAKES(color) (color)
#define OWN_LIGHT 1.0
#endif

#ifndef MOTE_CASTER
varying flat mediump vec3 sprite_albedo;
#endif
#ifdef LIT
varying flat mediump vec3 sprite_emission;
#endif
#ifdef DISCARDS
varying mediump vec2 sprite_corner;
#endif

void vertex() {
	MoteCamera camera;
	camera.x_axis = MODELVIEW_MATRIX[0].xyz;
	camera.y_axis = MODELVIEW_MATRIX[1].xyz;
	camera.z_axis = MODELVIEW_MATRIX[2].xyz;
	camera.origin = MODELVIEW_MATRIX[3].xyz;
	camera.perspective = PROJECTION_MATRIX[2][3] == 0.0 ? 0.0 : 1.0;
	camera.pixel = 2.0 / (abs(PROJECTION_MATRIX[1][1]) * VIEWPORT_SIZE.y);
	MoteSprite sprite = mote_sprite(uint(VERTEX_ID), camera);
	VERTEX = sprite.position;
#ifndef MOTE_CASTER
	vec3 color = mote_sprite_color(sprite, mat3(INV_VIEW_MATRIX) * sprite.normal);
	vec3 glow = mote_sprite_glow(sprite);
#ifdef BAKED
	glow += color * OWN_LIGHT;
#endif
#ifdef LIT
	NORMAL = sprite.normal;
	sprite_albedo = AS_GODOT_TAKES(color);
	sprite_emission = AS_GODOT_TAKES(glow);
#else
	sprite_albedo = AS_GODOT_TAKES(color + glow);
#endif
#endif
#ifdef DISCARDS
	sprite_corner = sprite.corner;
#endif
}

#ifndef MOTE_CASTER
void fragment() {
#ifdef DISCARDS
	if (!mote_keeps_fragment(sprite_corner, FRAGCOORD.xy)) {
		discard;
	}
#endif
	ALBEDO = sprite_albedo;
#ifdef LIT
	EMISSION = sprite_emission;
	ROUGHNESS = 1.0;
	SPECULAR = 0.0;
#endif
}
#endif

#ifdef BAKED
void light() {
	float darkness = MOTE_DISSOLVE.w;
	if (!LIGHT_IS_DIRECTIONAL) {
		DIFFUSE_LIGHT += max(dot(NORMAL, LIGHT), 0.0) * ATTENUATION * LIGHT_COLOR / PI;
	} else {
#if CURRENT_RENDERER == RENDERER_COMPATIBILITY
		// The sun's pass is added in sRGB.
		vec3 shaded = mote_to_srgb(ALBEDO * (1.0 - darkness));
		vec3 wanted = mote_to_srgb(ALBEDO * (1.0 - darkness * (1.0 - ATTENUATION)));
		DIFFUSE_LIGHT += mote_to_linear((wanted - shaded) * sun_share) / max(ALBEDO, vec3(1e-4));
#else
		DIFFUSE_LIGHT -= vec3(darkness * (1.0 - ATTENUATION));
#endif
	}
}
#endif
