extends "res://support/case.gd"
## A scan in feet comes out in metres, unless it was placed before units were read.
# run: --headless

const Importer = preload("res://addons/mote/editor/importer.gd")
const FEET = 100.0
const METRES = 30.48006


func check_width(cloud, wanted, what):
	check(cloud.wait_until_open(), what + " opens")
	check_near(cloud.get_aabb().size.x, wanted, 0.001, what)


func run():
	var stored = OS.get_environment("MOTE_ROOT").path_join("tests/released/before-units")
	for file in DirAccess.get_files_at(stored):
		DirAccess.copy_absolute(stored.path_join(file), "res://" + file)
	DirAccess.copy_absolute(stored.path_join("feet.las"), "user://feet.las")

	var scene = add(load("res://feet.tscn").instantiate())
	check_width(scene, FEET, "a stored scene's root")
	for name in ["ByPath", "Imported", "Converted"]:
		check_width(scene.get_node(name), FEET, "its cloud " + name)
	check_width(scene.get_node("Scaled"), FEET / 2, "its scaled cloud")
	check(Importer.predates_units("res://feet.las"), "the Import dock leaves stored settings be")
	check(not Importer.predates_units("res://feet.mote"), "and takes a new scan as new")

	var opened = MoteCloud3D.new()
	opened.name = "Opened"
	opened.open("user://feet.las")
	var assigned = MoteCloud3D.new()
	assigned.name = "Assigned"
	assigned.source = "user://feet.las"
	for cloud in [opened, assigned]:
		scene.add_child(cloud)
		cloud.owner = scene
		check_width(cloud, METRES, "a new cloud, " + cloud.name)
	check_near(opened.get_scan_info().metres_per_unit[2], METRES / FEET, 1e-6, "its unit")

	var alone = MoteCloud3D.new()
	alone.source = "user://feet.las"
	check_width(alone, METRES, "a cloud outside the tree")
	alone.import_options = {"scale": 1.0}
	alone.open("user://feet.las")
	check_width(alone, FEET, "with a scale of 1")
	alone.free()

	var packed = PackedScene.new()
	packed.pack(scene)
	ResourceSaver.save(packed, "res://again.tscn")
	var again = add(load("res://again.tscn").instantiate())
	var widths = {"ByPath": FEET, "Imported": FEET, "Opened": METRES, "Assigned": METRES}
	for name in widths:
		check_width(again.get_node(name), widths[name], name + ", saved again")
	check_width(add(assigned.duplicate()), METRES, "a duplicate")
	for file in ["feet.las.import", "feet.las", "feet.tscn", "again.tscn"]:
		DirAccess.remove_absolute("res://" + file)
	return true
