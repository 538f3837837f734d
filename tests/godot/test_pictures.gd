extends "res://support/picture_case.gd"
## A cloud among meshes, lights and viewports, under each renderer and executor.
# run: --rendering-method forward_plus
# run: --rendering-method mobile
# run: --rendering-method gl_compatibility --rendering-driver opengl3

var cloud
var camera
var has_compute = RenderingServer.get_rendering_device() != null


class Counter:
	extends CompositorEffect
	var calls = 0

	func _render_callback(_type, _data):
		calls += 1


func run():
	camera = add_camera(Vector3(0, 0, 3))
	cloud = add_cloud(ScanPanel.file())
	check(not cloud.is_settled(), "a cloud that was never drawn is not settled")
	await executors()
	for executor in [Mote.EXECUTOR_ENGINE, Mote.EXECUTOR_NATIVE] if has_compute else [0]:
		Mote.executor = executor
		await placing()
		await viewports()
	for part in [among_meshes, edits, lights, shadows, sampling]:
		await part.call()
	if has_compute:
		await compositors()
	return true


func executors():
	var pictures = []
	for executor in ["native", "engine"] if has_compute else ["meshes"]:
		Mote.executor = Mote.EXECUTOR_NATIVE if executor == "native" else Mote.EXECUTOR_ENGINE
		var image = await check_as_mesh(cloud, "front " + executor)
		for quarter in 4:
			var color = color_at(image, camera, ScanPanel.MIDDLES[quarter])
			check_near(color, ScanPanel.COLORS[quarter], 0.02, "the true colour of a quarter")
		pictures.append(await take("front"))
		check_equal(Mote.get_stats().executor_name, executor, "the executor")
	if has_compute:
		check(pictures[0].get_data() == pictures[1].get_data(), "both executors give one picture")
	else:
		without_compute(pictures[0])
	await shifted(pictures[0])


## With no executor to compare with, the panel's edges are checked against the camera's projection.
func without_compute(image):
	var in_pixels = image.duplicate()
	in_pixels.convert(Image.FORMAT_RGBA8)
	for y in image.get_height():
		for x in image.get_width():
			if image.get_pixel(x, y).v < 0.05:
				in_pixels.set_pixel(x, y, Color.TRANSPARENT)
	var drawn = in_pixels.get_used_rect()
	var corners = {Vector3(-1, 1, 0): drawn.position, Vector3(1, -1, 0): drawn.end}
	for corner in corners:
		check_near(Vector2(corners[corner]), camera.unproject_position(corner), 2.1, "a corner")


## The comparison itself: even its loosest limits refuse a picture that is two pixels off.
func shifted(image):
	var mesh = add(ScanPanel.mesh())
	cloud.hide()
	var wanted = await take("unshifted mesh")
	cloud.show()
	mesh.free()
	check(is_alike(compare(image, wanted)), "the picture passes where it is")
	for shift in [Vector2i(2, 0), Vector2i(-2, 0), Vector2i(0, 2), Vector2i(0, -2)]:
		var moved = Image.create(image.get_width(), image.get_height(), false, image.get_format())
		moved.blit_rect(image, Rect2i(Vector2i.ZERO, image.get_size()), shift)
		var result = compare(moved, wanted)
		check(
			not is_alike(result, LEAST_OVERLAP_IF_SMALL, 0.03), "moved by %s: %s" % [shift, result]
		)


func placing():
	var turn = Basis.from_euler(Vector3(-0.5, 0.6, 0.3))
	cloud.transform = Transform3D(turn.scaled_local(Vector3(0.9, 0.5, 1)), Vector3(0.4, 0.2, -0.5))
	await check_as_mesh(cloud, "turned", root, 0.935)
	cloud.transform = Transform3D()
	camera.position = Vector3(0.02, 0.03, 0.2)
	await check_as_mesh(cloud, "close", root, 0.999, 0.023)
	check(cloud.is_settled() == false, "showing a cloud unsettles it")
	await take("close")
	camera.position = Vector3(0, 0, 3)
	check(not cloud.is_settled(), "moving the camera unsettles a cloud")
	camera.set_orthogonal(3.0, 0.1, 10.0)
	await check_as_mesh(cloud, "orthographic")
	camera.set_perspective(50.0, 0.05, 4000.0)
	cloud.basis = Basis(Vector3.RIGHT, Vector3.UP, Vector3.ZERO)
	check_equal(compare(await take("flat"), await take("flat")).first, 0, "pixels at no scale")
	cloud.transform = Transform3D()


