extends "res://support/picture_case.gd"
## Effects on sprites and on shadow casters, each against what it must do to the panel.
# run: --rendering-method mobile
# setting: mote/rendering/preset=2
# run: --rendering-method gl_compatibility --rendering-driver opengl3

const GREY = ScanPanel.MIDDLES[3]

var cloud
var camera


func run():
	label += "-effects"
	camera = add_camera(Vector3(0, 0, 3))
	cloud = add_cloud(ScanPanel.file())
	await take("plain")
	for part in [colors, dissolving, motion, ramps, shadows]:
		await run_part(part)
	return true


## The picture of the very next frame, which must upload no points.
func next_picture(title, most_bytes = 0):
	await RenderingServer.frame_post_draw
	var uploaded = Mote.get_stats().uploaded_bytes
	check(uploaded <= most_bytes, "%s uploads %d bytes" % [title, uploaded])
	return grab(title)


func check_color(image, place, wanted, what, margin = 0.02):
	check_near(color_at(image, camera, place), wanted, margin, what)


## The share of the pixels in a rectangle of the plane z = 0 that are brighter than `least`.
func bright_share(image, area, least = 0.1):
	var low = camera.unproject_position(Vector3(area.position.x, area.end.y, 0))
	var high = camera.unproject_position(Vector3(area.end.x, area.position.y, 0))
	var part = image.get_region(Rect2i(low, high - low))
	var bright = 0
	for y in part.get_height():
		for x in part.get_width():
			bright += int(part.get_pixel(x, y).v > least)
	return float(bright) / part.get_width() / part.get_height()


func colors():
	var grey = ScanPanel.COLORS[3].srgb_to_linear()
	cloud.tint = Color(1, 0, 1)
	check_color(await next_picture("tint"), GREY, Color8(128, 0, 128), "a tint multiplies")
	cloud.tint = Color.WHITE
	cloud.exposure = 1.0
	check_color(await next_picture("exposure"), GREY, (grey * 2).linear_to_srgb(), "a stop doubles")
	cloud.exposure = 0.0
	cloud.saturation = 0.0
	var red = color_at(await next_picture("saturation"), camera, ScanPanel.MIDDLES[0])
	check(red.s < 0.02 and red.v > 0.3, "no saturation leaves grey: %s" % red)
	cloud.saturation = 1.0
	cloud.emission = Color(0, 0.5, 0)
	var glowing = (grey + cloud.emission.srgb_to_linear()).linear_to_srgb()
	check_color(await next_picture("emission"), GREY, glowing, "emission adds")
	cloud.emission = Color.BLACK
	cloud.opacity = 0.25
	var share = bright_share(await next_picture("opacity"), Rect2(-0.9, -0.9, 1.8, 1.8))
	check_near(share, 0.25, 0.02, "the pixels that a ghost covers")
	cloud.opacity = 1.0
	return true


func dissolving():
	cloud.dissolve_grain = 0.3
	for amount in [0.25, 0.75]:
		cloud.dissolve = amount
		var image = await next_picture("dissolve %d" % (amount * 100))
		check_near(bright_share(image, Rect2(-0.9, -0.9, 1.8, 1.8)), 1.0 - amount, 0.1, "is left")
	cloud.dissolve = 0.3
	cloud.dissolve_spreads = true
	cloud.dissolve_origin = GREY
	cloud.dissolve_rim_color = Color.WHITE
	var image = await next_picture("spreading")
	check_color(image, GREY, Color.BLACK, "it starts at its origin")
	check_color(image, ScanPanel.MIDDLES[0], ScanPanel.COLORS[0], "it has not come far")
	check(bright_share(image, Rect2(0.05, -0.95, 0.9, 0.9), 0.8) > 0.05, "its rim glows")
	cloud.dissolve = 0.0
	cloud.dissolve_spreads = false
	return true


