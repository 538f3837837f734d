// Among other objects, only opaque pixels get a depth: any other would cut a dark fringe out of water
// or glass behind it. So coverage above a half is steepened, until three quarters are opaque.
float opacity_of(uint color) {
	float coverage = float(color >> 24u) / 255.0;
	return clamp(2.0 * coverage - 0.5, coverage, 1.0);
}
