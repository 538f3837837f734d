class_name DemoHeadsetControls
extends DemoControllerHand
## Adds walking with the left stick, and the rooms' point size.

const HELP: String = """Trigger: use   Grip: throw   A: next tool   B: undo
Right stick: point and brush size   Left stick: walk"""
const WALKING_SPEED: float = 1.5

var rooms: DemoRooms


func _process(delta: float) -> void:
	super(delta)
	var walk: Vector2 = headset.left.get_vector2(&"primary")
	var way: Vector3 = headset.camera.global_basis * Vector3(walk.x, 0.0, -walk.y)
	headset.position += way.slide(Vector3.UP) * WALKING_SPEED * delta
	var stick: Vector2 = headset.right.get_vector2(&"primary")
	if absf(stick.y) > 0.3:
		rooms.point_size *= exp(stick.y * delta)
