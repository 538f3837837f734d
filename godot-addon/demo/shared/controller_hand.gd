class_name DemoControllerHand
extends Node
## Works a hand with the right controller.

var hand: DemoHand
var headset: DemoHeadset


func _ready() -> void:
	headset.right.button_pressed.connect(_on_button.bind(true))
	headset.right.button_released.connect(_on_button.bind(false))


func _process(delta: float) -> void:
	var stick: Vector2 = headset.right.get_vector2(&"primary")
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
