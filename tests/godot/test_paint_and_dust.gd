extends "res://support/picture_case.gd"
## Soft paint and particles, each against the picture of the bare panel.
# run: --rendering-method forward_plus --fixed-fps 10
# run: --rendering-method gl_compatibility --fixed-fps 10
# run: --rendering-method mobile --fixed-fps 10 -- stereo
# setting: xr/shaders/enabled=true
# expect-error: has no process_material

const Stereo = preload("res://support/stereo.gd")
## Points that are not blended, and Mobile's 10 bits a channel, cost a few levels.
const MARGIN = 0.025

var cloud
var camera


func run():
	var is_stereo = "stereo" in OS.get_cmdline_user_args()
	var headset = Stereo.start() if is_stereo else null
	root.use_xr = is_stereo
	camera = add(XRCamera3D.new(), add(XROrigin3D.new())) if is_stereo else add(Camera3D.new())
	await frames(1)
	cloud = add_cloud(ScanPanel.file())
	cloud.position = camera.global_position + Vector3.FORWARD * 1.8
	var has_executors = RenderingServer.get_rendering_device() != null
	for executor in [Mote.EXECUTOR_NATIVE, Mote.EXECUTOR_ENGINE] if has_executors else [null]:
		if has_executors:
			Mote.executor = executor
		await run_part(blending)
		await run_part(dust)
	if is_stereo:
		root.use_xr = false
		headset.uninitialize()
		return true
	for part in [soft_edge, flying_dust, examples]:
		await run_part(part)
	return true


func grab(title, viewport = root):
	return Stereo.both_eyes(viewport) if root.use_xr else super(title, viewport)


## The pixels of `bare` that are well within one colour of the panel.
func plain_pixels(bare):
	var pixels = []
	for y in range(4, bare.get_height() - 4, 2):
		for x in range(4, bare.get_width() - 4, 2):
			var pixel = Vector2i(x, y)
			var color = bare.get_pixelv(pixel)
			var around = [Vector2i(4, 4), Vector2i(-4, 4), Vector2i(4, -4), Vector2i(-4, -4)]
			var is_same = func(step): return gap(bare.get_pixelv(pixel + step), color) < 0.01
			if color.v > 0.2 and around.all(is_same):
				pixels.append(pixel)
	return pixels


func gap(first, second):
	return Vector3(first.r - second.r, first.g - second.g, first.b - second.b).length()


## Checks that `pixels` are many, are in both halves of the picture, and are all as `wanted` says.
func check_pixels(image, pixels, wanted, what):
	var on_left = pixels.filter(func(pixel): return pixel.x < image.get_width() / 2).size()
	check(mini(on_left, pixels.size() - on_left) > 100, "%s: %d pixels" % [what, pixels.size()])
	var gaps = pixels.map(func(pixel): return gap(image.get_pixelv(pixel), wanted.call(pixel)))
	check(gaps.max() < MARGIN, "%s is off by %s" % [what, gaps.max()])


func blending():
	var bare = await take("bare panel")
	var paint = Color(1.0, 1.0, 0.0, 0.4)
	check_equal(cloud.paint(MoteRegion.everything(), Color(paint, 0.0)), 0, "clear paint")
	cloud.paint(MoteRegion.everything(), paint, false)
	var blended = func(pixel): return bare.get_pixelv(pixel).blend(paint)
	check_pixels(await take("thin paint"), plain_pixels(bare), blended, "thin paint")
	cloud.undo()
	return true


func soft_edge():
	var middle = cloud.position + ScanPanel.MIDDLES[2]
	cloud.soft_paint(MoteRegion.sphere(middle, 0.4), Color.WHITE)
	var image = await take("soft edge")
	for distance in [0.0, 0.1, 0.2, 0.3, 0.42]:
		var place = middle + Vector3.UP * distance
		var wanted = ScanPanel.COLORS[2].lerp(Color.WHITE, smoothstep(0.4, 0.0, distance))
		check_near(cloud.find_nearest(place).color, wanted, 0.01, "a point at %s" % distance)
		# A pixel is 1.4 cm wide, and the paint changes by up to 0.06 in that.
		check_near(color_at(image, camera, place), wanted, 0.06, "its pixel")
	cloud.undo()
	return true


