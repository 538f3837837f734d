class_name DemoHeadsetControls
extends Node
## Works a hand with the right controller, and walks with the left.

const HELP: String = """Trigger: use   Grip: throw   A: next tool   B: undo
Right stick: point and brush size   Left stick: walk"""
const WALKING_SPEED: float = 1.5

var hand: DemoHand
var rooms: DemoRooms
var headset: DemoHeadset


func _ready() -> void:
	headset.right.button_pressed.connect(_on_button.bind(true))
	headset.right.button_released.connect(_on_button.bind(false))


func _process(delta: float) -> void:
	var walk: Vector2 = headset.left.get_vector2(&"primary")
	var way: Vector3 = headset.camera.global_basis * Vector3(walk.x, 0.0, -walk.y)
	headset.position += way.slide(Vector3.UP) * WALKING_SPEED * delta
	var stick: Vector2 = headset.right.get_vector2(&"primary")
	if absf(stick.y) > 0.3:
		rooms.point_size *= exp(stick.y * delta)
	if absf(stick.x) > 0.3:
		hand.radius *= exp(stick.x * delta)


func _on_button(button: String, is_down: bool) -> void:
	if button == "trigger_click":
		hand.is_pressed = is_down
	elif is_down:
		match button:
			"grip_click":
				hand.tool().throw()
			"ax_button":
				hand.tool_index += 1
			"by_button":
				hand.undo()
