class_name DemoDesktopControls
extends Node
## Works a hand with the mouse and keyboard.

const HELP: String = """1 grab   2 paint   3 erase   4 cut   5 measure   Click: use   Space: throw
Z undo   [ ] point size   , . brush size   T technique   Right drag + WASDQE: fly
Drop a scan on the window to load it"""

var hand: DemoHand
var rooms: DemoRooms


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
		KEY_BRACKETLEFT, KEY_BRACKETRIGHT:
			rooms.point_size *= 1.25 if key == KEY_BRACKETRIGHT else 0.8
		KEY_COMMA, KEY_PERIOD:
			hand.radius *= 1.25 if key == KEY_PERIOD else 0.8
		KEY_T:
			var next: int = (Mote.technique + 1) % (Mote.TECHNIQUE_GEOMETRY + 1)
			Mote.technique = next if Mote.is_technique_supported(next) else Mote.TECHNIQUE_COMPUTE
