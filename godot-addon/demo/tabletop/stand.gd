class_name DemoStand
extends Node3D
## Holds a scan on a surface. A finger is a ray: one taps and drags, and two pinch and twist.

const FITTED_SIZE: float = 0.5
const SIZES: Vector2 = Vector2(0.1, 10.0)
const REACH: float = 50.0

var cloud: MoteCloud3D = MoteCloud3D.new()

## Where each finger meets the plane of the surface.
var _fingers: Dictionary[int, Vector3] = {}


func _init() -> void:
	cloud.opened.connect(DemoScans.fit.bind(cloud, FITTED_SIZE))
	add_child(cloud)
	hide()


## The first finger, unless it is on the scan, anchors the scan to the surface that it taps.
func touch(finger: int, from: Vector3, direction: Vector3) -> void:
	var is_on_scan: bool = visible and not cloud.raycast(from, direction, REACH, false).is_empty()
	if _fingers.is_empty() and not is_on_scan:
		var ray: PhysicsRayQueryParameters3D = PhysicsRayQueryParameters3D.create(
			from, from + direction * REACH
		)
		var hit: Dictionary = get_world_3d().direct_space_state.intersect_ray(ray)
		if hit.is_empty():
			return
		reparent(hit.collider)
		var upright: Quaternion = Quaternion(global_basis.y.normalized(), hit.normal)
		global_transform = Transform3D(Basis(upright) * global_basis, hit.position)
		show()
	var place: Variant = _on_surface(from, direction)
	if place != null:
		_fingers[finger] = place


func move(finger: int, from: Vector3, direction: Vector3) -> void:
	var place: Variant = _on_surface(from, direction)
	if place == null or not _fingers.has(finger):
		return
	var before: Vector3 = _fingers[finger]
	_fingers.erase(finger)
	if _fingers.is_empty():
		global_position += place - before
	else:
		var other: Vector3 = _fingers.values()[0]
		var spread: float = other.distance_to(place) / maxf(other.distance_to(before), 1e-4)
		pinch(spread, (before - other).signed_angle_to(place - other, global_basis.y))
	_fingers[finger] = place


func lift(finger: int) -> void:
	_fingers.erase(finger)


func pinch(factor: float, twist: float) -> void:
	scale = Vector3.ONE * clampf(scale.x * factor, SIZES.x, SIZES.y)
	rotate_object_local(Vector3.UP, twist)


func _on_surface(from: Vector3, direction: Vector3) -> Variant:
	return Plane(global_basis.y.normalized(), global_position).intersects_ray(from, direction)
