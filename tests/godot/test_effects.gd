extends "res://support/picture_case.gd"
## Each effect against what its definition says, natively under Forward+ and through the engine's
## compute API under Mobile. `test_sprite_effects.gd` does the same for sprites and Compatibility.
# run: --rendering-method forward_plus
# run: --rendering-method mobile

const GREY = ScanPanel.COLORS[3]
const ON_GREY = ScanPanel.MIDDLES[3]

var cloud
var camera
## Mobile keeps fewer bits of a colour.
var margin = 0.02 if label == "forward_plus" else 0.04


func run():
	label += "-effects"
	root.size = Vector2i(128, 96)
	camera = add_camera(Vector3(0, 0, 3))
	Mote.refine = false
	var parts = [grading, emission, dissolving, motion, ramps, opacity, baked_light]
	parts += [own_shaders, example_shaders, animating, pieces]
	var is_forward = label.begins_with("forward_plus")
	await run_parts(parts, Mote.EXECUTOR_NATIVE if is_forward else Mote.EXECUTOR_ENGINE)
	return true


## Gives each part a new cloud, and an otherwise empty scene.
func run_parts(parts, executor):
	Mote.executor = executor
	for part in parts:
		cloud = add_cloud(ScanPanel.file())
		await run_part(part)
		for child in root.get_children():
			if child != camera:
				child.free()


func look_at_grey(title):
	return color_at(await take(title), camera, ON_GREY)


func scaled(color, factor):
	return (color.srgb_to_linear() * factor).linear_to_srgb()


func covered(image):
	return compare(image, image).both


func grading():
	cloud.tint = Color(1.0, 0.5, 0.0)
	var tinted = scaled(GREY, cloud.tint.srgb_to_linear())
	check_near(await look_at_grey("tint"), tinted, margin, "tint")
	cloud.tint = Color.WHITE
	cloud.exposure = 1.0
	check_near(await look_at_grey("exposure"), scaled(GREY, 2.0), margin, "exposure")
	cloud.exposure = 0.0
	cloud.saturation = 0.0
	var red = color_at(await take("saturation"), camera, ScanPanel.MIDDLES[0])
	var luminance = ScanPanel.COLORS[0].srgb_to_linear().get_luminance()
	check_near(red, scaled(Color.WHITE, luminance), margin, "saturation")
	cloud.contrast = 0.0
	red = color_at(await take("contrast"), camera, ScanPanel.MIDDLES[0])
	check_near(red, scaled(Color.WHITE, 0.18), margin, "contrast")
	return true


func emission():
	cloud.emission = Color.RED
	cloud.emission_energy = 0.5
	var brighter = (GREY.srgb_to_linear() + Color(0.5, 0, 0)).linear_to_srgb()
	check_near(await look_at_grey("emission"), brighter, margin, "emission adds to the colour")
	cloud.lit = true
	var alone = scaled(Color.RED, 0.5)
	check_near(await look_at_grey("emission in the dark"), alone, margin, "and needs no light")
	return true


func dissolving():
	var whole = covered(await take("whole"))
	for amount in [0.3, 0.7, 1.0]:
		cloud.dissolve = amount
		var left = covered(await take("dissolve %s" % amount)) / float(whole)
		check_near(left, 1.0 - amount, 0.0 if amount == 1.0 else 0.12, "the share left")
	cloud.dissolve = 0.5
	cloud.dissolve_spreads = true
	cloud.dissolve_origin = Vector3(-1, -0.5, 0)
	cloud.dissolve_rim_color = Color.RED
	cloud.dissolve_rim_width = 0.4
	var image = await take("spreading")
	# The farthest corner is 2.5 m away, and the rim starts its width before the origin.
	var beyond_edge = func(gap): return color_at(image, camera, Vector3(0.05 + gap, -0.5, 0))
	check_near(beyond_edge.call(-0.3), Color.BLACK, 0.0, "near the origin it has gone")
	check(beyond_edge.call(0.17).r > 0.9, "the rim glows")
	check_near(beyond_edge.call(0.7), GREY, margin, "and the rest is as it was")
	return true


