extends "res://support/case.gd"
## Click an object and throw it, and the floor is still there. Also lassos, shards and loose parts.
# run: --headless --fixed-fps 60
# setting: physics/3d/physics_engine="GodotPhysics3D"
# run: --headless --fixed-fps 60
# setting: physics/3d/physics_engine="Jolt Physics"

const STEP = 0.02
const FACE_POINTS = 25 * 25

var cloud


func run():
	cloud = add_cloud(scan())
	cloud.position -= cloud.source_to_global(0, 0, 0)
	for part in [refusals, selecting, not_waiting, shattering, loose_parts, throwing]:
		await run_part(part)
		while cloud.undo():
			pass
	return true


## A floor of 5 by 5 m, with a crate of 50 cm on its middle that hides what is under it.
func scan():
	var text = fixtures.path_join("crate.csv")
	var file = FileAccess.open(text, FileAccess.WRITE)
	file.store_line("x,y,z,red,green,blue")
	for index in 250 * 250:
		var at = (Vector2(index % 250, index / 250) - Vector2.ONE * 124.5) * STEP
		if maxf(absf(at.x), absf(at.y)) > 0.25:
			file.store_line("%.3f,%.3f,0,190,180,150" % [at.x, at.y])
	for index in FACE_POINTS:
		var u = (index % 25 - 12) * STEP
		var v = (index / 25 + 0.5) * STEP
		for at in [[u, v - 0.25, 0.5], [-0.25, u, v], [0.25, u, v], [u, -0.25, v], [u, 0.25, v]]:
			file.store_line("%.3f,%.3f,%.3f,40,60,200" % at)
	file.close()
	var path = fixtures.path_join("crate.mote")
	check_equal(Mote.import_scans([text], path, {}).wait(), OK, "importing")
	return path


func crate():
	return MoteRegion.object(Vector3(0, 0.5, 0))


func refusals():
	check(cloud.cut_object(Vector3(2, 0, 2)) == null, "the ground is no object")
	check("ground" in cloud.get_no_object_reason(), "and that is the reason given")
	var waiting = cloud.cut_object(Vector3(2, 0, 2), false)
	check("ground" in await waiting.failed, "also without waiting")
	await frames(2)
	check(not is_instance_valid(waiting), "and then its node is freed")
	return true


func selecting():
	check_equal(cloud.select(crate()), 5 * FACE_POINTS, "the crate's points")
	check(cloud.grow_selection(0.1) > 300, "growing takes floor")
	check(cloud.shrink_selection(0.1) > 300, "and shrinking gives it back")
	cloud.deselect(MoteRegion.everything())

	var camera = add(Camera3D.new())
	camera.position = Vector3(0, 0.25, 2)
	var polygon = PackedVector2Array()
	for corner in [[-0.11, 0.14], [0.11, 0.14], [0.11, 0.34], [-0.11, 0.34]]:
		polygon.append(camera.unproject_position(Vector3(corner[0], corner[1], 0.25)))
	check_equal(cloud.select(MoteRegion.lasso(camera, polygon)), 110, "the front, in a lasso")
	check(cloud.select(MoteRegion.lasso(camera, polygon, true)) > 110, "the back, through it")
	camera.free()
	return true


func not_waiting():
	var search = cloud.find_object(Vector3(0, 0.5, 0))
	await search.finished
	check(search.get_positions().size() > 100, "places for a highlight")
	var piece = cloud.cut_object(Vector3(0, 0.5, 0), false)
	await piece.opened
	check_near(piece.global_position, Vector3(0, 0.25, 0), 0.02, "the piece is in place")
	check_equal(cloud.get_pieces(), [piece], "the pieces")
	return true


func shattering():
	var job = cloud.shatter(crate(), 12)
	check_equal(await job.finished, OK, "shattering")
	var in_bodies = job.get_pieces().filter(func(piece): return piece.get_parent() is RigidBody3D)
	check_equal(in_bodies.size(), 12, "shards with bodies")
	check_equal(cloud.get_undo_count(), 1, "undo steps")
	return true


func loose_parts():
	cloud.erase(MoteRegion.box(Transform3D(Basis(), Vector3(0, 0.2, 0)), Vector3(1, 0.2, 1)))
	var job = cloud.detach_loose_parts()
	job.wait()
	if check_equal(job.get_pieces().size(), 1, "loose parts"):
		check_equal(job.get_pieces()[0].get_point_count(), FACE_POINTS + 4 * 250, "all above 30 cm")
	return true


func throwing():
	cloud.make_static_body()
	var body = cloud.cut_object(Vector3(0, 0.5, 0)).make_rigid_body()
	body.linear_velocity = Vector3(2, 3, 0)
	await steps(45)
	check(body.global_position.x > 1.0, "the crate flies")
	var ball = RigidBody3D.new()
	ball.position = Vector3(0, 0.12, -0.6)
	ball.linear_velocity = Vector3(0, 0, 1.5)
	add(CollisionShape3D.new(), ball).shape = SphereShape3D.new()
	ball.get_child(0).shape.radius = 0.1
	add(ball)
	await steps(75)
	check(ball.position.z > 0.4, "a ball rolls over where it stood, to %s" % ball.position)
	check_near(ball.position.y, 0.1, 0.06, "the ball's height")
	return true
