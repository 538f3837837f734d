// One node's points as a mesh. CASTER is defined for shadows, and LIT for lit points.

// The gap between points in each octant of the node, in the mesh's units.
uniform vec4 low_spacings;
uniform vec4 high_spacings;
// The alpha of a vertex's colour is its octant.
float spacing_of(float alpha) {
	int octant = int(alpha * 7.0 + 0.5);
	vec4 spacings = octant < 4 ? low_spacings : high_spacings;
	return dot(spacings, vec4(equal(ivec4(octant & 3), ivec4(0, 1, 2, 3))));
}

#ifdef CASTER

void vertex() {
	float spacing = spacing_of(COLOR.a) * length(MODEL_MATRIX[0].xyz);
	vec3 place = (MODELVIEW_MATRIX * vec4(VERTEX, 1.0)).xyz;
	vec3 away = PROJECTION_MATRIX[2][3] == 0.0 ? vec3(0.0, 0.0, -1.0) : normalize(place);
	float angle = float(VERTEX_ID % 3) * TAU / 3.0;
	// A triangle that faces the light, set back so that a surface does not shade itself.
	VERTEX = place + spacing * (vec3(cos(angle), sin(angle), 0.0) * 1.6 + away * 4.0);
}

#else

uniform float largest_pixels;
uniform bool is_round;
uniform bool has_normals;

void vertex() {
	float spacing = spacing_of(COLOR.a) * length(MODEL_MATRIX[0].xyz);
	VERTEX = (MODELVIEW_MATRIX * vec4(VERTEX, 1.0)).xyz;
	// Without normals, a point is taken to face between the camera and the sky.
	vec3 normal = has_normals ? mat3(MODELVIEW_MATRIX) * NORMAL : VIEW_MATRIX[1].xyz * 0.9 - normalize(VERTEX);
	NORMAL = normalize(dot(normal, VERTEX) > 0.0 ? -normal : normal);
	float pixels_per_unit = abs(PROJECTION_MATRIX[1][1]) * VIEWPORT_SIZE.y * 0.5 / (PROJECTION_MATRIX * vec4(VERTEX, 1.0)).w;
	POINT_SIZE = clamp(2.0 * spacing * pixels_per_unit, 1.0, largest_pixels);
}

void fragment() {
	if (is_round && distance(POINT_COORD, vec2(0.5)) > 0.55) {
		discard;
	}
	// The Compatibility renderer takes sRGB here.
	ALBEDO = COLOR.rgb;
#ifdef LIT
	ROUGHNESS = 1.0;
	SPECULAR = 0.0;
#endif
}

#endif
