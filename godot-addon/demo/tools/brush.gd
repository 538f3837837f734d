class_name DemoBrush
extends DemoTool
## Paints or erases where the hand points, without waiting for the disk.

const COLOR: Color = Color(0.1, 0.75, 0.95)

var _erases: bool
var _cloud: MoteCloud3D = null
var _last: Vector3 = Vector3.ZERO


func _init(erases: bool) -> void:
	_erases = erases


func describe() -> String:
	return "%s, radius %.2f m" % ["Erase" if _erases else "Paint", hand.radius]


func press() -> void:
	hold()


func hold() -> void:
	var hit: Dictionary = DemoScans.aim(self)
	if _cloud and (hit.is_empty() or _looks_through_own_hole(hit)):
		# Carry on at the same depth, instead of digging into whatever lies behind.
		var depth: float = global_position.distance_to(_last)
		hit = {cloud = _cloud, position = to_global(Vector3.FORWARD * depth)}
	if hit.is_empty():
		return
	if hit.cloud != _cloud:
		release()
		_cloud = hit.cloud
		_cloud.begin_stroke()
		hand.note_step(_cloud)
	_last = hit.position
	dab(_cloud, _last)


func dab(cloud: MoteCloud3D, place: Vector3) -> void:
	if _erases:
		cloud.erase_sphere(place, hand.radius, false)
	else:
		cloud.paint_sphere(place, hand.radius, COLOR, false)


func release() -> void:
	if _cloud:
		_cloud.end_stroke()
		_cloud = null


func _looks_through_own_hole(hit: Dictionary) -> bool:
	var farther: float = hit.distance - global_position.distance_to(_last)
	return _erases and (hit.cloud != _cloud or farther > 3.0 * hand.radius)
