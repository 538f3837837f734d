@tool
extends MeshInstance3D
## Selects objects and lassos in the 3D viewport. The node itself is the highlight.
##
## A click or a lasso replaces the selection. With Shift it adds, and with Ctrl it takes away.

enum Mode { OFF, OBJECT, LASSO, LASSO_THROUGH }

const Actions: GDScript = preload("actions.gd")
## The lasso gets a corner each time the mouse has moved so many pixels.
const LASSO_STEP: float = 4.0

var mode: Mode = Mode.OFF:
	set(value):
		_forget()
		mode = value
var cloud: MoteCloud3D:
	set(value):
		_forget()
		cloud = value

var _actions: Actions
var _polygon: PackedVector2Array = []
var _search: MoteJob
## The place under the cursor, until a search for it starts.
var _hovered: Variant = null


func _init(actions: Actions = null) -> void:
	_actions = actions
	var material: StandardMaterial3D = StandardMaterial3D.new()
	material.shading_mode = BaseMaterial3D.SHADING_MODE_UNSHADED
	material.albedo_color = Color.CYAN
	material.use_point_size = true
	material.point_size = 3.0
	material.no_depth_test = true
	material_override = material
	cast_shadow = SHADOW_CASTING_SETTING_OFF


## One search runs at a time, for wherever the cursor is by then.
func _process(_delta: float) -> void:
	if _search != null and _search.is_finished():
		_show(Mesh.PRIMITIVE_POINTS, _search.get_positions())
		_search = null
	if _search == null and _hovered != null and _can_select():
		_search = cloud.find_object(_hovered)
		_hovered = null


## Returns whether the event was the selector's.
func take_input(camera: Camera3D, event: InputEvent) -> bool:
	if mode == Mode.OFF or not _can_select() or event is not InputEventMouse:
		return false
	var is_button: bool = event is InputEventMouseButton and event.button_index == MOUSE_BUTTON_LEFT
	var is_press: bool = is_button and event.pressed and not event.alt_pressed
	if mode == Mode.OBJECT:
		_point_at(camera, event, is_press)
		return is_press
	if is_press or not _polygon.is_empty():
		_draw_lasso(camera, event, is_button and not event.pressed)
		return is_button or event is InputEventMouseMotion
	return false


func _can_select() -> bool:
	return is_instance_valid(cloud) and cloud.is_open()


func _point_at(camera: Camera3D, event: InputEventMouse, is_press: bool) -> void:
	var from: Vector3 = camera.project_ray_origin(event.position)
	var hit: Dictionary = cloud.raycast(from, camera.project_ray_normal(event.position), INF, false)
	if hit.get("cloud") != cloud:
		_forget()
	elif is_press:
		_select("Select Object", MoteRegion.object(hit.position), event)
	else:
		_hovered = hit.position


func _draw_lasso(camera: Camera3D, event: InputEventMouse, is_release: bool) -> void:
	if _polygon.is_empty() or _polygon[-1].distance_to(event.position) >= LASSO_STEP:
		_polygon.append(event.position)
	if is_release:
		if _polygon.size() >= 3:
			var takes_hidden: bool = mode == Mode.LASSO_THROUGH
			_select("Lasso Points", MoteRegion.lasso(camera, _polygon, takes_hidden), event)
		_forget()
		return
	var outline: PackedVector3Array = []
	for corner: Vector2 in _polygon + _polygon.slice(0, 1):
		outline.append(camera.project_position(corner, 4.0 * camera.near))
	_show(Mesh.PRIMITIVE_LINE_STRIP, outline)


func _select(title: String, region: MoteRegion, event: InputEventMouse) -> void:
	var steps_before: int = cloud.get_undo_count()
	cloud.begin_stroke()
	if event.is_command_or_control_pressed():
		cloud.deselect(region)
	else:
		if not event.shift_pressed:
			cloud.deselect(MoteRegion.selection())
		cloud.select(region)
	cloud.end_stroke()
	_actions.record_edit(title, cloud, steps_before)
	var reason: String = cloud.get_no_object_reason()
	if not reason.is_empty():
		EditorInterface.get_editor_toaster().push_toast("Nothing was selected: %s." % reason)


func _show(primitive: Mesh.PrimitiveType, positions: PackedVector3Array) -> void:
	mesh = null
	if positions.is_empty():
		return
	var arrays: Array = []
	arrays.resize(Mesh.ARRAY_MAX)
	arrays[Mesh.ARRAY_VERTEX] = positions
	var shown: ArrayMesh = ArrayMesh.new()
	shown.add_surface_from_arrays(primitive, arrays)
	mesh = shown


func _forget() -> void:
	_polygon.clear()
	_hovered = null
	_search = null
	mesh = null
