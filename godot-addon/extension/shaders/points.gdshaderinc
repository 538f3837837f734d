// One node's points as a mesh. CASTER is defined for shadows, and LIT for lit points.

// The gap that level of detail leaves in each octant of the node, in the mesh's units.
uniform vec4 low_spacings;
uniform vec4 high_spacings;
// The gap that the node's largest point closes.
uniform float largest_own_gap;

// The alpha of a vertex's colour is a byte. Its top bit is set if the point has a normal. The rest
// says how much smaller the point is than the largest, in quarters of a halving.
const int HAS_NORMAL = 128;

int code_of(float alpha) {
	return int(alpha * 255.0 + 0.5);
}

// The gap that a point must close.
float spacing_of(vec3 place, float alpha) {
	vec4 spacings = place.z < 0.0 ? low_spacings : high_spacings;
	vec2 pair = place.y < 0.0 ? spacings.xy : spacings.zw;
	float own = largest_own_gap * exp2(-0.25 * float(code_of(alpha) % HAS_NORMAL));
	return max(place.x < 0.0 ? pair.x : pair.y, own);
}

#ifdef CASTER

void vertex() {
	float spacing = spacing_of(VERTEX, COLOR.a) * length(MODEL_MATRIX[0].xyz);
	vec3 place = (MODELVIEW_MATRIX * vec4(VERTEX, 1.0)).xyz;
	vec3 away = PROJECTION_MATRIX[2][3] == 0.0 ? vec3(0.0, 0.0, -1.0) : normalize(place);
	float angle = float(VERTEX_ID % 3) * TAU / 3.0;
	// The triangle lies in its surface, or a low light would find it standing out. With no surface it faces the light.
	vec3 normal = code_of(COLOR.a) >= HAS_NORMAL ? normalize(mat3(MODELVIEW_MATRIX) * NORMAL) : vec3(0.0, 0.0, 1.0);
	vec3 across = normalize(cross(abs(normal.y) < 0.9 ? vec3(0.0, 1.0, 0.0) : vec3(1.0, 0.0, 0.0), normal));
	vec3 corner = cos(angle) * across + sin(angle) * cross(normal, across);
	// Set back, so that a surface does not shade itself.
	VERTEX = place + spacing * (corner * 1.6 + away * 4.0);
}

#else

uniform float largest_pixels;
uniform bool is_round;

void vertex() {
	float spacing = spacing_of(VERTEX, COLOR.a) * length(MODEL_MATRIX[0].xyz);
	VERTEX = (MODELVIEW_MATRIX * vec4(VERTEX, 1.0)).xyz;
	// Without a normal, a point is taken to face between the camera and the sky.
	vec3 normal = code_of(COLOR.a) >= HAS_NORMAL ? mat3(MODELVIEW_MATRIX) * NORMAL : VIEW_MATRIX[1].xyz * 0.9 - normalize(VERTEX);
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