func motion():
	cloud.position.x = -4.0
	check_equal(covered(await take("aside")), 0, "the pixels of a cloud that is out of view")
	cloud.sway = Vector3(5, 0, 0)
	cloud.sway_frequency = 0.0
	cloud.sway_phase = 0.25
	# Nine tenths of the way up, it leans by 0.81 of that.
	var leaning = color_at(await take("sway"), camera, Vector3(0.55, 0.8, 0))
	check_near(leaning, ScanPanel.COLORS[1], margin, "its top sways into view")
	cloud.sway = Vector3.ZERO
	cloud.position.x = 0.0

	cloud.ripple = Vector3(0.3, 0, 0)
	cloud.ripple_wavelength = 100.0
	cloud.ripple_frequency = 0.0
	cloud.ripple_phase = 0.25
	var shifted = color_at(await take("ripple"), camera, Vector3(1.2, -0.5, 0))
	check_near(shifted, GREY, margin, "a crest carries the points")
	cloud.ripple = Vector3.ZERO

	cloud.burst = 20.0
	cloud.burst_origin = ON_GREY
	cloud.burst_radius = 0.3
	var image = await take("burst")
	check_near(color_at(image, camera, ON_GREY), Color.BLACK, 0.0, "a burst leaves a hole")
	check_near(color_at(image, camera, ON_GREY * 1.75), GREY, margin, "and no more")
	return true


func ramps():
	cloud.color_by = MoteCloud3D.COLOR_HEIGHT
	cloud.color_ramp = Gradient.new()
	cloud.color_ramp.colors = [Color.BLUE, Color.YELLOW]
	check_near(await look_at_grey("ramp"), cloud.color_ramp.sample(0.25), 0.04, "a ramp")
	cloud.color_range = Vector2(-2, 0)
	check_near(await look_at_grey("range"), cloud.color_ramp.sample(0.75), 0.04, "its range")
	cloud.color_by = MoteCloud3D.COLOR_CLASS
	cloud.color_range = Vector2(0, 15)
	cloud.color_ramp.interpolation_mode = Gradient.GRADIENT_INTERPOLATE_CONSTANT
	cloud.color_ramp.add_point(5 / 15.0, Color.MAGENTA)
	var image = await take("classes")
	check_near(color_at(image, camera, ON_GREY), Color.MAGENTA, margin, "class 5")
	check_near(color_at(image, camera, ScanPanel.MIDDLES[2]), Color.BLUE, margin, "class 4")
	return true


## The mean of some pixels, in linear light.
func mean_at(image, place):
	var sum = Color(0, 0, 0, 0)
	for step in 64:
		var offset = Vector3((step & 7) - 3.5, (step >> 3) - 3.5, 0) * 0.03
		sum += color_at(image, camera, place + offset).srgb_to_linear() / 64.0
	return sum


func opacity():
	var behind = add_cloud(ScanPanel.file())
	behind.transform = Transform3D(Basis(Vector3.BACK, PI), Vector3(0, 0, -0.1))
	add_box(ScanPanel.MIDDLES[1] + Vector3(0, 0, -0.05), Vector3(0.6, 0.6, 0.01), Color.WHITE)
	add_box(ScanPanel.MIDDLES[2] + Vector3(0, 0, 0.1), Vector3(0.6, 0.6, 0.01), Color.WHITE)
	cloud.opacity = 0.5
	cloud.tint.a = 0.8
	var image = await take("ghost")
	var over = func(far, near): return far.srgb_to_linear().lerp(near.srgb_to_linear(), 0.4)
	var wanted = over.call(ScanPanel.COLORS[0], GREY)
	check_near(mean_at(image, ON_GREY), wanted, 0.05, "a cloud shows through")
	wanted = over.call(Color.WHITE, ScanPanel.COLORS[1])
	check_near(mean_at(image, ScanPanel.MIDDLES[1]), wanted, 0.05, "a mesh shows through")
	check_near(mean_at(image, ScanPanel.MIDDLES[2]), Color.WHITE, 0.02, "or hides it")
	return true


