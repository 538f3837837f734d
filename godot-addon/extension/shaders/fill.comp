// Fills the canvas, for a renderer that has no depth pre-pass.

layout(local_size_x = 16, local_size_y = 8) in;

void main() {
	ivec2 pixel = call.bounds.xy + ivec2(gl_GlobalInvocationID.xy);
	if (all(lessThan(pixel, call.bounds.zw))) {
		store(pixel, shown_at(pixel));
	}
}
