class_name DemoScans
extends RefCounted
## Generates scans once, and places them.


## The path of a generated scan. `status` shows the progress while it is made.
static func generated(kind: String, points: int, variant: int, status: Label) -> String:
	var path: String = "user://%s-%d-%d.mote" % [kind, points, variant]
	if FileAccess.file_exists(path):
		return path
	var job: MoteJob = Mote.generate(kind, points, path, variant)
	while not job.is_finished():
		status.text = "Generating %s: %d%%" % [kind, 100.0 * job.get_progress()]
		await status.get_tree().process_frame
	return path


## Scales an open cloud to `size` at its longest, and stands it on its parent's origin.
static func fit(cloud: MoteCloud3D, size: float) -> void:
	var bounds: AABB = cloud.get_aabb()
	var factor: float = size / maxf(bounds.get_longest_axis_size(), 1e-6)
	cloud.scale = Vector3.ONE * factor
	cloud.position = Vector3.UP * -bounds.position.y * factor


## The first point that a ray hits in the scene of `asker`, among those on screen.
static func aim(asker: Node3D) -> Dictionary:
	var forward: Vector3 = -asker.global_basis.z
	return Mote.raycast(asker.get_world_3d(), asker.global_position, forward, INF, false)
