extends SceneTree
## Draws the generated room, in a project that has only it and the unpacked addon.
## Its arguments are the version wanted, and a file for the picture.


func _initialize():
	create_timer(120).timeout.connect(quit.bind(1))
	var cloud = load("res://scan.laz").instantiate()
	var camera = Camera3D.new()
	root.add_child(cloud)
	root.add_child(camera)
	await process_frame
	camera.look_at_from_position(Vector3(0, 1.5, 0.5), Vector3.DOWN)
	while not (cloud.is_open() and cloud.is_settled()):
		await RenderingServer.frame_post_draw
	await RenderingServer.frame_post_draw
	var image = root.get_texture().get_image()
	image.save_png(OS.get_cmdline_user_args()[1])

	# Rays find the points' colours without the GPU.
	var errors = []
	for x in range(4, image.get_width(), 8):
		for y in range(4, image.get_height(), 8):
			var direction = camera.project_ray_normal(Vector2(x + 0.5, y + 0.5))
			var hit = cloud.raycast(camera.position, direction)
			if hit:
				var gap = hit.color - image.get_pixel(x, y)
				errors.append(Vector3(gap.r, gap.g, gap.b).length())
	errors.sort()
	var is_drawn = errors.size() > 200 and errors[errors.size() * 3 / 4] < 0.1
	var is_right = is_drawn and Mote.get_version() == OS.get_cmdline_user_args()[0]
	print("PASS" if is_right else "FAIL", errors.slice(0, -1, errors.size() / 20 + 1))
	quit(0 if is_right else 1)
