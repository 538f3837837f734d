extends "res://support/picture_case.gd"
## Runs each example of docs/effects.md as it is written there, and saves the picture above it.

## How far into its tweens an example is pictured.
const SECONDS = 0.45
const STAND = Vector3(0.2, 0.4, 0.9)


func run():
	label = "effects-page"
	Mote.refine = false
	add_camera(STAND + Vector3(0.3, 0.5, 1.3), STAND + Vector3(0, -0.03, 0))
	var page = FileAccess.get_file_as_string(OS.get_environment("MOTE_ROOT") + "/docs/effects.md")
	var plain = await picture_of("pass", "plain")
	var examples = page.split("![](images/").slice(1)
	check_equal(examples.size(), page.count("```gdscript"), "each example has a picture")
	for example in examples:
		var file = example.get_slice(")", 0)
		var code = example.get_slice("```gdscript\n", 1).get_slice("```", 0)
		var image = await picture_of(code, file.get_basename())
		var change = image.compute_image_metrics(plain, false).mean
		check(change > 0.5, "%s changes the picture: by %s" % [file, change])
		image.save_jpg(out.path_join(file), 0.9)
	return true


func picture_of(code, title):
	var script = GDScript.new()
	var header = "extends Node3D\nfunc play(cloud: MoteCloud3D, room: MoteCloud3D):\n"
	script.source_code = header + code.indent("\t")
	check_equal(script.reload(), OK, "compiling\n" + code)
	var scene = add(script.new())
	var room = add_cloud(fixtures.path_join("room.mote"), scene)
	room.position.y = room.get_aabb().size.y / 2
	var objects = add_cloud(fixtures.path_join("objects.mote"), scene)
	var toadstool = objects.copy(MoteRegion.sphere(Vector3(1, 0, 0), 0.6))
	toadstool.reparent(scene)
	toadstool.position = Vector3(STAND.x, toadstool.get_aabb().size.y / 2, STAND.z)
	objects.hide()
	scene.play(toadstool, room)
	for tween in get_processed_tweens():
		tween.custom_step(SECONDS)
		tween.kill()
	# So that a sway is pictured at the same moment on any machine.
	paused = true
	var image = await take(title)
	paused = false
	scene.free()
	return image
