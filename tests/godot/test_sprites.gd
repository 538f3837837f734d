extends "res://support/picture_case.gd"
## The sprite path: chosen by itself on a phone, beside meshes, and against a scan's true shape.
# run: --rendering-method mobile
# setting: _custom_features="mobile"
# setting: mote/rendering/gpu_memory_mb=100

const TRIPOD_SEED = 1
const TRIPOD_SIZE = Vector2i(400, 225)
## For each view: the least decibels, and the greatest share of holes.
const TRIPOD_LIMITS = {
	hall = [23.8, 0.0005], window = [25.2, 0.0006], clearing = [26.4, 0.004], plant = [25.7, 0.0003]
}

var cloud
var camera


func run():
	label = "sprites"
	camera = add_camera(Vector3(0, 0, 3))
	cloud = add_cloud(ScanPanel.file())
	for part in [presets, beside_a_mesh, edits, tripod]:
		await run_part(part)
	return true


func presets():
	check_equal(Mote.draw_path, Mote.PATH_SPRITES, "a phone's path")
	check(Mote.point_budget <= 1_000_000 and Mote.cpu_memory_mb <= 256, "a phone's budgets")
	check_equal(Mote.gpu_memory_mb, 100, "what the project has set")
	var on_a_phone = Mote.point_budget
	ProjectSettings.set_setting("xr/openxr/enabled", true)
	Mote.reset_settings()
	check(Mote.point_budget < on_a_phone, "a headset has a budget of its own")
	Mote.shadow_detail = 50
	Mote.preset = Mote.PRESET_DESKTOP
	check_equal([Mote.draw_path, Mote.point_budget], [Mote.PATH_PICTURE, 5_000_000], "a desktop's")
	check_equal(Mote.shadow_detail, 50, "what a script has set")
	ProjectSettings.set_setting("xr/openxr/enabled", false)
	Mote.reset_settings()
	return true


func beside_a_mesh():
	cloud.rotation.y = 0.9
	await check_as_mesh(cloud, "slanted", root, 0.9)
	await take("counted")
	var stats = Mote.get_stats()
	var seen = Viewport.RENDER_INFO_TYPE_VISIBLE
	var triangles = root.get_render_info(seen, Viewport.RENDER_INFO_PRIMITIVES_IN_FRAME)
	check_equal(stats.executor_name, "meshes", "what draws")
	check_near(triangles / 2.0 / stats.points_drawn, 1.1, 0.1, "quads for each point")
	check(stats.gpu_bytes < 17 * ScanPanel.POINTS, "only points take memory: %d" % stats.gpu_bytes)

	var sun = add(DirectionalLight3D.new())
	cloud.lit = true
	cloud.scale.x = -1.0
	await check_as_mesh(cloud, "mirrored and lit", root, 0.9)
	cloud.lit = false
	cloud.transform = Transform3D()
	sun.free()
	return true


func edits():
	var middles = ScanPanel.MIDDLES
	await take("whole")
	cloud.paint_sphere(middles[0], 0.2, Color.WHITE, false)
	cloud.erase_sphere(middles[1], 0.2)
	var piece = cloud.cut_box(AABB(middles[2] - Vector3.ONE * 0.2, Vector3.ONE * 0.4))
	piece.position.x = -1.4
	await RenderingServer.frame_post_draw
	var image = grab("just edited")
	check_near(color_at(image, camera, middles[3]), ScanPanel.COLORS[3], 0.02, "meanwhile")
	image = await take("edited")
	var wanted = [Color.WHITE, Color.BLACK, Color.BLACK, ScanPanel.COLORS[3]]
	for quarter in 4:
		check_near(color_at(image, camera, middles[quarter]), wanted[quarter], 0.02, "an edit")
	check_near(color_at(image, camera, piece.position), ScanPanel.COLORS[2], 0.02, "a moved piece")
	return true


func tripod():
	var scan = fixtures.path_join("sprites-tripod.mote")
	check_equal(Mote.generate("tripod", 1_000_000, scan, TRIPOD_SEED).wait(), OK, "generating")
	var tracer = OS.get_environment("MOTE_CLI").get_base_dir().path_join("examples/true_pictures")
	var views = run_program(tracer, [TRIPOD_SEED, TRIPOD_SIZE.x, TRIPOD_SIZE.y, fixtures])
	cloud.open(scan)
	root.size = TRIPOD_SIZE
	Mote.point_budget = 1_000_000
	Mote.upload_mb_per_frame = 16
	for line in views.split("\n", false):
		var view = JSON.parse_string(line)
		var eye = cloud.source_to_global.callv(view[1])
		camera.look_at_from_position(eye, cloud.source_to_global.callv(view[2]))
		camera.fov = view[3]
		var found = await score(view[0])
		var limits = TRIPOD_LIMITS[view[0]]
		print("%s: %s" % [view[0], found])
		check(found.decibels >= limits[0] and found.holes <= limits[1], "the view " + view[0])
	check_equal(views.count("\n"), TRIPOD_LIMITS.size(), "the views")
	return true


## Over scanned surface, where a hole counts as mid grey. The scan has nothing that is magenta.
func score(view):
	RenderingServer.set_default_clear_color(Color.MAGENTA)
	var drawn = (await take("tripod " + view)).get_data()
	var truth = FileAccess.get_file_as_bytes(fixtures.path_join(view + ".rgba"))
	var counts = {pixels = 0, holes = 0, squares = 0}
	for pixel in truth.size() / 4:
		if truth[4 * pixel + 3] != 255:
			continue
		var color = Vector3i(drawn[3 * pixel], drawn[3 * pixel + 1], drawn[3 * pixel + 2])
		if color.distance_squared_to(Vector3i(255, 0, 255)) < 100:
			color = Vector3i(128, 128, 128)
			counts.holes += 1
		var wanted = Vector3i(truth[4 * pixel], truth[4 * pixel + 1], truth[4 * pixel + 2])
		counts.pixels += 1
		counts.squares += color.distance_squared_to(wanted)
	var decibels = 10.0 * log(255.0 * 255.0 * 3.0 * counts.pixels / counts.squares) / log(10.0)
	return {decibels = decibels, holes = float(counts.holes) / counts.pixels}
