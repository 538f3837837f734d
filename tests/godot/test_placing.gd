extends "res://support/case.gd"
## Tiles of a survey meet, a scan can stand on the ground, and old import settings keep their place.
# run: --headless

const EAST = 583000.0
const NORTH = 4507000.0


func run():
	await run_part(tiles_meet)
	await run_part(origins)
	return true


## Ground of 4 by 4 m that starts `east` metres along and rises that way, and any `more` rows.
func save_tile(path, east, more = ""):
	var file = FileAccess.open(path, FileAccess.WRITE)
	for index in 1600:
		var x = east + index % 40 * 0.1
		file.store_line(
			"%.2f %.2f %.3f" % [EAST + x, NORTH + floori(index / 40.0) * 0.1, 20 + x / 10]
		)
	file.store_string(more)
	file.close()
	return path


func opened(path, options = {}, parent = root):
	var cloud = add(MoteCloud3D.new(), parent)
	cloud.import_options = options
	check(cloud.open(path) == OK and cloud.wait_until_open(), "opening " + path)
	return cloud


func tiles_meet():
	var holder = add(Node3D.new())
	holder.transform = Transform3D(Basis(Vector3.RIGHT, 1.0), Vector3(3, 2, 1))
	var west = opened(save_tile("user://west.xyz", 0.0))
	var east = opened(save_tile("user://east.xyz", 4.0), {"origin": "floor", "up": "y"}, holder)
	west.transform = Transform3D(Basis(Vector3.UP, 0.5), Vector3(10, 0, -4))
	check_equal(east.align_to(west), OK, "aligning")
	for x in [0.0, 8.0]:
		var place = west.source_to_global(EAST + x, NORTH + x, 20 + x)
		check_near(east.source_to_global(EAST + x, NORTH + x, 20 + x), place, 1e-4, "one place")

	var bodies = [west.make_static_body(), east.make_static_body()]
	await steps(2)
	var space = root.world_3d.direct_space_state
	var misses = 0
	for index in 1000:
		var x = EAST + 3.7 + index % 100 * 0.005
		var place = west.source_to_global(x, NORTH + 0.5 + index * 0.003, 20.4)
		var ray = PhysicsRayQueryParameters3D.create(place + Vector3.UP, place + Vector3.DOWN)
		misses += int(space.intersect_ray(ray).get("collider") not in bodies)
	check_equal(misses, 0, "rays through the seam")
	west.free()
	holder.free()
	return true


func origins():
	var path = save_tile("res://noisy.xyz", 0.0, "%.1f %.1f 920.0\n" % [EAST, NORTH])
	var middle = func(cloud): return cloud.source_to_global(EAST + 1.95, NORTH + 1.95, 20.195)
	var centred = opened(path)
	check_near(middle.call(centred), Vector3.ZERO, 0.01, "the middle of the bulk")
	check_near(centred.get_aabb().size, Vector3(3.9, 0.39, 3.9), 0.01, "what is framed")
	var standing = opened(path, {"origin": "floor"})
	check_near(standing.get_aabb().position.y, 0.0, 0.01, "the floor")

	var stored = OS.get_environment("MOTE_ROOT").path_join("tests/released/format-1")
	DirAccess.copy_absolute(stored.path_join("scan.import.txt"), path + ".import")
	check_near(middle.call(opened(path)).y, 20.195 - 470, 0.01, "with the release's settings")
	DirAccess.remove_absolute(path + ".import")
	return true
