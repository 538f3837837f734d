extends SceneTree
## Casts a ray at the generated room's floor, erases it there, and casts again. It needs no GPU.


func _initialize():
	var cloud = MoteCloud3D.new()
	root.add_child(cloud)
	await process_frame
	cloud.open("res://scan.mote")
	var above = cloud.source_to_global(0, 0, 1.5)
	var before = cloud.raycast(above, Vector3.DOWN)
	var is_right = not before.is_empty() and cloud.erase_sphere(before.position, 0.2) > 0
	var after = cloud.raycast(above, Vector3.DOWN)
	is_right = is_right and (after.is_empty() or after.distance > before.distance + 0.1)
	print("PASS" if is_right else "FAIL", before, after)
	quit(0 if is_right else 1)
