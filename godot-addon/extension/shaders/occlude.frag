// Adds the opaque pixels to Godot's depth pre-pass, for `paint.frag` to cover. The others get depth 0,
// which fails the test.

void main() {
	ivec2 pixel = ivec2(gl_FragCoord.xy);
	gl_FragDepth = opacity_of(color_at(pixel)) >= 1.0 ? depth_at(pixel) : 0.0;
}
