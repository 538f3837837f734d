// Adds the points to the normals that screen-space effects read. RESOLVED is defined under MSAA,
// where those effects also read a depth image of their own.

layout(local_size_x = 16, local_size_y = 8) in;

layout(set = 0, binding = 0) uniform sampler2D surfaces;
layout(set = 0, binding = 1) uniform sampler2D normals;
layout(set = 0, binding = 2, rgba8) restrict writeonly uniform image2D scene_normals;
#ifdef RESOLVED
layout(set = 0, binding = 3, r32f) restrict uniform image2D depths;
#define DEPTH_AT(pixel) imageLoad(depths, pixel).x
#else
layout(set = 0, binding = 3) uniform sampler2D depths;
#define DEPTH_AT(pixel) texelFetch(depths, pixel, 0).x
#endif

// Godot's code for a wholly rough surface that is not baked.
const float ROUGH = 128.0 / 255.0;

void main() {
	ivec2 pixel = call.bounds.xy + ivec2(gl_GlobalInvocationID.xy);
	if (any(greaterThanEqual(pixel, call.bounds.zw))) {
		return;
	}
	float depth = texelFetch(surfaces, on_canvas(pixel), 0).y;
	// The margin is one step of a 24-bit depth buffer.
	if (depth > 0.0 && depth + 6e-8 >= DEPTH_AT(pixel)) {
		imageStore(scene_normals, pixel, vec4(texelFetch(normals, on_canvas(pixel), 0).xyz, ROUGH));
#ifdef RESOLVED
		imageStore(depths, pixel, vec4(depth));
#endif
	}
}
