extends "res://test_pictures.gd"
## The pictures again, with rendering on a thread of its own.
# run: --render-thread separate --rendering-method forward_plus
# run: --render-thread separate --rendering-method mobile
# In this mode Godot 4.6 fails to shut its device down, even in an empty project:
# expect-error: This function (finalize) can only be called from the render thread
# expect-error: ERROR: Vulkan Debug Report: object
# expect-error: vkDestroyInstance()
# expect-error: VUID-vkDestroyInstance-instance-00629
# expect-error: VUID-vkDestroyDevice-device-05137
# expect-error: ObjectDB instances leaked at exit


func run():
	label += "-threaded"
	return await super()
