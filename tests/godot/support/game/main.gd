extends Node3D
## The exported game: it reports what became of the scene that the editor saved.


func _ready():
	var cloud = $Panel
	var room = MoteCloud3D.new()
	room.open("res://room.mote")
	var report = {is_exported = OS.has_feature("template"), room = room.get_point_count()}
	report.room_hit = not room.raycast(Vector3.ZERO, Vector3.DOWN).is_empty()
	room.free()
	for frame in 600:
		await RenderingServer.frame_post_draw
		if frame > 3 and cloud.is_settled():
			break
	report.points = cloud.get_point_count()
	report.pieces = cloud.get_pieces().map(func(piece): return piece.get_point_count())
	var query = PhysicsRayQueryParameters3D.create(Vector3(0.5, -0.5, 1), Vector3(0.5, -0.5, -1))
	await get_tree().physics_frame
	report.is_solid = not get_world_3d().direct_space_state.intersect_ray(query).is_empty()
	var image = get_viewport().get_texture().get_image()
	image.save_png(OS.get_environment("MOTE_OUT").path_join("exported.png"))
	report.colors = []
	for place in [Vector3(-0.5, 0.5, 0), Vector3(0.5, 0.5, 0), Vector3(-0.5, -0.5, 0)]:
		report.colors.append(image.get_pixelv($Camera.unproject_position(place)).to_html(false))
	print("REPORT ", JSON.stringify(report))
	get_tree().quit()
