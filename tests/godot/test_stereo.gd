extends "res://support/picture_case.gd"
## Both eyes, by each way into the scene and with each executor.
# setting: xr/shaders/enabled=true
# run: --rendering-method forward_plus
# run: --rendering-method forward_plus
# setting: rendering/driver/depth_prepass/enable=false
# run: --rendering-method mobile
# Godot 4.6 gives this with any scene in stereo. A finding's own line follows each heading.
# expect-error: ERROR: Vulkan Debug Report: object
# expect-error: VUID-vkCmdDraw-viewType-07752


func run():
	label += "-stereo"
	var headset = XRServer.find_interface("Native mobile")
	# Flat lenses that fill the window.
	headset.k1 = 0.0
	headset.k2 = 0.0
	headset.oversample = 1.0
	if not check(headset.initialize(), "the interface starts"):
		return true
	root.use_xr = true
	var camera = add(XRCamera3D.new(), add(XROrigin3D.new()))
	var cloud = add_cloud(ScanPanel.file(), camera)
	# It is near, so the eyes differ much.
	cloud.transform = Transform3D(Basis(Vector3.UP, 0.3) * 0.15, Vector3(0, 0, -0.3))
	var world = add(WorldEnvironment.new())
	world.environment = Environment.new()
	world.environment.fog_density = 0.0
	world.environment.fog_sky_affect = 0.0
	for executor in [Mote.EXECUTOR_NATIVE, Mote.EXECUTOR_ENGINE]:
		Mote.executor = executor
		# Fog needs the scene's material.
		for has_fog in [false, true]:
			world.environment.fog_enabled = has_fog
			await check_as_mesh(cloud, "executor %d fog %s" % [executor, has_fog])
	root.use_xr = false
	headset.uninitialize()
	return true


## The eyes side by side. A viewport's own image has only the left one.
func grab(title, viewport = root):
	var device = RenderingServer.get_rendering_device()
	var texture = RenderingServer.texture_get_rd_texture(viewport.get_texture().get_rid())
	var format = device.texture_get_format(texture)
	var size = Vector2i(format.width, format.height)
	var both = Image.create(2 * size.x, size.y, false, Image.FORMAT_RGBA8)
	for eye in 2:
		var bytes = device.texture_get_data(texture, eye)
		var image = Image.create_from_data(size.x, size.y, false, Image.FORMAT_RGBA8, bytes)
		both.blit_rect(image, Rect2i(Vector2i.ZERO, size), Vector2i(eye * size.x, 0))
	both.convert(Image.FORMAT_RGB8)
	both.save_png(out.path_join("%s-%s.png" % [label, title.to_snake_case()]))
	return both
