// Gives the points the camera's motion and their cloud's, for temporal anti-aliasing and upscaling.
// The quad that draws them stands still on screen, and would smear.

layout(local_size_x = 16, local_size_y = 8) in;

layout(set = 0, binding = 0) uniform sampler2D surfaces;
layout(set = 0, binding = 1, rg16f) restrict writeonly uniform image2D motion;
layout(set = 0, binding = 2) uniform sampler2D depths;
layout(set = 0, binding = 3) uniform sampler2D normals;
// `src/gpu/tags.rs` describes it.
layout(set = 0, binding = 4) uniform sampler2D tags;

const int FIRST_MOTION_ROW = 2;

// From a place in clip space to where its cloud had it a frame ago.
mat4 motion_of(ivec2 pixel) {
	int tag = int(texelFetch(normals, on_canvas(pixel), 0).w * 255.0 + 0.5);
	mat4 matrix;
	for (int column = 0; column < 4; column++) {
		matrix[column] = texelFetch(tags, ivec2(tag, FIRST_MOTION_ROW + 4 * call.eye + column), 0);
	}
	return matrix;
}

void main() {
	ivec2 pixel = call.bounds.xy + ivec2(gl_GlobalInvocationID.xy);
	if (any(greaterThanEqual(pixel, call.bounds.zw))) {
		return;
	}
	float depth = texelFetch(surfaces, on_canvas(pixel), 0).y;
	// The margin is one step of a 24-bit depth buffer.
	if (depth > 0.0 && depth + 6e-8 >= texelFetch(depths, pixel, 0).x) {
		vec2 place = in_clip_space(pixel);
		vec4 earlier = vec4(place, depth, 1.0);
		if (call.needs_normals) {
			earlier = motion_of(pixel) * earlier;
		}
		earlier = call.matrix * earlier;
		imageStore(motion, pixel, vec4((earlier.xy / earlier.w - place) * 0.5, 0.0, 0.0));
	}
}
