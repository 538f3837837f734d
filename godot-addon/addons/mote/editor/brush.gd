@tool
extends MeshInstance3D
## Paints and erases under the mouse in the 3D viewport. The node itself is the cursor.

enum Mode { OFF, PAINT, ERASE, RESTORE }

const Actions: GDScript = preload("actions.gd")
const TITLES: PackedStringArray = ["", "Paint Points", "Erase Points", "Restore Points"]

var mode: Mode = Mode.OFF:
	set(value):
		_stop()
		mode = value
var cloud: MoteCloud3D:
	set(value):
		_stop()
		cloud = value
var color: Color = Color.ORANGE_RED
var radius: float = 0.1
## The outer share of the radius across which paint fades.
var softness: float = 0.0

var _actions: Actions
## The cloud's undo steps when the button went down, or -1 while it is up.
var _steps_before: int = -1
## Where the stroke last touched. An eraser goes on at that depth, and does not dig through.
var _surface: Plane


func _init(actions: Actions = null) -> void:
	_actions = actions
	var material: StandardMaterial3D = StandardMaterial3D.new()
	material.shading_mode = BaseMaterial3D.SHADING_MODE_UNSHADED
	material.transparency = BaseMaterial3D.TRANSPARENCY_ALPHA
	material.albedo_color = Color(1.0, 1.0, 1.0, 0.25)
	material_override = material
	mesh = SphereMesh.new()
	cast_shadow = SHADOW_CASTING_SETTING_OFF
	visible = false


## Returns whether the event was the brush's.
func take_input(camera: Camera3D, event: InputEvent) -> bool:
	if mode == Mode.OFF or not is_instance_valid(cloud) or event is not InputEventMouse:
		return false
	var is_button: bool = event is InputEventMouseButton and event.button_index == MOUSE_BUTTON_LEFT
	if is_button and not event.pressed and _steps_before >= 0:
		_stop()
		return true
	var target: MoteCloud3D = _aim(camera, event.position)
	if is_button and event.pressed and not event.alt_pressed and cloud.is_open():
		_steps_before = cloud.get_undo_count()
		cloud.begin_stroke()
	if _steps_before >= 0 and target != null:
		_dab(target)
	return _steps_before >= 0 and (is_button or event is InputEventMouseMotion)


## Moves the cursor to the points under `pixel`, and returns the cloud or piece that has them.
func _aim(camera: Camera3D, pixel: Vector2) -> MoteCloud3D:
	var from: Vector3 = camera.project_ray_origin(pixel)
	var direction: Vector3 = camera.project_ray_normal(pixel)
	var hit: Dictionary = cloud.raycast(from, direction, INF, false)
	if visible and (mode == Mode.RESTORE or mode == Mode.ERASE and _steps_before >= 0):
		var level: Variant = _surface.intersects_ray(from, direction)
		if level != null and hit.get("distance", INF) > from.distance_to(level) + radius:
			position = level
			return cloud
	visible = not hit.is_empty()
	if visible:
		transform = Transform3D(Basis.from_scale(Vector3.ONE * 2.0 * radius), hit.position)
		_surface = Plane(hit.normal, hit.position)
	return hit.get("cloud")


func _dab(target: MoteCloud3D) -> void:
	var ball: MoteRegion = MoteRegion.sphere(position, radius)
	match mode:
		Mode.PAINT:
			target.soft_paint(ball, color, softness, false)
		Mode.ERASE:
			target.erase(ball, false)
		Mode.RESTORE:
			target.restore(ball, false)


func _stop() -> void:
	if _steps_before >= 0 and is_instance_valid(cloud):
		cloud.end_stroke()
		_actions.record_edit(TITLES[mode], cloud, _steps_before)
	_steps_before = -1
	visible = false
