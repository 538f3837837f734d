// What the passes over one eye of the canvas share.

layout(set = 0, binding = 0) uniform sampler2D canvas;

layout(push_constant, std430) uniform Call {
	ivec4 bounds;
	vec2 size;
	// Where the eye's first pixel lies in the canvas.
	ivec2 offset;
	// From clip space to that of the frame before.
	mat4 to_earlier;
} call;
