extends "res://support/case.gd"
## Runs each GDScript example of the manual and of the help pages, as it is written there.
# run: --headless --fixed-fps 60

const PAGES = {
	"README.md": ["readme"],
	"docs/godot.md": ["body_script", "thrown_chair"],
	"godot-addon/extension/src/cloud/node.rs": ["cloud_help"],
	"godot-addon/extension/src/cloud/job.rs": ["job_help"],
}

var scene


func run():
	for ending in ["las", "mote"]:
		DirAccess.copy_absolute(fixtures.path_join("room." + ending), "res://room." + ending)
	run_program(OS.get_environment("MOTE_CLI"), ["export", fixtures + "/room.mote", "-o", laz()])
	for page in PAGES:
		var text = FileAccess.get_file_as_string(OS.get_environment("MOTE_ROOT").path_join(page))
		var blocks = text.replace("\n/// ", "\n").split("```gdscript\n").slice(1)
		check_equal(blocks.size(), PAGES[page].size(), "the examples in " + page)
		for index in blocks.size():
			scene = add(Node3D.new())
			var code = blocks[index].get_slice("```", 0).replace("    ", "\t")
			check(await call(PAGES[page][index], code) == true, PAGES[page][index])
			# An example that awaited a signal ends within it.
			await process_frame
			scene.free()
	return true


func laz():
	return ProjectSettings.globalize_path("res://room.laz")


func compile(code):
	var script = GDScript.new()
	script.source_code = code
	check_equal(script.reload(), OK, "compiling\n" + code)
	return script


## Runs statements as a method of the scene, with a cloud to hand.
func play(code, cloud = null):
	scene.set_script(
		compile("extends Node3D\nfunc play(cloud: MoteCloud3D):\n" + code.indent("\t"))
	)
	await scene.play(cloud)


func body():
	return scene.find_children("*", "RigidBody3D", true, false)[0]


func readme(code):
	await play(code)
	var piece = Mote.get_cloud_of(body())
	check_equal(piece.get_point_count() + scene.get_child(0).get_point_count(), 300_000, "points")
	var start = body().global_position
	await steps(180)
	check(body().global_position.distance_to(start) > 1.0, "the chair is thrown")
	check(absf(body().global_position.y + 0.5) < 1.0, "the chair stays in the room")
	return scene.get_child(0).find_nearest(Vector3.DOWN * 1.5).color == Color.RED


func body_script(code):
	var thrown = add(compile(code).new(), scene)
	await steps(5)
	return thrown.position.y > 0.1


func thrown_chair(code):
	await play(code)
	var start = body().global_position
	await steps(20)
	check(body().global_position.y > start.y + 0.5, "the chair flies")
	return Mote.get_cloud_of(body()).get_point_count() > 3000


func cloud_help(code):
	await play(code, add(MoteCloud3D.new(), scene))
	return Mote.get_cloud_of(body()).get_point_count() > 100


func job_help(code):
	DirAccess.remove_absolute("user://edited.laz")
	await play(code, add_cloud("res://room.mote", scene))
	return FileAccess.file_exists("user://edited.laz")