func add_viewport(size):
	var viewport = add(SubViewport.new())
	viewport.size = size
	viewport.render_target_update_mode = SubViewport.UPDATE_ALWAYS
	return viewport


func viewports():
	var side = add_viewport(Vector2i(160, 120))
	var side_camera = add_camera(Vector3(2, 0.5, 2.5), Vector3.ZERO, side)
	await check_as_mesh(cloud, "split side", side, LEAST_OVERLAP_IF_SMALL)
	await check_as_mesh(cloud, "split main")
	side.size = Vector2i(300, 100)
	await check_as_mesh(cloud, "resized", side, LEAST_OVERLAP_IF_SMALL)

	var second = add_cloud(ScanPanel.file())
	second.layers = 2
	second.transform = Transform3D(Basis(Vector3.BACK, PI), Vector3(0, 0, 0.1))
	camera.cull_mask = 1
	side_camera.cull_mask = 2
	await check_as_mesh(second, "layer two", side, LEAST_OVERLAP_IF_SMALL)
	await check_as_mesh(cloud, "layer one")
	camera.cull_mask = 0xfffff

	var apart = add_viewport(Vector2i(160, 120))
	apart.own_world_3d = true
	add_camera(Vector3(0, 0, 4), Vector3.ZERO, apart)
	second.reparent(apart)
	second.position.z = -0.1
	await check_as_mesh(second, "own world", apart, LEAST_OVERLAP_IF_SMALL)
	await check_as_mesh(cloud, "beside own world")
	apart.free()
	side.free()


func among_meshes():
	var near = add_box(Vector3(-0.5, 0.5, 0.03), Vector3(0.3, 0.3, 0.02), Color.YELLOW)
	var far = add_box(Vector3(1.0, 0.5, -0.03), Vector3(0.8, 0.3, 0.02), Color.MAGENTA)
	var second = add_cloud(ScanPanel.file())
	second.transform = Transform3D(Basis().scaled(Vector3.ONE * 0.3), Vector3(-0.5, -0.5, 0.2))
	var image = await take("among meshes")
	for probe in [
		[near.position, Color.YELLOW],
		[Vector3(0.8, 0.5, 0), ScanPanel.COLORS[1]],
		[Vector3(1.2, 0.5, 0), Color.MAGENTA],
		[second.to_global(ScanPanel.MIDDLES[1]), ScanPanel.COLORS[1]],
	]:
		check_near(color_at(image, camera, probe[0]), probe[1], 0.03, "depth at %s" % probe[0])
	for node in [near, far, second]:
		node.free()


func edits():
	var middles = ScanPanel.MIDDLES
	cloud.paint_sphere(middles[0], 0.2, Color.WHITE, false)
	cloud.erase_sphere(middles[1], 0.2)
	var piece = cloud.cut_box(AABB(middles[2] - Vector3.ONE * 0.2, Vector3.ONE * 0.4))
	piece.position.x = -1.4
	var box = add(MoteBox3D.new(), cloud)
	box.position = middles[3]
	box.size = Vector3.ONE * 0.4
	box.clip = MoteBox3D.CLIP_KEEP_OUTSIDE
	var image = await take("edited")
	var wanted = [Color.WHITE, Color.BLACK, Color.BLACK, Color.BLACK]
	for quarter in 4:
		check_near(color_at(image, camera, middles[quarter]), wanted[quarter], 0.02, "an edit")
	check_near(color_at(image, camera, piece.position), ScanPanel.COLORS[2], 0.02, "a moved piece")
	box.free()
	cloud.select(MoteRegion.sphere(middles[3], 0.2))
	image = await take("selected")
	check_near(color_at(image, camera, middles[3]), Color8(192, 136, 64), 0.02, "grey, selected")
	while cloud.undo():
		pass
	await check_as_mesh(cloud, "undone")
	cloud.hidden_classes = [2]
	image = await take("classes")
	check_near(color_at(image, camera, middles[0]), Color.BLACK, 0.02, "a hidden class")
	cloud.hidden_classes = []


func lights():
	cloud.lit = true
	var sun = add(DirectionalLight3D.new())
	sun.rotation.y = 0.9
	var lamp = add(OmniLight3D.new())
	lamp.position = Vector3(-0.6, 0.2, 0.8)
	var unlit = add_cloud(ScanPanel.file())
	unlit.transform = Transform3D(Basis().scaled(Vector3.ONE * 0.3), Vector3(1.45, 0, 0))
	var image = await check_as_mesh(cloud, "lit")
	var grey = color_at(image, camera, unlit.to_global(ScanPanel.MIDDLES[3]))
	check_near(grey, ScanPanel.COLORS[3], 0.02, "an unlit cloud beside a lit one")
	for node in [sun, lamp, unlit]:
		node.free()
	var dark = color_at(await take("dark"), camera, ScanPanel.MIDDLES[3])
	check(dark.r < 0.1, "a lit cloud is dark without lights: %s" % dark)


