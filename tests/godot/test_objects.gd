extends "res://support/case.gd"
## Rays, edits, pieces and saved scenes, with no screen, as on a game server.
# run: --headless
# expect-error: Mote: the transform is not finite
# expect-error: Mote: the ray has no direction
# expect-error: Mote: the shape has a position or a size
# expect-error: has no scan open
# expect-error: the region is null
# expect-error: these edits were made for
# expect-error: Mote: the point size is

const MIDDLES = ScanPanel.MIDDLES
const ALL = ScanPanel.POINTS

var cloud


func _initialize():
	# Before the tree has started, nodes have no global transform of Godot's.
	cloud = add_cloud(ScanPanel.file())
	cloud.position.x = 5.0
	check_near(shoot(Vector3(5.5, 0.5, 0)).position, Vector3(5.5, 0.5, 0), 1e-4, "an early ray")
	check(cloud.is_settled(), "with no screen, an open cloud is settled")
	super()


func run():
	for part in [rays, brushes, regions, pieces, strays, files, scenes, bad_input]:
		cloud.free()
		cloud = add_cloud(ScanPanel.file())
		await run_part(part)
	return true


func shoot(place, at = cloud):
	return at.raycast(place + Vector3.BACK, Vector3.FORWARD)


## The points of the panel within `radius` of one of them, counted one by one.
func points_within(radius):
	var count = 0
	for row in range(-100, 101):
		for column in range(-100, 101):
			count += int(Vector2(row, column).length() * ScanPanel.STEP <= radius)
	return count


func box_at(place, half = 0.105):
	return AABB(place - Vector3.ONE * half, Vector3.ONE * 2 * half)


func rays():
	check_equal(cloud.get_point_count(), ALL, "the points")
	check_near(cloud.get_aabb().size, Vector3(2, 2, 0), 1e-5, "the bounds")
	cloud.transform = Transform3D(Basis(Vector3.UP, 0.7).scaled(Vector3.ONE * 2), Vector3(3, 1, 2))
	var place = cloud.to_global(Vector3(0.37, 0.61, 0))
	var hit = cloud.raycast(place + cloud.basis.z, -cloud.basis.z)
	check_near(hit.position, place, 1e-4, "the place hit")
	check_near(hit.normal, cloud.basis.z.normalized(), 0.02, "the normal")
	check_equal(
		[hit.color, hit.classification, hit.cloud], [ScanPanel.COLORS[1], 3, cloud], "a hit"
	)
	check_near(hit.source_position[0], ScanPanel.EAST + 0.37, 1e-6, "the easting")
	check_near(hit.source_position[1], ScanPanel.NORTH, 1e-6, "the northing")
	check_near(hit.source_position[2], 50.61, 1e-6, "the height")
	var back = cloud.source_to_global(ScanPanel.EAST + 0.37, ScanPanel.NORTH, 50.61)
	check_near(back, place, 1e-4, "a survey's coordinates in the scene")
	check_near(cloud.global_to_source(place + cloud.basis.z)[1], ScanPanel.NORTH - 1, 1e-4, "south")
	check_near(cloud.measure(place, place + Vector3.UP), 0.5, 1e-6, "a measure in the scan's units")
	check_equal(cloud.find_nearest(place + cloud.basis.z).point_id, hit.point_id, "the nearest")
	check(cloud.raycast(place + cloud.basis.z, cloud.basis.z).is_empty(), "a ray that misses")
	check(cloud.raycast(place + cloud.basis.z, -cloud.basis.z, 1.0).is_empty(), "a short ray")

	cloud.transform = Transform3D()
	var nearer = add_cloud(ScanPanel.file())
	nearer.position.z = 0.5
	var ask = func(): return Mote.raycast(root.world_3d, Vector3.BACK, Vector3.FORWARD).cloud
	check_equal(ask.call(), nearer, "the nearest of all clouds")
	nearer.hide()
	check_equal(ask.call(), cloud, "the nearest visible cloud")
	nearer.free()
	var box = add(MoteBox3D.new(), cloud)
	box.clip = MoteBox3D.CLIP_KEEP_BELOW
	check(shoot(MIDDLES[0]).is_empty() and shoot(MIDDLES[2]), "rays pass through what is clipped")
	return true


