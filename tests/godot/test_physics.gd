extends "res://support/case.gd"
## Bodies on a scanned room, under both physics engines.
# run: --headless --fixed-fps 60
# setting: physics/3d/physics_engine="GodotPhysics3D"
# run: --headless --fixed-fps 60
# setting: physics/3d/physics_engine="Jolt Physics"
# expect-error: Mote: the voxel size is NaN

var room
var floor_body


func run():
	room = add_cloud(fixtures.path_join("room.mote"))
	# Puts the scan's origin, on the floor, at the scene's.
	room.position = -room.source_to_global(0, 0, 0)
	floor_body = room.make_static_body()
	check(floor_body.is_inside_tree() and floor_body.is_settled(), "a static body is ready at once")
	check_equal(room.make_static_body(), floor_body, "a second call")
	for part in [engine_ray, falling_piece, thrown_piece, walking, hole, loose_objects, focus]:
		await run_part(part)
	return true


func ray_down(place):
	var query = PhysicsRayQueryParameters3D.create(place + Vector3.UP, place + Vector3.DOWN)
	return root.world_3d.direct_space_state.intersect_ray(query)


func add_shaped(body, shape, place):
	add(CollisionShape3D.new(), body).shape = shape
	body.position = place
	return add(body)


func add_ball(place):
	var shape = SphereShape3D.new()
	shape.radius = 0.1
	return add_shaped(RigidBody3D.new(), shape, place)


func engine_ray():
	await steps(2)
	var hit = ray_down(Vector3(1, 0, 1))
	check_near(hit.position.y, 0.0, 0.02, "the collider lies on the floor")
	check_near(hit.normal, Vector3.UP, 0.2, "and faces up")
	var point = Mote.find_hit_point(hit)
	check_equal(point.cloud, room, "a hit leads to its cloud")
	check_near(point.position, Vector3(1, 0, 1), 0.04, "and to its point")
	return true


func falling_piece():
	var table_top = AABB(Vector3(1.6, 0.68, -2.0), Vector3(0.5, 0.09, 0.4))
	var piece = room.cut_box(table_top)
	var count = piece.get_point_count()
	var before = piece.global_transform
	var body = piece.make_rigid_body()
	check(piece.global_transform.is_equal_approx(before), "making a body moves nothing")
	check_equal(Mote.get_cloud_of(body), piece, "a rigid body's cloud")
	body.global_position = Vector3(1.5, 0.8, 1.0)
	await steps(180)
	check(body.linear_velocity.length() < 0.05, "the piece comes to rest")
	var places = Array(piece.find_points(MoteRegion.everything()).positions)
	check_equal(places.size(), count, "the piece's points")
	var lowest = places.map(func(place): return place.y).min()
	check_near(lowest, 0.0, 0.04, "its points rest on the scanned floor")
	check_equal(room.raycast(body.global_position + Vector3.UP, Vector3.DOWN).cloud, piece, "a ray")
	var resting = body.global_position
	room.undo()
	await steps(2)
	check_equal(ray_down(resting).collider, floor_body, "an undone piece is not in the way")
	room.redo()
	await steps(2)
	check_equal(ray_down(resting).collider, body, "redo brings its body back")
	room.undo()
	return true


## Cut within a physics step, a piece must not meet the shapes that it leaves behind.
func thrown_piece():
	await physics_frame
	var chair = room.cut_box(AABB(Vector3(-2.2, 0.03, -2.65), Vector3(1.4, 1, 1.3)))
	var body = chair.make_rigid_body()
	var start = body.position
	body.apply_impulse(Vector3(2, 5, 3))
	await steps(20)
	check_near(body.position - start, Vector3(0.66, 1.08, 0.98), 0.1, "a thrown piece flies freely")
	room.undo()
	return true


func walking():
	var shape = CapsuleShape3D.new()
	shape.radius = 0.25
	shape.height = 1.7
	var walker = add_shaped(CharacterBody3D.new(), shape, Vector3(0.3, 0.9, 1.3))
	var grounded = 0
	for step in 200:
		await physics_frame
		walker.velocity = Vector3(1.5, walker.velocity.y - 9.8 / 60, 0)
		walker.move_and_slide()
		grounded += int(walker.is_on_floor())
	check(grounded > 180, "a character stays on the floor: %d steps" % grounded)
	check_near(walker.position.y, 0.85, 0.04, "at the floor's height")
	check_near(walker.position.x, 3.75, 0.08, "until the wall stops it")
	walker.free()
	return true


func hole():
	var place = Vector3(2, 0, 1)
	var ball = add_ball(place + Vector3.UP * 0.3)
	await steps(120)
	check_near(ball.position.y, 0.1, 0.03, "a ball rests on the floor")
	ball.sleeping = true
	room.erase_sphere(ball.position * Vector3(1, 0, 1), 0.4)
	place = ball.position
	await steps(60)
	check(ball.position.y < -1.0, "a sleeping ball drops through an erased hole")
	ball.free()
	room.undo()
	ball = add_ball(place + Vector3.UP * 0.3)
	await steps(90)
	check_near(ball.position.y, 0.1, 0.03, "after undo it does not")
	ball.free()
	return true


func loose_objects():
	var objects = add_cloud(fixtures.path_join("objects.mote"))
	objects.scale = Vector3.ONE * 0.8
	var stool = objects.cut(MoteRegion.sphere(objects.source_to_global(2, 0, 0.25), 0.35))
	var body = stool.make_rigid_body(8, false)
	body.global_position = Vector3(2, 0.5, 1)
	check_equal(body.get_shape_owners().size(), 1, "a rough shape comes at once")
	body.freeze = true
	await until(stool.is_rigid_body_settled, "the exact shapes arrive")
	body.freeze = false
	check(body.get_shape_owners().size() > 1, "a stool has several parts")
	await steps(180)
	check_near(stool.global_basis.get_scale(), Vector3.ONE * 0.8, 1e-3, "a piece keeps its scale")
	var places = Array(stool.find_points(MoteRegion.everything()).positions)
	check_near(places.map(func(place): return place.y).min(), 0.0, 0.04, "it stands on the floor")
	objects.free()
	return true


func focus():
	floor_body.free()
	var city = add(MoteCloud3D.new())
	Mote.generate("city", 600_000, out.path_join("city.mote")).wait()
	city.open(out.path_join("city.mote"))
	var body = MoteStaticBody3D.new()
	body.focus_group = &"walkers"
	body.focus_radius = 3.0
	add(body, city)
	var walker = add(Node3D.new())
	walker.add_to_group(&"walkers")
	var corners = [-0.4, 0.4].map(
		func(share): return city.get_aabb().size * Vector3(share, 0, share)
	)
	var ground = corners.map(
		func(at): return city.raycast(at + Vector3.UP * 99, Vector3.DOWN).position
	)
	for index in 2:
		walker.position = ground[index]
		body.wait_until_settled()
		await steps(2)
		check(ray_down(ground[index]), "there are shapes around the focus")
		check(ray_down(ground[1 - index]).is_empty(), "and none far from it")
	body.voxel_size = NAN
	await steps(3)
	check(body.is_settled() and body.get_child_count() == 0, "an absurd voxel size builds nothing")
	return true