func shadows():
	var sun = add(DirectionalLight3D.new())
	sun.rotation.y = PI / 4
	sun.directional_shadow_mode = DirectionalLight3D.SHADOW_ORTHOGONAL
	sun.directional_shadow_max_distance = 6.0
	var blocker = add_box(Vector3(0, 0.5, 0.5), Vector3(0.3, 0.3, 0.02), Color.YELLOW)
	var wall = add_box(Vector3(0, 0, -0.8), Vector3(6, 4, 0.02), Color.WHITE)
	wall.material_override.shading_mode = BaseMaterial3D.SHADING_MODE_PER_PIXEL
	var plain = await take("no shadows")
	sun.shadow_enabled = true
	var images = [await take("shadows")]
	var share = func(place):
		var lit = color_at(plain, camera, place).get_luminance()
		return color_at(images[-1], camera, place).get_luminance() / lit
	var on_wall = Vector3(-1.55, 0, -0.79)
	check(share.call(Vector3(-0.5, 0.5, 0)) < 0.3, "a cloud takes a mesh's shadow")
	check(share.call(on_wall) < 0.3, "a cloud casts a shadow on a mesh")
	check(share.call(Vector3(1.55, 0, -0.79)) > 0.9, "the shadow ends where it should")
	for place in [Vector3(0.5, -0.5, 0), Vector3(0.7, 0.5, 0), Vector3(-0.4, -0.6, 0)]:
		check(share.call(place) > 0.9, "a cloud does not shade itself: %f" % share.call(place))
	await small_far_shadow(sun, wall)
	cloud.shadow_mode = MoteCloud3D.SHADOW_NEVER
	images.append(await take("no casting"))
	check(share.call(on_wall) > 0.9, "casting can be turned off")
	cloud.lit = false
	for node in [sun, blocker, wall]:
		node.free()


## A piece 30 cm wide, 12 m away, while the rest of its cloud surrounds the camera.
func small_far_shadow(sun, wall):
	var piece = cloud.copy_box(AABB(Vector3(0.35, 0.35, -0.1), Vector3(0.3, 0.3, 0.2)))
	piece.position = Vector3(0, 0, -12)
	wall.position.z -= 12
	sun.directional_shadow_max_distance = 20.0
	camera.position.z = -0.05
	camera.fov = 12.0
	var image = await take("small far shadow")
	var shaded = color_at(image, camera, Vector3(-0.79, 0, -12.79)).get_luminance()
	var lit = color_at(image, camera, Vector3(0.79, 0, -12.79)).get_luminance()
	check(shaded < 0.3 * lit, "a small, far piece casts a shadow: %f of %f" % [shaded, lit])
	cloud.undo()
	wall.position.z += 12
	sun.directional_shadow_max_distance = 6.0
	camera.position.z = 3
	camera.fov = 50.0


func sampling():
	root.msaa_3d = Viewport.MSAA_4X
	await check_as_mesh(cloud, "msaa")
	root.msaa_3d = Viewport.MSAA_DISABLED
	for scale in [0.5, 1.5]:
		root.scaling_3d_scale = scale
		await check_as_mesh(cloud, "scale %d" % (scale * 100), root, 0.935, 0.013)
	root.scaling_3d_scale = 1.0
	root.size = Vector2i(300, 260)
	await frames(3)
	await check_as_mesh(cloud, "window")


func compositors():
	var environment = add(WorldEnvironment.new())
	for holder in [environment, camera]:
		var counter = Counter.new()
		holder.compositor = Compositor.new()
		holder.compositor.compositor_effects = [null, counter]
		await check_as_mesh(cloud, "compositor " + holder.get_class())
		for is_shown in [true, false, true]:
			cloud.visible = is_shown
			await take("counted")
			counter.calls = 0
			await take("counted")
			check(counter.calls > 0, "a user's effect runs, with or without a cloud")
		check_equal(holder.compositor.compositor_effects.size(), 2, "the user's effects")
	camera.compositor = null
	environment.free()
	await check_as_mesh(cloud, "compositor gone")
