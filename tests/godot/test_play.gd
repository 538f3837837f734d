extends "res://support/case.gd"
## What a game does to clouds, pieces and bodies over time, under both physics engines.
# run: --headless --fixed-fps 60
# setting: physics/3d/physics_engine="GodotPhysics3D"
# run: --headless --fixed-fps 60
# setting: physics/3d/physics_engine="Jolt Physics"

const CHAIR = AABB(Vector3(-2.2, 0.03, -2.65), Vector3(1.4, 1, 1.3))
const OPEN_FLOOR = Vector3(1, 0, 1)

var level
var room


func run():
	var parts = [
		late_spawn, converting, throws, plates, chunks, hiding, copies, saved_games, peers, threads
	]
	for part in parts:
		level = add(Node3D.new())
		room = add_room()
		await run_part(part)
		level.free()
	return true


func add_room():
	var cloud = add_cloud(fixtures.path_join("room.mote"), level)
	cloud.position = -cloud.source_to_global(0, 0, 0)
	return cloud


func add_shaped(body, shape, place):
	add(CollisionShape3D.new(), body).shape = shape
	body.position = place
	return add(body, level)


func ray_down(place):
	var query = PhysicsRayQueryParameters3D.create(place + Vector3.UP * 1.5, place + Vector3.DOWN)
	return root.world_3d.direct_space_state.intersect_ray(query)


func add_streamed_ground(cloud):
	var ground = MoteStaticBody3D.new()
	ground.focus_group = &"players"
	ground.hold_physics = false
	return add(ground, cloud)


func late_spawn():
	add_streamed_ground(room)
	await steps(3)
	var player = add_shaped(
		CharacterBody3D.new(), CapsuleShape3D.new(), OPEN_FLOOR + Vector3.UP * 1.1
	)
	while not player.is_on_floor() and player.position.y > -1.0:
		await physics_frame
		player.velocity.y -= 9.8 / 60
		player.move_and_slide()
	check_near(player.position.y, 1.0, 0.05, "a character that appears late lands")
	return true


func converting():
	var place = room.position
	room.import_options = {compress = true, keep_attributes = true}
	var scan = out.path_join("play-%d.las" % OS.get_process_id())
	DirAccess.copy_absolute(fixtures.path_join("room.las"), scan)
	room.open(scan)
	room.position = place
	add_streamed_ground(room)
	var crate = add_shaped(RigidBody3D.new(), BoxShape3D.new(), OPEN_FLOOR + Vector3.UP * 0.6)
	await until(func(): return crate.sleeping or crate.position.y < -1.0, "the crate rests")
	check(room.is_open(), "the scan has opened")
	check_near(crate.position.y, 0.5, 0.05, "a crate waits for the conversion, and lands")
	return true


func throws():
	var ground = room.make_static_body()
	var chair = room.cut_box(CHAIR, false)
	var body = chair.make_rigid_body(1, false)
	body.gravity_scale = 0.0
	body.linear_damp_mode = RigidBody3D.DAMP_MODE_REPLACE
	body.apply_impulse(Vector3(0.2, 0.5, 0.2))
	var start = body.position
	await until(func(): return body.position.distance_to(start) > 0.1, "the piece flies")
	check_near(body.linear_velocity, Vector3(0.2, 0.5, 0.2), 0.02, "no call waited, and the throw")
	check(ground.is_settled(), "it waited for the ground to lose its shape")

	body.freeze = true
	body.global_position = OPEN_FLOOR + Vector3.UP * 0.6
	var top = func(): return ray_down(OPEN_FLOOR).position.y
	chair.erase(MoteRegion.box(Transform3D(Basis(), Vector3.UP * 1.6), Vector3(9, 2, 9)), false)
	await until(func(): return top.call() < 0.65, "the hull follows an erase")
	check_equal(body.mass, 1.0, "the mass with no density")
	chair.mass_density = 500.0
	await until(func(): return body.mass > 20.0, "the mass follows a density")
	chair.erase(MoteRegion.everything())
	await until(func(): return top.call() < 0.05, "an empty piece stops colliding")
	return true


func plates():
	room.make_static_body()
	var disc = room.copy(MoteRegion.sphere(Vector3(4.0, 1.3, 1.8), 0.3))
	var bodies = []
	for index in 20:
		var tilt = Basis(Vector3.BACK, (index - 10) * 0.07)
		var body = disc.paste(Transform3D(tilt, Vector3(2.5, 1.3, 1.3))).make_rigid_body()
		body.collision_layer = 0
		body.linear_velocity = Vector3.LEFT
		bodies.append(body)
	await steps(200)
	var lost = bodies.filter(func(body): return body.global_position.y < -0.02)
	check_equal(lost.size(), 0, "thin plates that topple through the floor")
	return true


func chunks():
	var chair = room.cut_box(CHAIR)
	var first = chair.make_rigid_body()
	first.gravity_scale = 0.0
	first.linear_velocity = Vector3(5, 0, 0)
	await steps(3)
	var upper = AABB(chair.global_position + Vector3(-2, 0.1, -2), Vector3.ONE * 4)
	var second = chair.cut_box(upper).make_rigid_body()
	check_near(
		second.linear_velocity, first.linear_velocity, 0.01, "a chunk of a chunk has its speed"
	)
	first.free()
	await frames(2)
	check(Mote.get_cloud_of(second).get_point_count() > 0, "and outlives it")
	return true


