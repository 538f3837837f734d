class_name DemoOptions
extends RefCounted
## The demo's arguments, which follow `--` on Godot's command line.


static func has(flag: String) -> bool:
	return flag in OS.get_cmdline_user_args()


## The value of `--name=value`, or "".
static func value(flag: String) -> String:
	for argument: String in OS.get_cmdline_user_args():
		if argument.begins_with(flag + "="):
			return argument.trim_prefix(flag + "=")
	return ""


## Nothing in the demo loads on other threads, so this is safe even on a GPU with one queue.
static func prefer_native_vulkan() -> void:
	if RenderingServer.get_current_rendering_driver_name() == "vulkan":
		Mote.executor = Mote.EXECUTOR_NATIVE


## With `--screenshot=FILE`, waits for the clouds under `scene`, saves the window and quits.
static func screenshot_if_asked(scene: Node) -> void:
	var file: String = value("--screenshot")
	if file.is_empty():
		return
	for cloud: MoteCloud3D in scene.find_children("*", "MoteCloud3D", true, false):
		while cloud.is_open() and not cloud.is_settled():
			await scene.get_tree().process_frame
	await RenderingServer.frame_post_draw
	var error: Error = scene.get_viewport().get_texture().get_image().save_png(file)
	scene.get_tree().quit(0 if error == OK else 1)
