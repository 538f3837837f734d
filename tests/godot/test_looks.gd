extends "res://support/picture_case.gd"
## Every setting, Godot's screen-space effects, and real scans beside `mote render`.
# Godot 4.6 leaks these wherever there is a reflection probe:
# engine-error: WARNING: 7 RIDs of type "Texture" were leaked
# Its shaders for ambient occlusion and for TAA declare other formats than their images have:
# engine-error: Set 0, Binding 0, Index 0] is accessed by a OpTypeImage that has a Format operand Rg
# engine-error: Set 3, Binding 0, Index 0] is accessed by a OpTypeImage that has a Format operand Rg

var cloud
var camera


func run():
	label = "looks"
	camera = add_camera(Vector3(0, 0, 3))
	cloud = add_cloud(ScanPanel.file())
	await take("automatic")
	print("The automatic executor here is: ", Mote.get_stats().executor_name)
	for part in [techniques, settings, effects, probe, motion, icon, real_scans]:
		Mote.reset_settings()
		Mote.executor = Mote.EXECUTOR_NATIVE
		await run_part(part)
	return true


func techniques():
	cloud.erase_sphere(ScanPanel.MIDDLES[0], 0.3)
	var wanted = await take("compute")
	for technique in [Mote.TECHNIQUE_POINTS, Mote.TECHNIQUE_VERTEX, Mote.TECHNIQUE_GEOMETRY]:
		Mote.technique = technique
		var title = "technique %d" % technique
		# Single pixels do not reach past the panel's edge, as splats do.
		var least_overlap = 0.945 if technique == Mote.TECHNIQUE_POINTS else 0.98
		check_alike(await take(title), wanted, title, least_overlap)
		check_equal(Mote.get_stats().technique, technique, "the technique used")
		check(Mote.is_technique_supported(technique), "it is supported")
	Mote.executor = Mote.EXECUTOR_ENGINE
	check_alike(await take("fallback"), wanted, "the fallback", 1.0, 0.0)
	check(not Mote.is_technique_supported(Mote.technique), "the engine has compute alone")
	cloud.undo()
	return true


func settings():
	cloud.rotation.y = 0.6
	camera.position.z = 1.6
	Mote.point_budget = 5000
	var plain = await take("budget")
	check(Mote.get_stats().points_drawn <= 5000, "the budget holds")
	var changes = [
		[Mote, "splat_shape", Mote.SPLAT_SQUARE],
		[Mote, "splat_shape", Mote.SPLAT_PARABOLOID],
		[Mote, "lod_mode", Mote.LOD_CONTINUOUS],
		[Mote, "blend", false],
		[Mote, "eye_dome", 1.0],
		[Mote, "max_point_pixels", 1.0],
		[Mote, "pixel_spacing", 12.0],
		[Mote, "density", 200.0],
		[cloud, "point_size", 0.3],
		[cloud, "color_by", MoteCloud3D.COLOR_HEIGHT],
		[cloud, "color_by", MoteCloud3D.COLOR_CLASS],
		[cloud, "color_by", MoteCloud3D.COLOR_NORMAL],
	]
	for change in changes:
		var before = change[0].get(change[1])
		change[0].set(change[1], change[2])
		var image = await take("%s %s" % change.slice(1))
		check(compare(image, plain).both > 100, "%s still draws the cloud" % change[1])
		check(image.get_data() != plain.get_data(), "%s changes the picture" % change[1])
		change[0].set(change[1], before)
	Mote.point_budget = 0
	plain = await take("all points")
	for change in [
		["dynamic_batching", true], ["select_in_background", true], ["reselect_interval", 3]
	]:
		Mote.set(change[0], change[1])
		check_alike(await take(change[0]), plain, change[0], 0.998, 0.001)
	cloud.rotation.y = 0.0
	camera.position.z = 3.0
	return true


func effects():
	var world = add(WorldEnvironment.new())
	world.environment = Environment.new()
	world.environment.ambient_light_source = Environment.AMBIENT_SOURCE_COLOR
	world.environment.ambient_light_color = Color.WHITE
	world.environment.ssao_radius = 0.5
	world.environment.ssao_intensity = 8.0
	cloud.lit = true
	cloud.shadow_mode = MoteCloud3D.SHADOW_NEVER
	var shelf = add_box(Vector3(0.5, -0.3, 0.1), Vector3(0.2, 0.6, 0.2), Color.YELLOW)
	var plain = await take("ambient")
	world.environment.ssao_enabled = true
	for msaa in [Viewport.MSAA_DISABLED, Viewport.MSAA_4X]:
		root.msaa_3d = msaa
		var image = await take("occlusion %d" % msaa)
		var share = func(place):
			return color_at(image, camera, place).g / color_at(plain, camera, place).g
		check(share.call(Vector3(0.36, -0.3, 0)) < 0.9, "ambient occlusion darkens a corner")
		check(share.call(Vector3(-0.6, -0.5, 0)) > 0.95, "and not the open surface")
	root.msaa_3d = Viewport.MSAA_DISABLED
	world.environment.ssao_enabled = false
	shelf.free()
	cloud.lit = false

	var glass = add_box(Vector3(0, 0, 1), Vector3(3, 3, 0.01), Color.WHITE)
	var shader = Shader.new()
	shader.code = """shader_type spatial;
		render_mode unshaded;
		uniform sampler2D behind : hint_screen_texture;
		void fragment() { ALBEDO = texture(behind, SCREEN_UV).rgb; }"""
	# A material that is given an empty shader stays plain grey, so the code comes first.
	glass.material_override = ShaderMaterial.new()
	glass.material_override.shader = shader
	await check_as_mesh(cloud, "through glass")
	glass.free()
	world.free()
	return true


