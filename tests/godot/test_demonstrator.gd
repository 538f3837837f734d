extends "res://support/player.gd"
## Plays the demonstrator through real input events, and checks each tool's result.
# run: --resolution 320x180 --fixed-fps 10

const WALL = Vector3(4.0, 1.3, 1.8)

var demo


func run():
	demo = load("res://demo/rooms/demonstrator.tscn").instantiate()
	demo.sizes = Array([400_000, 200_000, 70_000], TYPE_INT, &"", null)
	add(demo)
	await demo.rooms.built
	camera = root.get_camera_3d()
	var plays = [the_rooms, grabbing, brushes, cutting, measuring, settings, controllers]
	for play in plays:
		await run_part(play)
	return true


func the_rooms():
	var light = demo.find_children("*", "OmniLight3D", true, false)[0]
	await frames(2)
	var light_before = light.position
	await frames(8)
	check(light.position.distance_to(light_before) > 0.3, "the lights move")
	for body in demo.rooms.objects:
		var lowest = body.global_position.y - Mote.get_cloud_of(body).get_aabb().size.y / 2.0
		check_near(lowest, 0.0, 0.08, "an object stands on the floor")
	var world = demo.get_world_3d()
	var through_door = Mote.raycast(world, Vector3(3.5, 1.8, 0.0), Vector3.RIGHT)
	check(through_door.cloud == demo.rooms.rooms[1], "the doorway leads to the second room")
	await look(Vector3(-1.6, 1.7, 1.9), Vector3(3.0, 0.5, 0.0))
	root.get_texture().get_image().save_png(out.path_join("demonstrator.png"))
	return true


func grabbing():
	var crate = demo.rooms.objects[0]
	await look(Vector3(-0.8, 1.4, 0.1), crate.global_position)
	await click(crate.global_position, true)
	await drag(Vector3(0.2, 0.9, 0.1))
	await frames(4)
	check(crate.global_position.y > 0.7, "the crate is carried")
	camera.look_at(Vector3(2.0, 1.6, 0.1))
	await frames(3)
	var held_at = crate.global_position
	await key(KEY_SPACE)
	await frames(2)
	check(crate.global_position.distance_to(held_at) > 1.0, "the crate is thrown")
	await click(held_at, false)
	return true


func brushes():
	var room = demo.rooms.rooms[0]
	await look(Vector3(2.2, 1.3, 1.8), WALL)
	await key(KEY_2)
	await stroke(WALL + Vector3.FORWARD * 0.5, WALL + Vector3.BACK * 0.5)
	check_near(room.find_nearest(WALL).color, DemoBrush.COLOR, 0.01, "the stroke's middle")
	await key(KEY_Z)
	check(room.find_nearest(WALL).color.r > 0.3, "undo takes the paint off")

	var before = room.get_point_count()
	await key(KEY_3)
	await stroke(WALL, WALL + Vector3.BACK * 0.1)
	check(room.get_point_count() < before and room.find_nearest(WALL, 0.1).is_empty(), "a hole")
	await key(KEY_Z)
	check_equal(room.get_point_count(), before, "the points after undo")
	return true


func cutting():
	var room = demo.rooms.rooms[0]
	var before = room.get_point_count()
	await key(KEY_4)
	await stroke(WALL, WALL)
	var piece = demo.hand.tool().piece
	check_equal(room.get_point_count() + piece.get_point_count(), before, "the points")
	await frames(10)
	check(piece.global_position.y > -0.1 and piece.global_position.y < 0.9, "the piece falls")
	await key(KEY_Z)
	return true


func measuring():
	await key(KEY_5)
	await stroke(WALL + Vector3.DOWN * 0.4, WALL + Vector3.UP * 0.4)
	check_near(demo.hand.tool().length, 0.8, 0.05, "the tape")
	return true


func settings():
	await key(KEY_BRACKETRIGHT)
	check_equal(demo.rooms.rooms[1].point_size, 1.25, "the point size")
	await key(KEY_T)
	await frames(2)
	var drawn = "%d points drawn   points technique" % Mote.get_stats().points_drawn
	check(drawn in demo.status.text and demo.status.text.to_float() > 0.0, demo.status.text)
	Mote.technique = Mote.TECHNIQUE_COMPUTE

	root.files_dropped.emit([fixtures.path_join("objects.las")])
	var dropped = demo.rooms.get_child(-1).get_child(0)
	await until(dropped.is_open, "the dropped scan opens")
	await frames(1)
	check_near(dropped.get_aabb().size.x * dropped.scale.x, 2.0, 0.01, "its size")
	dropped.get_parent().free()
	return true


func controllers():
	var right = tracker(&"right_hand")
	var headset = demo.use_headset()
	var from = WALL + Vector3.LEFT - headset.position
	aim(right, from, Vector3.RIGHT)
	await frames(1)
	for press in 2:
		right.set_input(&"ax_button", true)
		right.set_input(&"ax_button", false)
	right.set_input(&"trigger_click", true)
	right.set_input(&"primary", Vector2.DOWN)
	await frames(2)
	right.set_input(&"trigger_click", false)
	check_near(demo.rooms.rooms[0].find_nearest(WALL).color, DemoBrush.COLOR, 0.01, "VR paint")
	check(demo.rooms.point_size > 1.3, "the stick changes the point size")
	check("points drawn" in headset.panel.text, "the panel is on the controller")
	XRServer.remove_tracker(right)
	return true


func look(from, at):
	camera.look_at_from_position(from, at)
	await frames(1)
	await until(demo.rooms.rooms[0].is_settled, "the room is drawn")