func brushes():
	var disc = points_within(0.205)
	check_equal(cloud.paint_sphere(MIDDLES[0], 0.205, Color.YELLOW), disc, "the points painted")
	check_equal(shoot(MIDDLES[0]).color, Color.YELLOW, "paint")
	check_equal(cloud.erase_sphere(MIDDLES[1], 0.205), disc, "the points erased")
	check_equal(cloud.erase_sphere(MIDDLES[1], 0.205), 0, "the points erased twice")
	check_equal(cloud.get_point_count(), ALL - disc, "the points left")
	check(shoot(MIDDLES[1]).is_empty(), "a ray passes through a hole")
	check(cloud.undo() and shoot(MIDDLES[1]), "undo fills the hole")
	check(cloud.redo() and shoot(MIDDLES[1]).is_empty() and not cloud.redo(), "redo opens it")
	check_equal(cloud.restore(MoteRegion.everything()), 2 * disc, "the points restored")

	cloud.begin_stroke()
	for quarter in [2, 3]:
		check_equal(cloud.erase_sphere(MIDDLES[quarter], 0.1, false), 0, "a count without waiting")
	cloud.end_stroke()
	check(shoot(Vector3(0, -0.5, 0)).is_empty(), "a stroke leaves no gap")
	check_equal([cloud.get_undo_count(), cloud.get_redo_count()], [4, 0], "the steps")
	cloud.undo()
	check_equal(cloud.get_point_count(), ALL, "the points after undoing a stroke")
	return true


func regions():
	var turned = MoteRegion.box(Transform3D(Basis(Vector3.BACK, PI / 2)), Vector3(0.21, 0.41, 1))
	var found = cloud.find_points(turned)
	check_equal(found.positions.size(), 21 * 41, "the points in a turned box")
	check(Array(found.positions).all(func(p): return absf(p.y) < 0.105), "which way it is turned")
	check_equal(found.source_positions.size(), 3 * found.colors.size(), "the columns")
	check_equal(cloud.find_points(turned, 10).point_ids.size(), 10, "a limit")
	var one_class = MoteRegion.everything()
	one_class.classes = [5]
	check_equal(cloud.select(one_class), 100 * 100, "the points of one class")
	var disc = cloud.deselect(MoteRegion.sphere(MIDDLES[3], 0.205))
	check_equal(
		cloud.cut(MoteRegion.selection()).get_point_count(), 100 * 100 - disc, "a selection"
	)
	return true


func strays():
	var positions = PackedVector3Array([Vector3(0.5, 0.5, 1)])
	for index in 51 * 51:
		positions.append(Vector3(index % 51, floorf(index / 51.0), 0) * 0.02)
	cloud.open_points({positions = positions})
	await cloud.opened
	await frames(1)
	check_equal([cloud.get_scan_info().strays, cloud.get_point_count()], [1, 2602], "the counts")
	for shown in [false, true]:
		cloud.show_strays = shown
		var depth = 1.0 if shown else 0.0
		check_near(cloud.get_aabb().size.z, depth, 1e-4, "the bounds")
		check_near(shoot(Vector3(0, 0, 1)).position.z, depth - 0.5, 1e-4, "what a ray hits")
	check(cloud.copy_box(box_at(Vector3.ZERO, 2.0)).show_strays, "a piece inherits show_strays")
	return true


func pieces():
	cloud.rotation.z = PI / 2
	cloud.paint_sphere(MIDDLES[0], 0.05, Color.YELLOW)
	var piece = cloud.cut_box(box_at(MIDDLES[0]))
	check_equal([piece.get_parent(), piece.get_parent_cloud()], [cloud, cloud], "a piece's parent")
	check_near(piece.global_position, MIDDLES[0], 1e-4, "a piece is in place")
	check_equal([piece.get_point_count(), cloud.get_point_count()], [441, ALL - 441], "a cut")
	piece.global_position = Vector3(4, 0, 0)
	var hit = shoot(Vector3(4, 0, 0))
	check_equal([hit.cloud, hit.color], [piece, Color.YELLOW], "a moved piece keeps its paint")
	check(shoot(MIDDLES[0]).is_empty(), "a cut leaves a hole")
	var crumb = piece.cut_box(box_at(Vector3(4, 0, 0), 0.015))
	var copy = cloud.copy_box(box_at(MIDDLES[3]))
	var pasted = piece.paste(Transform3D(Basis(), Vector3(6, 0, 0)))
	var loaded = cloud.attach(ScanPanel.file(), Transform3D(Basis(), Vector3(0, 9, 0)))
	var all = [cloud, piece, crumb, copy, pasted, loaded]
	var counts = all.map(func(one): return one.get_point_count())
	check_equal(counts, [ALL - 441, 432, 9, 441, 432, ALL], "the points of each piece")
	check_equal(cloud.get_pieces().size(), 5, "the pieces")
	check_equal(shoot(Vector3(6.08, 0, 0)).cloud, pasted, "a pasted piece")
	check_equal(cloud.cut_box(box_at(Vector3(0, 0, 50))), null, "an empty cut")

	for step in 5:
		crumb.undo()
	check(not piece.visible and cloud.get_point_count() == ALL, "undo puts the points back")
	cloud.redo()
	check(piece.visible and piece.get_point_count() == 441, "redo brings the piece back")
	cloud.erase_sphere(Vector3.ZERO, 0.1)
	await frames(2)
	check(not is_instance_valid(copy), "an edit frees the pieces that were undone")
	check_equal(Mote.get_stats().clouds, 2, "the clouds left")
	return true


