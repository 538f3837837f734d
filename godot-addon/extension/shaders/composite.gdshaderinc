// Writes the canvas into the scene, for clouds with no material of their own. It follows the addon's
// `cloud.gdshaderinc`. LIT is defined if any cloud takes light, BAKED if any has baked light as well,
// and BLENDED for clouds that are seen through.

#ifdef BAKED
varying float shadow_darkness;
#endif

void fragment() {
	MOTE_POINT(point);
#ifdef LIT
	ALBEDO = point.color * point.lit;
	EMISSION = point.color * (1.0 - point.lit) + point.emission;
	NORMAL = point.view_normal;
	ROUGHNESS = 1.0;
	SPECULAR = 0.0;
#else
	ALBEDO = point.color + point.emission;
#endif
#ifdef BAKED
	// Such a scan gives off its own colour, which lights then add to or take from. Ambient light is in it already.
	shadow_darkness = point.shadow_darkness;
	if (point.shadow_darkness >= 0.0) {
		ALBEDO = point.color;
	}
	AO = point.lit;
#endif
#ifdef BLENDED
	ALPHA = point.opacity;
#endif
}

#ifdef BAKED
void light() {
	if (shadow_darkness >= 0.0 && LIGHT_IS_DIRECTIONAL) {
		DIFFUSE_LIGHT = max(DIFFUSE_LIGHT - shadow_darkness * (1.0 - ATTENUATION), vec3(-shadow_darkness));
	} else {
		DIFFUSE_LIGHT += max(dot(NORMAL, LIGHT), 0.0) * ATTENUATION * LIGHT_COLOR / PI;
	}
}
#endif
