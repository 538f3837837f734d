@tool
extends RefCounted
## Gives clouds to the baking of navigation meshes. In the editor their bodies have no shapes.

var _parser: RID


func start() -> void:
	_parser = NavigationServer3D.source_geometry_parser_create()
	NavigationServer3D.source_geometry_parser_set_callback(_parser, _parse)


func stop() -> void:
	NavigationServer3D.free_rid(_parser)


func _parse(mesh: NavigationMesh, geometry: NavigationMeshSourceGeometryData3D, node: Node) -> void:
	var cloud: MoteCloud3D = node as MoteCloud3D
	if cloud == null or not _counts(cloud, mesh):
		return
	var within: AABB = AABB()
	if mesh.filter_baking_aabb.has_volume():
		within = mesh.filter_baking_aabb
		within.position += mesh.filter_baking_aabb_offset
		within = _region_transform(cloud, mesh) * within
	var faces: PackedVector3Array = cloud.get_surface_faces(within)
	if not faces.is_empty():
		geometry.add_faces(faces, cloud.global_transform)


## A cloud counts as a mesh if it is visible, and as a collider if it has a static body.
func _counts(cloud: MoteCloud3D, mesh: NavigationMesh) -> bool:
	var kind: NavigationMesh.ParsedGeometryType = mesh.geometry_parsed_geometry_type
	if cloud.get_parent() is RigidBody3D:
		return false
	if kind != NavigationMesh.PARSED_GEOMETRY_STATIC_COLLIDERS and cloud.is_visible_in_tree():
		return true
	if kind == NavigationMesh.PARSED_GEOMETRY_MESH_INSTANCES:
		return false
	for child: Node in cloud.get_children():
		var body: MoteStaticBody3D = child as MoteStaticBody3D
		if body != null and body.collision_layer & mesh.geometry_collision_mask != 0:
			return true
	return false


## Where the region of `mesh` stands, since its baking box is in that region's own space.
func _region_transform(cloud: MoteCloud3D, mesh: NavigationMesh) -> Transform3D:
	var scene: Node = cloud.get_viewport()
	for region: NavigationRegion3D in scene.find_children("*", "NavigationRegion3D", true, false):
		if region.navigation_mesh == mesh:
			return region.global_transform
	return Transform3D.IDENTITY
