// A cloud as a flickering hologram: lines that climb, and bright edges.

shader_type spatial;
render_mode unshaded, blend_add;

#include "cloud.gdshaderinc"

uniform vec3 glow : source_color = vec3(0.2, 0.8, 1.0);
uniform float lines_per_metre = 25.0;
uniform float climbing_speed = 0.1;

void fragment() {
	MOTE_FRAGMENT(point);
	float brightness = dot(point.color, vec3(0.2126, 0.7152, 0.0722));
	float edge = pow(1.0 - min(abs(dot(point.view_normal, point.view)), 1.0), 2.0);
	float line = 0.6 + 0.4 * sin((point.position.y - TIME * climbing_speed) * lines_per_metre * TAU);
	ALBEDO = glow * (0.15 + brightness + edge) + point.emission;
	ALPHA = line * point.opacity;
}
