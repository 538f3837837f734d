@tool
extends EditorNode3DGizmoPlugin
## A box's edges, with a handle on each face that moves that face alone.

const FACES: PackedVector3Array = [
	Vector3.RIGHT, Vector3.LEFT, Vector3.UP, Vector3.DOWN, Vector3.BACK, Vector3.FORWARD
]
const FAR: float = 1e5

var _history: EditorUndoRedoManager


func _init(history: EditorUndoRedoManager = null) -> void:
	_history = history
	create_material("edges", Color(1.0, 0.7, 0.2))
	create_handle_material("handles")


func _get_gizmo_name() -> String:
	return "MoteBox3D"


func _has_gizmo(node: Node3D) -> bool:
	return node is MoteBox3D


func _redraw(gizmo: EditorNode3DGizmo) -> void:
	gizmo.clear()
	var size: Vector3 = gizmo.get_node_3d().size
	var bounds: AABB = AABB(-size / 2.0, size)
	var edges: PackedVector3Array = []
	for corner: int in 8:
		for bit: int in [1, 2, 4]:
			if corner & bit == 0:
				edges.append_array([bounds.get_endpoint(corner), bounds.get_endpoint(corner | bit)])
	gizmo.add_lines(edges, get_material("edges", gizmo))
	gizmo.add_collision_segments(edges)
	var middles: PackedVector3Array = Transform3D(Basis.from_scale(size / 2.0)) * FACES
	gizmo.add_handles(middles, get_material("handles", gizmo), [])


func _get_handle_name(_gizmo: EditorNode3DGizmo, _id: int, _secondary: bool) -> String:
	return "Size and position"


func _get_handle_value(gizmo: EditorNode3DGizmo, _id: int, _secondary: bool) -> Variant:
	return [gizmo.get_node_3d().size, gizmo.get_node_3d().position]


func _set_handle(
	gizmo: EditorNode3DGizmo, id: int, _secondary: bool, camera: Camera3D, pixel: Vector2
) -> void:
	var box: MoteBox3D = gizmo.get_node_3d()
	var from: Vector3 = box.to_local(camera.project_ray_origin(pixel))
	var direction: Vector3 = box.to_local(camera.project_position(pixel, 1.0)) - from
	var outwards: Vector3 = FACES[id]
	# The plane that holds the handle's axis and faces the camera as well as it can.
	var plane: Plane = Plane(direction.slide(outwards).normalized(), 0.0)
	var place: Variant = plane.intersects_ray(from, direction)
	if place == null:
		return
	var side: float = box.size.dot(outwards.abs())
	var growth: float = clampf(place.dot(outwards) - side / 2.0, 0.001 - side, FAR)
	box.size += outwards.abs() * growth
	box.position += box.basis * outwards * growth / 2.0


func _commit_handle(
	gizmo: EditorNode3DGizmo, _id: int, _secondary: bool, restore: Variant, cancel: bool
) -> void:
	var box: MoteBox3D = gizmo.get_node_3d()
	if cancel:
		box.size = restore[0]
		box.position = restore[1]
		return
	_history.create_action("Resize Box")
	_history.add_do_property(box, &"size", box.size)
	_history.add_do_property(box, &"position", box.position)
	_history.add_undo_property(box, &"size", restore[0])
	_history.add_undo_property(box, &"position", restore[1])
	_history.commit_action()
