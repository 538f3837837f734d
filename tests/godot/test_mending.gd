extends "res://support/case.gd"
## Made points close a floor for rays and for bodies, and never pass for measured ones.
# run: --headless --fixed-fps 60
# setting: physics/3d/physics_engine="GodotPhysics3D"
# run: --headless --fixed-fps 60
# setting: physics/3d/physics_engine="Jolt Physics"

const SPACING = 0.02
const HOLE = Vector3(-1, 0, 0)
const CRATE = AABB(Vector3(0.7, 0, 0.5), Vector3(0.6, 0.4, 0.6))

var text = fixtures.path_join("mending.csv")
var cloud


func run():
	write_scan()
	cloud = open({})
	cloud.make_static_body()
	for part in [holes, cuts, craters, exports, imports]:
		await run_part(part)
	return true


## A floor with a round hole, and a crate on it that has a top and two sides.
func write_scan():
	var places = []
	for row in range(-100, 100):
		for column in range(-100, 100):
			var place = Vector3(column, 0, row) * SPACING
			if CRATE.has_point(place + Vector3.UP * 0.1):
				places.append(place + Vector3.UP * CRATE.size.y)
			elif place.distance_to(HOLE) > 0.4:
				places.append(place)
	for along in 30:
		for up in range(1, 20):
			places.append(CRATE.position + Vector3(along, up, 0) * SPACING)
			places.append(CRATE.position + Vector3(0, up, along) * SPACING)
	var file = FileAccess.open(text, FileAccess.WRITE)
	file.store_line("x,y,z,red,green,blue")
	for place in places:
		file.store_line("%.3f,%.3f,%.3f,190,180,150" % [place.x, place.y, place.z])
	file.close()


func open(options):
	var path = fixtures.path_join("mending-%d.mote" % options.size())
	check_equal(Mote.import_scans([text], path, options.merged({up = "y"})).wait(), OK, "importing")
	var opened = add_cloud(path)
	opened.position -= opened.source_to_global(0, 0, 0)
	return opened


func floor_at(place):
	return cloud.raycast(place + Vector3.UP, Vector3.DOWN)


## How high the underside of a ball is, a while after it was dropped.
func resting_height(place):
	var ball = RigidBody3D.new()
	var shape = add(CollisionShape3D.new(), ball)
	shape.shape = SphereShape3D.new()
	shape.shape.radius = 0.1
	ball.position = place + Vector3.UP * 0.15
	add(ball)
	await steps(70)
	var height = ball.position.y - 0.1
	ball.free()
	return height


func holes():
	check(floor_at(HOLE).is_empty(), "the floor has a hole")
	check_equal(floor_at(Vector3.ZERO).synthetic, false, "a measured point's flag")
	check(cloud.mend(MoteRegion.sphere(HOLE, 0.6)) > 1000, "mending counts its points")
	check_equal(floor_at(HOLE).synthetic, true, "a made point's flag")
	check_near(await resting_height(HOLE), 0.0, 0.03, "a ball on the mended hole")
	cloud.undo()
	check(floor_at(HOLE).is_empty(), "undoing opens the hole")
	check_equal(cloud.mend(MoteRegion.sphere(HOLE, 0.6), false), 0, "mending without waiting")
	await until(func(): return not floor_at(HOLE).is_empty(), "the hole is mended")
	var flags = cloud.find_points(MoteRegion.sphere(HOLE, 0.3)).synthetic
	check(flags.size() > 0 and not flags.has(0), "every point in the hole is flagged")
	return true


func cuts():
	var box = AABB(CRATE.position + Vector3(-0.05, 0.01, -0.05), CRATE.size + Vector3.ONE * 0.1)
	var piece = cloud.cut_and_mend(MoteRegion.box(Transform3D(Basis(), box.get_center()), box.size))
	piece.position.y += 5
	var place = CRATE.get_center() * Vector3(1, 0, 1)
	check_near(await resting_height(place), 0.0, 0.03, "a ball where the crate stood")
	var underside = piece.raycast(place + Vector3.UP, Vector3.UP)
	check_near(underside.position.y, 5.0, 0.05, "the crate's underside")
	return true


func craters():
	var place = Vector3(0, 0, -1)
	check(cloud.erase_crater(place, 0.4, Vector3.UP) > 1000, "a crater counts its points")
	check_near(await resting_height(place), -0.4, 0.04, "a ball in a crater")
	return true


func exports():
	var all = cloud.export_points(fixtures.path_join("mending.las"))
	var measured = cloud.export_measured(fixtures.path_join("measured.las"))
	check_equal([all.wait(), measured.wait()], [OK, OK], "exporting")
	var flags = cloud.find_points(MoteRegion.everything(), 1_000_000).synthetic
	check_equal(all.get_point_count(), flags.size(), "all points")
	check_equal(measured.get_point_count(), flags.count(0), "measured points")
	return true


func imports():
	cloud.free()
	cloud = open({mend = true})
	check_equal(floor_at(HOLE).synthetic, true, "the flag in a hole that the import mended")
	return true
