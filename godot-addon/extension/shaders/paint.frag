// Blends the picture straight into a view's colour. An empty pixel has depth 0, which fails the test.
// OCCLUDED is defined if `occlude.frag` has written the depth. Otherwise this writes it.

layout(location = 0) out vec4 painted;

void main() {
	ivec2 pixel = ivec2(gl_FragCoord.xy);
	uint word = color_at(pixel);
	vec4 color = unpackUnorm4x8(word);
	float depth = depth_at(pixel);
#ifdef OCCLUDED
	color.a = opacity_of(word);
	// A little nearer, to pass the test however each shader and a 24-bit depth buffer round.
	depth = min(depth * 1.00001 + 1.2e-7, 1.0);
#endif
	painted = vec4(to_linear(color.rgb), color.a);
	gl_FragDepth = color.a > 0.0 ? depth : 0.0;
}