## Light that comes down at 45 degrees onto the panel's front.
func add_sun():
	var sun = add(DirectionalLight3D.new())
	sun.rotation.x = -PI / 4
	sun.shadow_enabled = true
	sun.directional_shadow_max_distance = 6.0
	sun.directional_shadow_mode = DirectionalLight3D.SHADOW_ORTHOGONAL
	return sun


func baked_light():
	cloud.baked_light = true
	cloud.shadow_darkness = 0.5
	add_sun().light_energy = 3.0
	add_box(ON_GREY + Vector3(0, 0.7, 0.7), Vector3(0.4, 0.4, 0.4), Color.WHITE)
	var image = await take("baked")
	var open = color_at(image, camera, ScanPanel.MIDDLES[2])
	check_near(open, ScanPanel.COLORS[2], margin, "the sun leaves the scan's colours")
	check_near(color_at(image, camera, ON_GREY), scaled(GREY, 0.5), margin, "but for its shadows")
	var torch = add(OmniLight3D.new())
	torch.position = ScanPanel.MIDDLES[0] + Vector3(0, 0, 0.3)
	torch.omni_range = 0.8
	torch.light_energy = 0.3
	image = await take("torch")
	var near = color_at(image, camera, ScanPanel.MIDDLES[0])
	check(near.g > ScanPanel.COLORS[0].g + 0.02, "a torch brightens it: %s" % near)
	check_near(color_at(image, camera, ScanPanel.MIDDLES[2]), open, 0.0, "only within its range")
	return true


func material_of(code, render_mode = "unshaded"):
	var material = ShaderMaterial.new()
	material.shader = Shader.new()
	material.shader.code = (
		"""shader_type spatial;
		render_mode %s;
		#include "res://addons/mote/shaders/cloud.gdshaderinc"
		void fragment() { MOTE_FRAGMENT(point); %s
		}"""
		% [render_mode, code]
	)
	return material


func own_shaders():
	cloud.position.x = -1.0
	cloud.material_override = material_of("ALBEDO = point.color.gbr; // No ALPHA here.")
	var other = add_cloud(ScanPanel.file())
	other.position = Vector3(1, 0, -0.5)
	other.rotation.y = -0.5
	other.material_override = material_of("ALBEDO = abs(point.position);")
	var image = await take("own shaders")
	var green = ScanPanel.COLORS[1]
	var swapped = color_at(image, camera, cloud.to_global(ScanPanel.MIDDLES[1]))
	check_near(swapped, Color(green.g, green.b, green.r), margin, "a shader gets the colour")
	var place = other.to_global(ScanPanel.MIDDLES[0])
	var found = color_at(image, camera, place).srgb_to_linear()
	check_near(Vector3(found.r, found.g, found.b), place.abs(), 0.05, "another gets the position")
	other.material_override = material_of("ALBEDO = abs(point.normal); ALPHA = 0.5;")
	found = color_at(await take("normals"), camera, place).srgb_to_linear()
	check_near(Vector3(found.r, found.g, found.b), other.basis.z.abs() / 2, 0.05, "and the normal")
	other.free()

	cloud.position.x = 0.0
	add(OmniLight3D.new()).position = Vector3(0, 0, 1)
	var polish = "ALBEDO = vec3(0.9); METALLIC = 1.0; ROUGHNESS = 0.2; EMISSION = vec3(0.0, 0.0, 0.2);"
	cloud.material_override = material_of(polish, "blend_mix")
	image = await take("metal")
	check(color_at(image, camera, Vector3.ZERO).r > 0.9, "polished metal has a highlight")
	var away = color_at(image, camera, ON_GREY * 1.8)
	check_near(away, scaled(Color.BLUE, 0.2), 0.15, "and away from it only its emission")
	return true


