// Adds the points to Godot's depth pre-pass. An empty pixel has depth 0, which fails the test.

void main() {
	gl_FragDepth = texelFetch(canvas, ivec2(gl_FragCoord.xy) + call.offset, 0).y;
}
