// Covers the bounds with a strip of two triangles.

void main() {
	vec2 corner = mix(vec2(call.bounds.xy), vec2(call.bounds.zw), vec2(gl_VertexIndex & 1, gl_VertexIndex >> 1));
	gl_Position = vec4(corner / vec2(call.size) * 2.0 - 1.0, 0.5, 1.0);
}
