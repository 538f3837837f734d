class_name DemoWalker
extends CharacterBody3D
## The player, whose origin is at the feet. The body starts at the knees and rides on a ray, so it
## climbs stairs, and crosses the holes that a scanner leaves in a floor.

const SPEED: float = 2.0
const RUNNING_FACTOR: float = 3.0
## The share of the way to the ground that the feet go in a second.
const STEP_RATE: float = 10.0
const TURN_PER_PIXEL: float = 0.004
const FIRST_PITCH: float = -0.2

var headset: DemoHeadset = null
## A flying player passes through everything.
var is_flying: bool = false:
	set(value):
		is_flying = value
		collision_mask = 0 if is_flying else 1

@onready var camera: Camera3D = $Camera
@onready var _body: CollisionShape3D = $Body
@onready var _legs: RayCast3D = $Legs


func _physics_process(delta: float) -> void:
	var head: Node3D = headset.camera if headset else camera
	_follow(head)
	var way: Vector3 = head.global_basis * _wanted_way()
	if not is_flying:
		way = way.slide(Vector3.UP).normalized() * way.length()
	var factor: float = RUNNING_FACTOR if Input.is_physical_key_pressed(KEY_SHIFT) else 1.0
	velocity = way.limit_length() * SPEED * factor
	if not is_flying and _legs.is_colliding():
		var rise: float = _legs.get_collision_point().y - global_position.y
		velocity.y = rise * minf(STEP_RATE, 1.0 / delta)
	move_and_slide()


func _unhandled_input(event: InputEvent) -> void:
	if event is InputEventMouseMotion and event.button_mask & MOUSE_BUTTON_MASK_RIGHT:
		rotation.y -= event.relative.x * TURN_PER_PIXEL
		camera.rotation.x = clampf(camera.rotation.x - event.relative.y * TURN_PER_PIXEL, -1.5, 1.5)
	elif event is InputEventKey and event.pressed and not event.echo:
		if event.physical_keycode == KEY_F:
			is_flying = not is_flying


func stand_at(start: Transform3D) -> void:
	global_transform = start
	camera.rotation = Vector3(FIRST_PITCH, 0.0, 0.0)


func wear(worn: DemoHeadset) -> void:
	headset = worn
	add_child(headset)
	headset.left.button_pressed.connect(_on_left_button)


func _on_left_button(button: String) -> void:
	if button == "ax_button":
		is_flying = not is_flying


## A player in a headset also walks about their own room, and the body must go with them.
func _follow(head: Node3D) -> void:
	var spot: Vector3 = to_local(head.global_position)
	for part: Node3D in [_body, _legs]:
		part.position = Vector3(spot.x, part.position.y, spot.z)


## Where the keys and the stick lead, as the head sees it.
func _wanted_way() -> Vector3:
	var way: Vector3 = Vector3(_axis(KEY_A, KEY_D), 0.0, _axis(KEY_W, KEY_S))
	if is_flying:
		way.y = _axis(KEY_Q, KEY_E)
	if headset:
		var stick: Vector2 = headset.left.get_vector2(&"primary")
		way += Vector3(stick.x, 0.0, -stick.y)
	return way


func _axis(less: Key, more: Key) -> float:
	return float(Input.is_physical_key_pressed(more)) - float(Input.is_physical_key_pressed(less))