func motion():
	cloud.sway_frequency = 0.0
	cloud.sway_phase = 0.25
	cloud.sway = Vector3(0.6, 0, 0)
	var image = await next_picture("sway")
	check_color(image, Vector3(1.3, 0.9, 0), ScanPanel.COLORS[1], "the top leans")
	check_color(image, Vector3(-0.7, 0.9, 0), Color.BLACK, "and leaves its place")
	check_color(image, Vector3(-0.9, -0.9, 0), ScanPanel.COLORS[2], "the foot stays")
	# The whole cloud is beside the picture, but for its sway.
	cloud.position.x = -4.0
	cloud.sway.x = 3.0
	check(bright_share(await take("swayed in"), Rect2(-1.5, 0.85, 0.6, 0.1)) > 0.2, "not culled")
	cloud.position.x = 0.0
	cloud.sway = Vector3.ZERO
	await take("still")
	cloud.burst = 0.6
	image = await next_picture("burst")
	check(bright_share(image, Rect2(-0.05, -0.05, 0.1, 0.1)) < 0.05, "a burst leaves its origin")
	check(bright_share(image, Rect2(1.1, -0.5, 0.2, 1.0)) > 0.1, "and flies outward")
	cloud.burst = 0.0
	return true


func ramps():
	const PALETTE_BYTES = 4096
	cloud.color_by = MoteCloud3D.COLOR_HEIGHT
	await take("height")
	cloud.color_ramp = Gradient.new()
	var image = await next_picture("ramp", PALETTE_BYTES)
	check_color(image, Vector3(0.5, 0.5, 0), Color(0.75, 0.75, 0.75), "a ramp", 0.03)
	cloud.color_range = Vector2(0.0, 1.0)
	image = await next_picture("range")
	check_color(image, Vector3(0.5, 0.5, 0), Color(0.5, 0.5, 0.5), "its range", 0.04)
	cloud.color_by = MoteCloud3D.COLOR_CLASS
	cloud.color_range = Vector2(1.0, 6.0)
	check_color(await take("classes"), GREY, Color(0.8, 0.8, 0.8), "class 5 of 1 to 6")
	cloud.color_by = MoteCloud3D.COLOR_RGB
	return true


func shadows():
	var sun = add(DirectionalLight3D.new())
	sun.rotation.y = PI / 4
	sun.directional_shadow_mode = DirectionalLight3D.SHADOW_ORTHOGONAL
	sun.directional_shadow_max_distance = 8.0
	sun.shadow_enabled = true
	var blocker = add_box(Vector3(1.0, -0.5, 0.5), Vector3(0.3, 0.3, 0.02), Color.YELLOW)
	cloud.baked_light = true
	cloud.shadow_darkness = 0.5
	var image = await take("baked")
	var shaded = (ScanPanel.COLORS[3].srgb_to_linear() * 0.5).linear_to_srgb()
	check_color(image, GREY, shaded, "a shadow on the scan's own colour", 0.03)
	check_color(image, ScanPanel.MIDDLES[1], ScanPanel.COLORS[1], "that colour in the sun", 0.03)
	blocker.free()
	var torch = add(OmniLight3D.new())
	torch.position = GREY + Vector3(0, 0, 0.5)
	check(color_at(await take("torch"), camera, GREY).g > 0.6, "a torch brightens it")
	torch.free()

	# Out of sight, it shades the middle of a wall.
	var wall = add_box(Vector3(0, 0, -0.01), Vector3(6, 4, 0.02), Color.WHITE)
	wall.material_override.shading_mode = BaseMaterial3D.SHADING_MODE_PER_PIXEL
	cloud.position = Vector3(2.5, 0, 2.5)
	cloud.shadow_mode = MoteCloud3D.SHADOW_ALWAYS
	var middle = Rect2(-0.9, -0.9, 1.8, 1.8)
	var beside = Rect2(1.15, 0.8, 0.25, 0.15)
	image = await take("shadow")
	check(bright_share(image, middle, 0.4) < 0.01, "a whole cloud's shadow")
	check(bright_share(image, beside, 0.4) > 0.99, "the wall beside it")
	cloud.dissolve = 0.5
	cloud.dissolve_grain = 0.5
	image = await next_picture("dissolved shadow")
	check_near(bright_share(image, middle, 0.4), 0.5, 0.15, "a shadow dissolves")
	cloud.dissolve = 0.0
	cloud.sway = Vector3(0.7, 0, 0)
	check(bright_share(await take("swayed shadow"), beside, 0.4) < 0.01, "a shadow sways")
	return true
