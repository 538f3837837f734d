extends "res://support/case.gd"
## A scene that a release saved still opens, whole.
# run: --headless


func run():
	var stored = OS.get_environment("MOTE_ROOT").path_join("tests/released/format-1")
	for file in DirAccess.get_files_at(stored):
		DirAccess.copy_absolute(stored.path_join(file), "res://" + file)
	var scene = add(load("res://hall.tscn").instantiate())
	var hall = scene.get_node("Hall")
	var looks = [hall.lit, hall.shadow_mode, hall.point_size, hall.color_by, hall.hidden_classes]
	var wanted = [true, hall.SHADOW_NEVER, 1.5, hall.COLOR_CLASS, PackedInt32Array([9])]
	check_equal(looks, wanted, "its look")
	check_equal(hall.get_point_count(), 1460, "its points")
	var counts = hall.get_pieces().map(func(piece): return piece.get_point_count())
	check_equal(counts, [100, 100, 1600], "its pieces")
	var at = func(x, y): return hall.source_to_global(712000 + x / 4.0, 3912000 + y / 4.0, 50)
	check_equal(hall.find_nearest(at.call(3, 30)).color, Color.RED, "its paint")
	check(hall.find_nearest(at.call(30, 30), 0.1).is_empty(), "its clip hides a point")
	check_equal(hall.get_node("StaticBody").voxel_size, 0.6, "its static body")
	var body = hall.get_node("PieceBody")
	check(Mote.get_cloud_of(body) == hall.get_pieces()[0], "its rigid body")

	var bytes = hall.get_edits()
	var other = add_cloud("res://compressed.mote")
	check_equal(other.set_edits(bytes), OK, "its edits, as bytes, on the same scan compressed")
	check_equal([other.get_point_count(), other.get_pieces().size()], [1460, 3], "their effect")
	var job = Mote.verify("res://hall.mote")
	check_equal([job.wait(), job.get_point_count()], [OK, 1600], "verifying its file")
	return true
