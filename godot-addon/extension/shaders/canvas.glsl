// Puts a pixel of the picture on the canvas, which the scene's material reads.

// The sRGB colour as a whole number, and the depth as Godot stores it: 0 where nothing shows.
layout(set = 0, binding = 1, rg32f) restrict writeonly uniform image2D surfaces;
// The normal, and the pixel's last byte: 0 if it is unlit, 255 if it is lit, or the number of its tag.
layout(set = 0, binding = 2, rgba8) restrict writeonly uniform image2D normals;
// Godot's shading rates: the logarithms of a fragment's width and height, in two bits each.
layout(set = 0, binding = 3) uniform usampler2D rates;

const uint FACING_THE_CAMERA = 0xff8080u;
const int WIDEST_FRAGMENT = 4;
// The least coverage that fills a single sample. It is below a half, so that a lone point shows.
const float COVERED = 0.4;

// Under variable-rate shading, one fragment of the material gives one depth for a block of pixels,
// and each is drawn only if that equals its own. So they all take the depth of one of them. A GPU
// may choose smaller fragments than it is asked for, which lie within the same blocks.
ivec2 leader_of(ivec2 pixel) {
	int side = WIDEST_FRAGMENT;
	if (call.rate_tile > 0) {
		uint rate = texelFetch(rates, pixel / call.rate_tile, 0).x;
		side = min(1 << max(rate >> 2u, rate & 3u), side);
	}
	return min((pixel & -side) + side / 2, call.size - 1);
}

uint color_if_drawn(ivec2 pixel) {
	bool is_drawn = all(greaterThanEqual(pixel, call.drawn.xy)) && all(lessThan(pixel, call.drawn.zw));
	return is_drawn ? color_at(pixel) : 0u;
}

// How many of a pixel's samples its coverage fills.
int samples_covered(ivec2 pixel, uint color) {
	float rounding = call.samples > 1 ? 0.5 : 1.0 - COVERED;
	if (call.dither >= 0.0) {
		// Jimenez's interleaved gradient noise.
		float noise = fract(52.9829189 * fract(dot(vec2(pixel), vec2(0.06711056, 0.00583715))));
		rounding = 0.002 + 0.996 * fract(noise + call.dither);
	}
	return int(float(color >> 24u) / 255.0 * float(call.samples) + rounding);
}

struct Shown {
	// The pixel of the picture that gives the colour and the normal.
	ivec2 source;
	uint color;
	int samples;
	float depth;
};

Shown shown_at(ivec2 pixel) {
	Shown shown = Shown(pixel, color_if_drawn(pixel), 0, 0.0);
	ivec2 leader = pixel;
	uint leading_color = shown.color;
	if (call.rate_tile != 0) {
		leader = leader_of(pixel);
		leading_color = color_if_drawn(leader);
		if (shown.color <= 0xffffffu) {
			shown.source = leader;
			shown.color = leading_color;
		}
	}
	shown.samples = samples_covered(leader, leading_color);
	shown.depth = shown.samples > 0 ? depth_at(leader) : 0.0;
	return shown;
}

void store(ivec2 pixel, Shown shown) {
	imageStore(surfaces, on_canvas(pixel), vec4(shown.color & 0xffffffu, shown.depth, 0.0, 0.0));
	if (call.needs_normals && shown.samples > 0) {
		uint normal = normal_at(shown.source);
		imageStore(normals, on_canvas(pixel), unpackUnorm4x8(normal == 0u ? FACING_THE_CAMERA : normal));
	}
}
