extends "res://support/picture_case.gd"
## Both eyes, by each way into the scene and with each executor.
# setting: xr/shaders/enabled=true
# run: --rendering-method forward_plus
# run: --rendering-method forward_plus
# setting: rendering/driver/depth_prepass/enable=false
# run: --rendering-method mobile
# Godot 4.6 gives this with any scene in stereo:
# engine-error: Set 2, Binding 0, Index 0] VkImageViewType is VK_IMAGE_VIEW_TYPE_2D but

const Stereo = preload("res://support/stereo.gd")


func run():
	label += "-stereo"
	var headset = Stereo.start()
	if not check(headset != null, "the interface starts"):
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
			await check_as_mesh(cloud, "executor %d fog %s" % [executor, has_fog], root, 0.945)
	root.use_xr = false
	headset.uninitialize()
	return true


func grab(title, viewport = root):
	var both = Stereo.both_eyes(viewport)
	both.save_png(out.path_join("%s-%s.png" % [label, title.to_snake_case()]))
	return both
