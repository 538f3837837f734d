// Widens each point to a quad that faces the camera. WGSL has no geometry stage, so this one is GLSL.
// `cargo xtask generate` compiles it to `quad.geom.words`, so that building needs no shader compiler.
#version 450

layout(points) in;
layout(triangle_strip, max_vertices = 4) out;

layout(location = 0) in vec2 half_size[];
layout(location = 1) flat in uvec4 splat_in[];
layout(location = 0) out vec2 corner;
layout(location = 1) flat out uvec4 splat;

in gl_PerVertex { vec4 gl_Position; } gl_in[];
out gl_PerVertex { vec4 gl_Position; };

void main() {
    if (half_size[0].x == 0.0) {
        return;
    }
    for (int i = 0; i < 4; i++) {
        vec2 side = vec2(i & 1, i >> 1) * 2.0 - 1.0;
        gl_Position = gl_in[0].gl_Position + vec4(side * half_size[0], 0.0, 0.0);
        corner = side;
        splat = splat_in[0];
        EmitVertex();
    }
}
