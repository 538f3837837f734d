// Reads a view's picture. IMAGE_WIDTH is defined if it lies in the rows of an image.

#ifdef IMAGE_WIDTH
layout(set = 0, binding = 0, r32ui) restrict readonly uniform uimage2D picture;

uint word_at(uint index) {
	return imageLoad(picture, ivec2(index % IMAGE_WIDTH, index / IMAGE_WIDTH)).x;
}
#else
layout(set = 0, binding = 0, std430) restrict readonly buffer Picture { uint words[]; } picture;

uint word_at(uint index) {
	return picture.words[index];
}
#endif

uint first_word(ivec2 pixel) {
	return 3u * uint((pixel.y * call.eyes + call.eye) * call.size.x + pixel.x);
}

// sRGB, and then coverage.
uint color_at(ivec2 pixel) {
	return word_at(first_word(pixel));
}

// As Godot stores it, and above 0.
float depth_at(ivec2 pixel) {
	vec4 row = call.matrix[2] + uintBitsToFloat(word_at(first_word(pixel) + 1u)) * call.matrix[3];
	return clamp(-(dot(row.xy, in_clip_space(pixel)) + row.w) / row.z, 1e-9, 1.0);
}

uint normal_at(ivec2 pixel) {
	return word_at(first_word(pixel) + 2u);
}
