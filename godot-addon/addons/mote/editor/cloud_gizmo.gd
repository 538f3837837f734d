@tool
extends EditorNode3DGizmoPlugin
## Lets a click select a cloud, by a small square at each of a sample of its points.
##
## Its bounding box would not do: that takes the clicks meant for whatever stands in a scanned room.

const SAMPLES: int = 3000


func _get_gizmo_name() -> String:
	return "MoteCloud3D"


func _has_gizmo(node: Node3D) -> bool:
	return node is MoteCloud3D


func _redraw(gizmo: EditorNode3DGizmo) -> void:
	gizmo.clear()
	var cloud: MoteCloud3D = gizmo.get_node_3d()
	if not cloud.is_open() or cloud.global_basis.determinant() == 0.0:
		return
	var sample: PackedVector3Array = cloud.find_points(MoteRegion.everything(), SAMPLES).positions
	if sample.is_empty():
		return
	var size: Vector3 = cloud.get_aabb().size
	var area: float = 2.0 * (size.x * size.y + size.y * size.z + size.z * size.x)
	var reach: float = maxf(sqrt(area / sample.size()), size.length() / 200.0)
	var corners: PackedVector3Array = []
	for place: Vector3 in cloud.global_transform.affine_inverse() * sample:
		for axis: int in 3:
			var across: Vector3 = Basis.IDENTITY[axis] * reach
			var along: Vector3 = Basis.IDENTITY[(axis + 1) % 3] * reach
			corners.append_array([place + across, place + along, place - across])
			corners.append_array([place + across, place - along, place - across])
	var shape: ArrayMesh = ArrayMesh.new()
	var arrays: Array = []
	arrays.resize(Mesh.ARRAY_MAX)
	arrays[Mesh.ARRAY_VERTEX] = corners
	shape.add_surface_from_arrays(Mesh.PRIMITIVE_TRIANGLES, arrays)
	gizmo.add_collision_triangles(shape.generate_triangle_mesh())
