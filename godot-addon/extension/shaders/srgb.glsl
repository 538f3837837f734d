// A polynomial that is within a twentieth of an 8-bit step of sRGB's curve, and cheaper than its power.
vec3 to_linear(vec3 color) {
	vec3 curve = 0.001063 + color * (0.028084 + color * (0.561951 + color * (0.523851 - color * 0.115383)));
	return mix(curve, color / 12.92, lessThan(color, vec3(0.04045)));
}
