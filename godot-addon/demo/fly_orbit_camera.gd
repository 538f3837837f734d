extends Camera3D
## Orbits a place with the left button, pans with the middle, and flies with the right and WASDQE.

const TURN_PER_PIXEL: float = 0.005
const ZOOM_PER_NOTCH: float = 1.15
const DIRECTIONS: Dictionary[Key, Vector3] = {
	KEY_W: Vector3.FORWARD,
	KEY_S: Vector3.BACK,
	KEY_A: Vector3.LEFT,
	KEY_D: Vector3.RIGHT,
	KEY_Q: Vector3.DOWN,
	KEY_E: Vector3.UP,
}

## How far ahead the place that it orbits is. Speeds follow this, so any size of scan feels alike.
var _distance: float = 5.0


func _process(delta: float) -> void:
	var speed: float = _distance * (2.0 if Input.is_key_pressed(KEY_SHIFT) else 0.5)
	for key: Key in DIRECTIONS:
		if Input.is_physical_key_pressed(key):
			translate_object_local(DIRECTIONS[key] * speed * delta)


func _unhandled_input(event: InputEvent) -> void:
	if event is InputEventMouseMotion:
		if event.button_mask & MOUSE_BUTTON_MASK_LEFT:
			_turn(event.relative, _distance)
		elif event.button_mask & MOUSE_BUTTON_MASK_RIGHT:
			_turn(event.relative, 0.0)
		elif event.button_mask & MOUSE_BUTTON_MASK_MIDDLE:
			var shift: Vector2 = (
				event.relative * _distance / get_viewport().get_visible_rect().size.y
			)
			translate_object_local(Vector3(-shift.x, shift.y, 0.0))
	elif event is InputEventMouseButton and event.pressed:
		if event.button_index == MOUSE_BUTTON_WHEEL_UP:
			_zoom(1.0 / ZOOM_PER_NOTCH)
		elif event.button_index == MOUSE_BUTTON_WHEEL_DOWN:
			_zoom(ZOOM_PER_NOTCH)


## Moves to where all of `bounds` is in sight.
func frame(bounds: AABB) -> void:
	var radius: float = maxf(bounds.size.length() / 2.0, 0.01)
	_distance = 0.9 * radius / tan(deg_to_rad(fov) / 2.0)
	near = radius / 1000.0
	far = radius * 100.0
	var eye: Vector3 = bounds.get_center() + Vector3(0.5, 0.6, 0.8).normalized() * _distance
	look_at_from_position(eye, bounds.get_center())


func _turn(pixels: Vector2, radius: float) -> void:
	var pivot: Vector3 = position - basis.z * radius
	rotation.y -= pixels.x * TURN_PER_PIXEL
	rotation.x = clampf(rotation.x - pixels.y * TURN_PER_PIXEL, -1.55, 1.55)
	position = pivot + basis.z * radius


func _zoom(factor: float) -> void:
	position += basis.z * _distance * (factor - 1.0)
	_distance *= factor
