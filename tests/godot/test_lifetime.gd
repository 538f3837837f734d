extends "res://support/picture_case.gd"
## Clouds that come and go leave nothing behind, and the game may end at any moment.
# These have glibc give freed memory back, so that the process's size shows what is in use:
# environment: MALLOC_ARENA_MAX=1
# environment: MALLOC_MMAP_THRESHOLD_=65536
# environment: MALLOC_TRIM_THRESHOLD_=65536

const ROUNDS = 200
const WARM_ROUNDS = 40


func run():
	label = "lifetime"
	root.size = Vector2i(96, 64)
	add_camera(Vector3(0, 0, 3))
	var before
	for index in WARM_ROUNDS + ROUNDS:
		if index == WARM_ROUNDS:
			before = await usage()
		await one_round(index)
	var after = await usage()
	print("Before: %s\nAfter: %s" % [before, after])
	check_equal([after.clouds, after.points, after.objects], [0, 0, before.objects], "what is left")
	check_equal(after.threads, before.threads, "the threads")
	check(after.godot - before.godot < 1 << 20, "Godot's memory is flat")
	check(after.video <= before.video + (1 << 20), "the GPU's memory is flat")
	check(after.resident - before.resident < 40 << 20, "the process's memory is flat")

	# The game ends while one cloud draws, one converts, and colliders are being built.
	await check_as_mesh(add_cloud(ScanPanel.file()), "afterwards", root, 0.9, 0.015)
	add_cloud(fixtures.path_join("room.mote")).make_static_body(false)
	Mote.generate("city", 30_000_000, out.path_join("unfinished.mote"))
	await frames(2)
	return true


func one_round(index):
	Mote.executor = Mote.EXECUTOR_NATIVE if index / 20 % 2 == 0 else Mote.EXECUTOR_ENGINE
	if index % 10 == 0:
		await change_scene_while_loading(index)
		return
	var cloud = add_cloud(ScanPanel.file())
	cloud.shadow_mode = MoteCloud3D.SHADOW_ALWAYS
	cloud.paint_sphere(Vector3.ZERO, 0.3, Color.WHITE)
	cloud.cut_box(AABB(Vector3.ONE * -0.2, Vector3.ONE * 0.4)).make_rigid_body(1, false)
	if index % 4 == 0:
		cloud.make_static_body(false)
	await frames(1 + index % 2)
	cloud.free()


func change_scene_while_loading(index):
	var scene = Node3D.new()
	for file in ["room.mote", "room.las"]:
		var cloud = add(MoteCloud3D.new(), scene)
		cloud.owner = scene
		# Another scale each time, so that no conversion is found ready.
		cloud.import_options = {scale = 1.0 + index}
		cloud.source = fixtures.path_join(file)
	var packed = PackedScene.new()
	packed.pack(scene)
	scene.free()
	change_scene_to_packed(packed)
	await frames(2)
	unload_current_scene()


func usage():
	# A view keeps its picture, and the nodes that it chose last, for 60 idle frames.
	await frames(70)
	await create_timer(1.0).timeout
	var stats = Mote.get_stats()
	var device = RenderingServer.get_rendering_device()
	var names = Array(DirAccess.get_directories_at("/proc/self/task")).map(
		func(task): return first_line("/proc/self/task/%s/comm" % task)
	)
	return {
		clouds = stats.clouds,
		points = stats.cpu_bytes,
		objects = Performance.get_monitor(Performance.OBJECT_COUNT),
		godot = OS.get_static_memory_usage(),
		video =
		(
			device.get_memory_usage(device.MEMORY_TEXTURES)
			+ device.get_memory_usage(device.MEMORY_BUFFERS)
		),
		resident = first_line("/proc/self/statm").get_slice(" ", 1).to_int() << 12,
		threads = names.filter(func(title): return title.begins_with("mote-")).size(),
	}


func first_line(path):
	var file = FileAccess.open(path, FileAccess.READ)
	return file.get_line() if file else ""