func edit_and_cut():
	cloud.paint_sphere(MIDDLES[1], 0.1, Color.YELLOW)
	cloud.erase_sphere(MIDDLES[2], 0.205)
	var piece = cloud.cut_box(box_at(MIDDLES[0]))
	piece.position = Vector3(4, 0, 0)
	return piece


func check_edited(copy, what):
	check_equal(copy.get_point_count(), ALL - 441 - points_within(0.205), what + ": the points")
	check_equal(shoot(MIDDLES[1], copy).get("color"), Color.YELLOW, what + ": paint")
	var hit = shoot(Vector3(4, 0, 0), copy)
	check(hit and hit.cloud != copy and hit.cloud.get_point_count() == 441, what + ": the piece")


func files():
	edit_and_cut()
	check_equal(cloud.save_edits("user://saves/panel.edits"), OK, "saving edits")
	var copy = add_cloud(ScanPanel.file())
	check_equal(copy.load_edits("user://saves/panel.edits"), OK, "loading edits")
	check_edited(copy, "loaded")
	copy.open(fixtures.path_join("objects.mote"))
	check(copy.load_edits("user://saves/panel.edits") != OK, "another scan's edits are refused")

	for extension in ["mote", "laz"]:
		var job = cloud.export_points(out.path_join("edited." + extension))
		check_equal(await job.finished, OK, "exporting")
		copy.open(job.get_output_path())
		copy.wait_until_open()
		check_equal(copy.get_point_count(), ALL - points_within(0.205), "the points exported")
		check_near(copy.get_scan_info().max[0], ScanPanel.EAST + 4.1, 1e-3, "a piece as moved")
	copy.free()
	return true


func scenes():
	var scene = add(Node3D.new())
	cloud.reparent(scene)
	cloud.lit = true
	var piece = edit_and_cut()
	var deleted = cloud.copy_box(box_at(MIDDLES[3]))
	piece.reparent(scene)
	scene.move_child(piece, 0)
	for node in [cloud, piece]:
		node.owner = scene
	var packed = PackedScene.new()
	packed.pack(scene)
	check_equal(ResourceSaver.save(packed, "user://saves/scene.tscn"), OK, "saving a scene")
	deleted.free()
	var twin = add(piece.duplicate(), scene)
	twin.position.x = 7.0
	check_equal(twin.get_point_count(), 441, "a duplicated piece")
	scene.free()

	scene = add(load("user://saves/scene.tscn").instantiate())
	cloud = scene.get_child(1)
	await frames(2)
	check(cloud.lit, "a saved property")
	check_edited(cloud, "reopened")
	check_equal(Mote.get_stats().clouds, 2, "a piece whose node was not saved is freed")
	return true


func bad_input():
	check(cloud.raycast(Vector3.BACK, Vector3.ZERO).is_empty(), "a ray with no direction")
	check(cloud.raycast(Vector3.ONE * NAN, Vector3.FORWARD).is_empty(), "a ray from nowhere")
	for radius in [NAN, -1.0]:
		check_equal(cloud.erase_sphere(Vector3.ZERO, radius), 0, "a radius of %f" % radius)
	check_equal(cloud.erase(null), 0, "no region")
	check_equal(cloud.paint_sphere(Vector3.ZERO, 1e30, Color.RED), ALL, "a huge radius")
	cloud.point_size = -1.0
	check(shoot(MIDDLES[0]), "a look that is refused does not stop rays")
	cloud.point_size = 1.0
	cloud.basis = Basis(Vector3.RIGHT, Vector3.RIGHT, Vector3.BACK)
	check_equal(cloud.erase_sphere(Vector3.ZERO, 1.0), 0, "an edit on a flattened cloud")
	check_equal(cloud.make_rigid_body(), null, "a body of a flattened cloud")
	cloud.close()
	check_equal(
		[cloud.get_point_count(), cloud.undo(), shoot(Vector3.ZERO)], [0, false, {}], "closed"
	)
	check_equal(cloud.cut_box(box_at(Vector3.ZERO)), null, "a cut of no cloud")
	return true
