class_name DemoMouseHand
extends Node
## Works a hand with the mouse and keyboard.

var hand: DemoHand


func _input(event: InputEvent) -> void:
	if event is InputEventMouse:
		_point(event.position)
	if event is InputEventMouseButton and event.button_index == MOUSE_BUTTON_LEFT:
		hand.is_pressed = event.pressed
	elif event is InputEventKey and event.pressed:
		_press(event.physical_keycode)
	# The camera would orbit while a tool is dragged.
	if event is InputEventMouseMotion and hand.is_pressed:
		get_viewport().set_input_as_handled()


func _point(pixel: Vector2) -> void:
	var camera: Camera3D = get_viewport().get_camera_3d()
	hand.basis = Basis.looking_at(camera.project_local_ray_normal(pixel))


func _press(key: Key) -> void:
	match key:
		KEY_1, KEY_2, KEY_3, KEY_4, KEY_5:
			hand.tool_index = key - KEY_1
		KEY_SPACE:
			hand.tool().throw()
		KEY_Z:
			hand.undo()
		KEY_COMMA, KEY_PERIOD:
			hand.radius *= 1.25 if key == KEY_PERIOD else 0.8