func hiding():
	var ground = room.make_static_body()
	var box = add(MoteBox3D.new(), room)
	box.global_position = OPEN_FLOOR
	box.clip = MoteBox3D.CLIP_KEEP_OUTSIDE
	ground.wait_until_settled()
	await steps(2)
	check(ray_down(OPEN_FLOOR).is_empty(), "what is clipped does not collide")
	var piece = room.copy(MoteRegion.sphere(OPEN_FLOOR, 1.0))
	piece.global_position += Vector3.UP * 9
	var shoot = func(at): return piece.raycast(at + Vector3.UP * 10, Vector3.DOWN, 1.5)
	check(shoot.call(OPEN_FLOOR).is_empty(), "a piece takes its clip along")
	check(shoot.call(OPEN_FLOOR + Vector3.RIGHT * 0.75), "and shows the rest")
	ground.solid_when_hidden = true
	ground.wait_until_settled()
	await steps(2)
	check(ray_down(OPEN_FLOOR), "unless that is asked for")
	return true


func copies():
	var ground = room.make_static_body()
	var twin = room.duplicate()
	twin.position.x += 20
	add(twin, level)
	await steps(3)
	var twins_ground = twin.get_child(0)
	check_equal(twins_ground.get_child_count(), ground.get_child_count(), "a duplicate's shapes")
	var shapes = ground.get_children().map(func(child): return child.shape)
	check(twins_ground.get_child(0).shape in shapes, "instances share their shapes")
	twin.erase(MoteRegion.everything())
	await steps(3)
	check(ray_down(OPEN_FLOOR + Vector3.RIGHT * 20).is_empty(), "no ghost is left")
	check(ray_down(OPEN_FLOOR), "the original is still solid")

	var chair = room.cut_box(CHAIR)
	var body = chair.make_rigid_body()
	chair.owner = body
	var prefab = PackedScene.new()
	prefab.pack(body)
	var count = chair.get_point_count()
	for made in [add(body.duplicate(), room), add(body.duplicate(), twins_ground)]:
		check_equal(Mote.get_cloud_of(made).get_point_count(), count, "a duplicated piece")
	room.free()
	var made = add(prefab.instantiate(), level)
	check_equal(Mote.get_cloud_of(made).get_point_count(), count, "a prefab of a piece")
	await until(func(): return made.get_shape_owners().size() > 0, "the prefab has a shape")
	return true


func saved_games():
	var chair = room.cut_box(CHAIR)
	chair.name = "Chair"
	chair.lit = true
	chair.hide()
	chair.set_meta("worth", 7)
	var body = chair.make_rigid_body(4)
	body.freeze = true
	body.mass = 12.0
	var place = chair.global_position
	check_equal(await room.start_saving_edits("user://play.edits").finished, OK, "saving")
	body.position.y += 3.0
	room.load_edits("user://play.edits")
	check(room.get_pieces() == [chair] and chair.get_parent() == body, "loading keeps the nodes")
	check_near(chair.global_position, place, 1e-4, "and puts them back")

	var other = add_room()
	check_equal(await other.start_loading_edits("user://play.edits").finished, OK, "loading")
	var loaded = other.get_pieces()[0]
	var found = [loaded.name, loaded.lit, loaded.visible, loaded.get_meta("worth")]
	check_equal(found, [&"Chair", true, false, 7], "a loaded piece")
	check_equal([loaded.get_parent().mass, loaded.get_parent().freeze], [12.0, true], "its body")
	return true


func peers():
	var peer = add_room()
	peer.rotate_y(1.0)
	var sizes = []
	room.edited.connect(func(change): sizes.append(change.size()))
	room.edited.connect(peer.apply_change)
	peer.edited.connect(func(_change): check(false, "a peer's change is not announced again"))
	room.erase_sphere(OPEN_FLOOR, 0.3, false)
	var chair = room.cut_box(CHAIR, false)
	chair.erase_sphere(chair.global_position, 0.4)
	room.erase_sphere(OPEN_FLOOR, 0.6)
	room.undo(false)
	var theirs = peer.get_pieces()[0]
	check_equal(theirs.name, chair.name, "a piece's name on a peer")
	check_equal(peer.find_piece(chair.get_piece_id()), theirs, "a piece found by its id on a peer")
	check(chair.get_piece_id() != 0 and not peer.find_piece(5), "an id names one piece")
	check_equal(theirs.get_point_count(), chair.get_point_count(), "its points")
	check_equal(peer.get_point_count(), room.get_point_count(), "the cloud's points")
	check(sizes.size() == 5 and sizes.max() < 400, "changes are small: %s" % [sizes])

	Mote.history_limit = 2
	await frames(1)
	for index in 5:
		room.paint_sphere(Vector3(index, 0, 1), 0.2, Color.RED, false)
	check_equal(room.get_undo_count(), 2, "a limited history")
	Mote.history_limit = 0
	return true


func threads():
	room.position.x += 10
	var hits = []
	hits.resize(200)
	var from = OPEN_FLOOR + Vector3(10, 1, 0)
	var cast = func(index): hits[index] = room.raycast(from, Vector3.DOWN)
	WorkerThreadPool.wait_for_group_task_completion(WorkerThreadPool.add_group_task(cast, 200))
	check(hits.all(func(hit): return hit and hit.cloud == room), "rays from other threads")
	return true
