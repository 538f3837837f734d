// Fills the canvas, and adds the points to Godot's depth pre-pass. The material then shades only the
// samples that got a depth here, so under MSAA an outline shows as much as it covers. It runs for
// each sample, since Godot takes `gl_SampleMask` for a colour output and refuses the pipeline.

void main() {
	ivec2 pixel = ivec2(gl_FragCoord.xy);
	Shown shown = shown_at(pixel);
	if (gl_SampleID == 0) {
		store(pixel, shown);
	}
	gl_FragDepth = gl_SampleID < shown.samples ? shown.depth : 0.0;
}
