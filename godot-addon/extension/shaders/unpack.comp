// Copies a view's picture to the canvas, the one texture that the scene's material reads.
//
// Row 0 holds the bounds, the camera's place and one eye's size. Below it the eyes lie side by side.
// A pixel is its sRGB colour as a whole number, its depth as Godot stores it (0 where there is no
// point), its normal as a whole number, and 1 if it is lit.

layout(local_size_x = 16, local_size_y = 8) in;

layout(set = 0, binding = 0, rgba32f) restrict writeonly uniform image2D canvas;

layout(push_constant, std430) uniform Call {
	uvec4 bounds;
	uvec2 size;
	uint eyes;
	uint padding;
	vec4 camera;
	// For each eye, the rows for z and w of the inverse projection.
	vec4 rows[4];
} call;

#ifdef FROM_IMAGE
// Three rows hold the words of one row of the picture.
layout(set = 0, binding = 1) uniform usampler2D picture;

uint word_at(uint row, uint index) {
	uint width = call.eyes * call.size.x;
	uint part = uint(index >= width) + uint(index >= 2u * width);
	return texelFetch(picture, ivec2(index - part * width, 3u * row + part), 0).x;
}
#else
layout(set = 0, binding = 1, std430) restrict readonly buffer Picture { uint words[]; } picture;

uint word_at(uint row, uint index) {
	return picture.words[3u * row * call.eyes * call.size.x + index];
}
#endif

const uint FACING_THE_CAMERA = 0xff8080u;

void main() {
	if (gl_GlobalInvocationID == uvec3(0)) {
		imageStore(canvas, ivec2(0, 0), vec4(call.bounds));
		imageStore(canvas, ivec2(1, 0), call.camera);
		imageStore(canvas, ivec2(2, 0), vec4(call.size, 0.0, 0.0));
	}
	uvec2 pixel = call.bounds.xy + gl_GlobalInvocationID.xy;
	if (any(greaterThanEqual(pixel, call.bounds.zw))) {
		return;
	}
	uint eye = gl_GlobalInvocationID.z;
	uint index = 3u * (eye * call.size.x + pixel.x);
	uint color = word_at(pixel.y, index);
	vec4 texel = vec4(0.0);
	if (color > 0xffffffu) {
		float distance = uintBitsToFloat(word_at(pixel.y, index + 1u));
		uint normal = word_at(pixel.y, index + 2u);
		vec4 row = eye == 0u ? call.rows[0] + distance * call.rows[1] : call.rows[2] + distance * call.rows[3];
		vec2 place = (vec2(pixel) + 0.5) / vec2(call.size) * 2.0 - 1.0;
		float depth = clamp(-(dot(row.xy, place) + row.w) / row.z, 1e-9, 1.0);
		texel = vec4(color & 0xffffffu, depth, normal == 0u ? FACING_THE_CAMERA : normal & 0xffffffu, normal > 0xffffffu);
	}
	imageStore(canvas, ivec2(pixel.x + eye * call.size.x, pixel.y + 1u), texel);
}