## A probe draws the scene from a camera of its own, for which there is no picture.
func probe():
	var mirror = add(MeshInstance3D.new())
	mirror.mesh = SphereMesh.new()
	mirror.position = Vector3(1.5, 0, 0.3)
	mirror.material_override = StandardMaterial3D.new()
	mirror.material_override.metallic = 1.0
	mirror.material_override.roughness = 0.0
	var reflection = add(ReflectionProbe.new(), mirror)
	await frames(12)
	var image = await take("probe")
	check(color_at(image, camera, mirror.position).v < 0.1, "a probe takes no other view's picture")
	check_near(
		color_at(image, camera, ScanPanel.MIDDLES[0]), ScanPanel.COLORS[0], 0.02, "beside it"
	)
	reflection.free()
	mirror.free()
	return true


func motion():
	root.use_taa = true
	var pictures = []
	var mesh = add(ScanPanel.mesh())
	for shown in [cloud, mesh]:
		cloud.visible = shown == cloud
		mesh.visible = shown == mesh
		for frame in 16:
			camera.position.x = 0.04 * frame
			await RenderingServer.frame_post_draw
		pictures.append(root.get_texture().get_image())
		pictures[-1].convert(Image.FORMAT_RGB8)
		pictures[-1].save_png(out.path_join("looks-taa-%d.png" % pictures.size()))
	check_alike(pictures[0], pictures[1], "a moving camera under TAA", 0.975)
	root.use_taa = false
	mesh.free()
	cloud.show()
	return true


func icon():
	var viewport = SubViewport.new()
	viewport.size = Vector2i(64, 64)
	viewport.own_world_3d = true
	viewport.transparent_bg = true
	viewport.render_target_update_mode = SubViewport.UPDATE_ONCE
	add_camera(Vector3(0, 0, 12), Vector3.ZERO, add(viewport))
	var room = add_cloud(fixtures.path_join("room.mote"), viewport)
	var is_drawn = func(): return viewport.get_texture().get_image().get_used_rect().size.x > 32
	await RenderingServer.frame_post_draw
	await until(is_drawn, "a viewport that updates once shows its cloud")
	await until(room.is_settled, "it has all its points")
	await frames(2)
	room.hide()
	await frames(3)
	check(is_drawn.call(), "and then keeps its picture")
	viewport.free()
	return true


func real_scans():
	for file in ["lion.laz", "coast.laz"]:
		if real_scan(file).is_empty():
			continue
		var scan = fixtures.path_join(file.get_basename() + ".mote")
		check_equal(Mote.import_scans([real_scan(file)], scan, {}).wait(), OK, "importing")
		cloud.open(scan)
		var far_eye = Vector3(0.3, 0.5, 0.8) * cloud.get_aabb().size.length()
		camera.look_at_from_position(far_eye, Vector3.ZERO)
		camera.far = far_eye.length() * 3
		await check_as_command(scan, file.get_basename(), Vector3.ZERO)
		# From outside the surface, since the command has a near plane of its own.
		var spot = cloud.raycast(far_eye, -far_eye.normalized()).position
		camera.look_at_from_position(spot + far_eye / 40, spot)
		await check_as_command(scan, file.get_basename() + " close", spot)
		DirAccess.remove_absolute(scan)
	return true


func check_as_command(scan, title, target):
	var image = await take(title)
	var path = out.path_join("command-%s.png" % title.to_snake_case())
	var arguments = [
		"render", scan, "-o", path, "--fov=50", "--size=%dx%d" % [root.size.x, root.size.y]
	]
	arguments.append("--background=000000")
	arguments.append("--eye=%f,%f,%f" % Array(cloud.global_to_source(camera.position)))
	arguments.append("--target=%f,%f,%f" % Array(cloud.global_to_source(target)))
	run_program(OS.get_environment("MOTE_CLI"), arguments)
	var wanted = Image.load_from_file(path)
	wanted.convert(Image.FORMAT_RGB8)
	check_alike(image, wanted, title + " beside mote render", 0.985)
