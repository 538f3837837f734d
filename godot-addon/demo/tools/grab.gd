class_name DemoGrab
extends DemoTool
## Carries a loose object. It keeps its speed when let go, so a swing throws it.

const STIFFNESS: float = 12.0
const FASTEST: float = 10.0
const THROW_SPEED: float = 6.0

var body: RigidBody3D = null

var _grip: Vector3 = Vector3.ZERO


func _physics_process(_delta: float) -> void:
	if body:
		var gap: Vector3 = to_global(_grip) - body.global_position
		body.linear_velocity = (gap * STIFFNESS).limit_length(FASTEST)
		body.angular_velocity *= 0.8


func describe() -> String:
	return "Grab"


func press() -> void:
	var hit: Dictionary = DemoScans.aim(self)
	body = null if hit.is_empty() else hit.cloud.get_parent() as RigidBody3D
	if body:
		take_hold(body)


func take_hold(loose: RigidBody3D) -> void:
	body = loose
	_grip = to_local(body.global_position)


func release() -> void:
	body = null


func throw() -> void:
	if body:
		body.linear_velocity = -global_basis.z * THROW_SPEED
		release()
