extends "res://test_pictures.gd"
## The pictures again, with rendering on a thread of its own.
# run: --render-thread separate
# In this mode Godot 4.6 fails to shut its device down, even in an empty project:
# expect-error: This function (finalize) can only be called from the render thread
# expect-error: ERROR: Vulkan Debug Report: object
# expect-error: vkDestroyInstance()
# expect-error: VUID-vkDestroyInstance-instance-00629
# expect-error: VUID-vkDestroyDevice-device-05137
# expect-error: ObjectDB instances leaked at exit


func run():
	label = "threaded"
	camera = add_camera(Vector3(0, 0, 3))
	cloud = add_cloud(ScanPanel.file())
	for part in [executors, placing, edits]:
		await part.call()
	return true
