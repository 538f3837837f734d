// What every pass over one eye of a view is told.

layout(push_constant, std430) uniform Call {
	// The pixels that the pass covers: the lowest, and one past the highest.
	ivec4 bounds;
	// The pixels of the picture that were drawn. The rest hold anything.
	ivec4 drawn;
	ivec2 size;
	int eye;
	int eyes;
	// For each pixel of the depth buffer.
	int samples;
	// From 0 to 1, and another each frame. Negative where nothing would average a dither away.
	float dither;
	// The pixels across one texel of the shading rates; 0 if there are none, and -1 if they are unknown.
	int rate_tile;
	// The pass writes or reads the normals, which also hold the tags.
	bool needs_normals;
	// For motion, from clip space to that of the frame before. Otherwise the inverse projection, transposed.
	mat4 matrix;
} call;

// The eyes lie side by side.
ivec2 on_canvas(ivec2 pixel) {
	return ivec2(pixel.x + call.eye * call.size.x, pixel.y);
}

vec2 in_clip_space(ivec2 pixel) {
	return (vec2(pixel) + 0.5) / vec2(call.size) * 2.0 - 1.0;
}
