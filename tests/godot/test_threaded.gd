extends "res://test_pictures.gd"
## The pictures again, with rendering on a thread of its own.
# run: --render-thread separate --rendering-method forward_plus
# run: --render-thread separate --rendering-method mobile
# In this mode Godot 4.6 fails to shut its device down, even in an empty project:
# engine-error: This function (finalize) can only be called from the render thread
# engine-error: VK_DEBUG_REPORT_OBJECT_TYPE_DEVICE_EXT object VkDevice
# engine-leaks: VkDevice VkDeviceMemory VkBuffer VkCommandPool VkCommandBuffer VkFence VkSemaphore
# engine-leaks: VkPipelineCache VkQueryPool VkRenderPass
# engine-error: ObjectDB instances leaked at exit


func run():
	label += "-threaded"
	var has_ended = await super()
	cloud.free()
	await leaks()
	return has_ended


## Godot's own leaks at exit would hide a leaked object or buffer, so those are counted in play.
func leaks():
	var usages = []
	for index in 4:
		await come_and_go()
		usages.append(usage())
	check_equal(usages[3], usages[1], "what clouds leave behind")
	# A view holds the nodes that it chose last, until it has been idle for a while.
	await until(func(): return Mote.get_stats().cpu_bytes == 0, "the clouds' memory is free")
	check_equal(usage().clouds, 0, "the clouds that are left")
	# Mote keeps its textures for 120 frames. Those freed at exit would be among Godot's leaks.
	for frame in 135:
		await RenderingServer.frame_post_draw


func come_and_go():
	for executor in [Mote.EXECUTOR_ENGINE, Mote.EXECUTOR_NATIVE]:
		Mote.executor = executor
		var visitor = add_cloud(ScanPanel.file())
		visitor.cut_box(AABB(Vector3.ONE * -0.2, Vector3.ONE * 0.4))
		await RenderingServer.frame_post_draw
		await until(are_all_settled, "a visitor is drawn")
		visitor.free()
	# Godot frees what a frame has used only some frames later.
	for frame in 8:
		await RenderingServer.frame_post_draw


func usage():
	var stats = Mote.get_stats()
	return {
		clouds = stats.clouds,
		gpu_bytes = stats.gpu_bytes,
		objects = Performance.get_monitor(Performance.OBJECT_COUNT),
		textures = Performance.get_monitor(Performance.RENDER_TEXTURE_MEM_USED),
		buffers = Performance.get_monitor(Performance.RENDER_BUFFER_MEM_USED),
	}