## Particles that stay where they start.
func add_pattern(amount):
	var pattern = GPUParticles3D.new()
	pattern.emitting = false
	pattern.amount = amount
	pattern.lifetime = 0.6
	pattern.process_material = ParticleProcessMaterial.new()
	pattern.process_material.gravity = Vector3.ZERO
	pattern.draw_pass_1 = QuadMesh.new()
	pattern.draw_pass_1.size = Vector2(0.03, 0.03)
	pattern.material_override = StandardMaterial3D.new()
	pattern.material_override.vertex_color_use_as_albedo = true
	pattern.material_override.shading_mode = BaseMaterial3D.SHADING_MODE_UNSHADED
	pattern.position = Vector3(5.0, 6.0, 7.0)
	return add(pattern)


func dust():
	var bare = await take("bare panel")
	var pattern = add_pattern(3000)
	var burst = weakref(cloud.erase_to_particles(MoteRegion.everything(), pattern))
	cloud.hide()
	await frames(3)
	await RenderingServer.frame_post_draw
	var image = grab("dust")
	var dusty = plain_pixels(bare).filter(func(pixel): return image.get_pixelv(pixel).v > 0.1)
	check_pixels(image, dusty, bare.get_pixelv, "dust")
	check_equal(cloud.get_point_count(), 0, "the points left")
	cloud.undo()
	cloud.show()
	await frames(12)
	check(burst.get_ref() == null and not pattern.emitting, "the burst frees itself")
	pattern.process_material = null
	check(cloud.erase_to_particles(MoteRegion.everything(), pattern) == null, "no material")
	check_equal(cloud.get_undo_count(), 0, "the steps after that error")
	pattern.free()
	return true


func flying_dust():
	var ball = MoteRegion.sphere(cloud.position + ScanPanel.MIDDLES[1], 0.2)
	await take("before the cut")
	var piece = cloud.cut(ball, false)
	var sample = piece.sample_points(MoteRegion.everything(), 50, Vector3.BACK, false)
	check_equal(Array(sample.colors).count(ScanPanel.COLORS[1]), 50, "the piece's green points")
	check(Array(sample.normals).all(func(normal): return normal.z > 0.99), "their normals")

	var pattern = add_pattern(100)
	pattern.process_material.spread = 0.0
	pattern.process_material.initial_velocity_min = 2.0
	pattern.process_material.initial_velocity_max = 2.0
	var burst = piece.emit_particles(MoteRegion.everything(), pattern, Vector3(1.0, 0.0, -1.0))
	check(cloud.emit_particles(ball, pattern) == null, "the hole has no dust")
	await frames(4)
	var reach = burst.global_transform * burst.capture_aabb()
	var flown = reach.get_center() - piece.global_position
	check(flown.z < -0.3 and flown.slide(Vector3.BACK).length() < 0.05, "it flies: %s" % flown)
	cloud.undo()
	burst.free()
	pattern.free()
	return true


## The two scripts of the guide, as they are written there.
func examples():
	var page = OS.get_environment("MOTE_ROOT").path_join("docs/paint-and-dust.md")
	var blocks = FileAccess.get_file_as_string(page).split("```gdscript\n")
	var script = GDScript.new()
	script.source_code = "extends Node\n" + blocks[1].get_slice("```", 0)
	script.source_code += blocks[2].get_slice("```", 0)
	check_equal(script.reload(), OK, "compiling the guide's scripts")
	var gun = add(script.new())
	gun.dust = add_pattern(20)
	var target = cloud.position + ScanPanel.MIDDLES[3]
	var hit = cloud.raycast(target + Vector3.BACK, Vector3.FORWARD)
	gun.scorch(hit)
	check(cloud.find_nearest(target).color.v < 0.2, "the guide's script scorches")
	gun.shoot(hit)
	check(cloud.find_nearest(target, 0.05).is_empty(), "and makes a hole")
	return check_equal(root.find_children("*", "GPUParticles3D", false, false).size(), 2, "dust")
