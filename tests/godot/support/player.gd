extends "res://support/picture_case.gd"
## Sends what a player's keys, mouse, fingers and controllers would.

var camera


func key(code):
	var event = InputEventKey.new()
	event.physical_keycode = code
	event.pressed = true
	root.push_input(event)
	await frames(1)


func click(place, is_down):
	var event = InputEventMouseButton.new()
	event.button_index = MOUSE_BUTTON_LEFT
	event.pressed = is_down
	event.position = camera.unproject_position(place)
	root.push_input(event)
	await frames(1)


func drag(place):
	var event = InputEventMouseMotion.new()
	event.button_mask = MOUSE_BUTTON_MASK_LEFT
	event.position = camera.unproject_position(place)
	root.push_input(event)
	await frames(2)


func stroke(from, to):
	await click(from, true)
	await drag(to)
	await click(to, false)


func touch(finger, place, is_down = true):
	var event = InputEventScreenTouch.new()
	event.index = finger
	event.pressed = is_down
	event.position = camera.unproject_position(place)
	root.push_input(event)


func tracker(title):
	var controller = XRControllerTracker.new()
	controller.name = title
	XRServer.add_tracker(controller)
	return controller


func aim(controller, from, direction):
	var pose = Transform3D(Basis.looking_at(direction), from)
	var sure = XRPose.XR_TRACKING_CONFIDENCE_HIGH
	controller.set_pose(&"aim", pose, Vector3.ZERO, Vector3.ZERO, sure)