func example_shaders():
	cloud.material_override = ShaderMaterial.new()
	cloud.material_override.shader = load("res://addons/mote/shaders/hologram.gdshader")
	add_box(Vector3(0, 0, -1), Vector3(6, 6, 0.01), Color(0.5, 0, 0))
	var seen = await look_at_grey("hologram")
	check(seen.r >= 0.49 and seen.b > 0.2, "a hologram adds blue to what is behind: %s" % seen)

	cloud.material_override.shader = load("res://addons/mote/shaders/wet_floor.gdshader")
	cloud.material_override.set_shader_parameter("wetness", 1.0)
	check_near(await look_at_grey("dry wall"), GREY, margin, "a wall stays dry")
	cloud.transform = Transform3D(Basis(Vector3.RIGHT, -PI / 2), Vector3(0, -1, 0))
	var wet = color_at(await take("wet floor"), camera, cloud.to_global(ON_GREY))
	check_near(wet, scaled(GREY, 0.4), margin, "water darkens a floor")
	return true


func animating():
	await take("before")
	var animation = Animation.new()
	var track = animation.add_track(Animation.TYPE_VALUE)
	animation.track_set_path(track, ".:tint")
	animation.track_insert_key(track, 0.0, Color.WHITE)
	animation.track_insert_key(track, 1.0, Color.RED)
	var player = add(AnimationPlayer.new(), cloud)
	player.add_animation_library("", AnimationLibrary.new())
	player.get_animation_library("").add_animation("flash", animation)
	player.callback_mode_process = AnimationMixer.ANIMATION_CALLBACK_MODE_PROCESS_MANUAL
	player.play("flash")
	var tween = create_tween()
	tween.tween_property(cloud, "dissolve", 0.5, 1.0)
	tween.pause()
	cloud.sway = Vector3(0.1, 0, 0)
	var uploaded = 0
	for frame in 4:
		player.advance(0.25)
		tween.custom_step(0.2)
		await RenderingServer.frame_post_draw
		uploaded += Mote.get_stats().uploaded_bytes
	tween.kill()
	check_equal(uploaded, 0, "the bytes of points that animating uploads")
	check_near(cloud.dissolve, 0.4, 0.001, "a tween drives dissolve")
	cloud.dissolve = 0.0
	check_near(await look_at_grey("flash"), Color(GREY.r, 0, 0), margin, "a player drives tint")
	var earlier = grab("swaying")
	await create_timer(0.3).timeout
	check((await take("swayed")).get_data() != earlier.get_data(), "a sway moves by itself")
	return true


func pieces():
	cloud.tint = Color.GREEN
	cloud.color_ramp = Gradient.new()
	cloud.burst = 0.001
	cloud.burst_origin = Vector3(0.2, 0.1, 0)
	var piece = cloud.cut(MoteRegion.sphere(ON_GREY, 0.3))
	check_equal(piece.color_ramp, cloud.color_ramp, "a piece's ramp")
	check_near(piece.to_global(piece.burst_origin), cloud.burst_origin, 0.001, "its burst's place")
	cloud.tint = Color.BLUE
	check_near(await look_at_grey("piece"), Color(0, GREY.g, 0), margin, "it keeps its own tint")
	var saved = out.path_join("effects.edits")
	check_equal(cloud.save_edits(saved), OK, "saving")
	var loaded = add_cloud(ScanPanel.file())
	loaded.exposure = 2.0
	check_equal(loaded.load_edits(saved), OK, "loading")
	piece = loaded.get_pieces()[0]
	check_equal([piece.tint, piece.exposure], [Color.GREEN, 0.0], "the effects of a loaded piece")
	return true
