extends "res://support/player.gd"
## Plays the demo through real input events, and checks what each action does to the scan.
# run: --resolution 192x108 --fixed-fps 10

## Places in the generated hall.
const CHAIR = Vector3(1.35, 0.45, -0.05)
const CABINET = Vector3(1.44, 0.8, -2.5)
const VASE = Vector3(3.84, 0.4, -2.53)
const TRIPOD = Vector3(-3.6, 0.0, -2.55)
const PICTURE = Vector3(5.13, 1.7, -0.6)

var demo
var scan


func run():
	demo = load("res://demo/hall/hall.tscn").instantiate()
	demo.points = 700_000
	add(demo)
	await demo.entered
	scan = demo.cloud
	camera = root.get_camera_3d()
	for play in [walking, throwing, mending, shooting, shattering, controllers, own_scan]:
		await run_part(play)
	return true


## Only physics runs meanwhile, which spares drawing.
func undrawn(waiting):
	RenderingServer.render_loop_enabled = false
	await waiting.call()
	RenderingServer.render_loop_enabled = true


func wait_for(condition, what):
	await undrawn(until.bind(condition, what))


func look(from, at):
	demo.walker.stand_at(Transform3D(Basis.looking_at((at - from).slide(Vector3.UP)), from))
	camera.look_at(at)
	await frames(1)
	await until(are_all_settled, "the hall is drawn")


func hold_key(code, frame_count):
	for is_down in [true, false]:
		var event = InputEventKey.new()
		event.physical_keycode = code
		event.pressed = is_down
		Input.parse_input_event(event)
		await undrawn(frames.bind(frame_count if is_down else 1))


func is_solid():
	return demo.cloud.find_children("*", "MoteStaticBody3D", false, false)[0].is_settled()


## How many of 100 spots on the square metre of floor under `place` have no point of the scan.
func holes_around(place):
	var holes = 0
	for spot in 100:
		var middle = Vector3(place.x + 0.1 * (spot % 10), 0.0, place.z + 0.1 * (spot / 10))
		var size = Vector3(0.1, 0.02, 0.1)
		var box = MoteRegion.box(Transform3D(Basis.IDENTITY, middle - Vector3(0.45, 0, 0.45)), size)
		holes += int(scan.sample_points(box, 1).positions.is_empty())
	return holes


func walking():
	await look(Vector3(3.0, 0.3, -1.2), Vector3(6.0, 1.6, -1.2))
	await wait_for(is_solid, "the hall is solid")
	await hold_key(KEY_W, 20)
	check_near(demo.walker.position, Vector3(4.88, 0.0, -1.2), 0.1, "the wall stops the player")
	return true


func throwing():
	await look(Vector3(-0.3, 0.0, 0.0), CHAIR)
	await stroke(CHAIR + Vector3(-0.3, -0.45, 0.8), CHAIR + Vector3(-0.3, -0.45, 0.8))
	await wait_for(func(): return demo.hand.remark != "", "the floor is refused")
	check("ground" in demo.status.text or "ground" in demo.hand.remark, demo.hand.remark)

	await click(CHAIR, true)
	await wait_for(func(): return demo.hand.tool().body != null, "the chair is held")
	var chair = demo.hand.tool().body
	check_near(Mote.get_cloud_of(chair).get_aabb().size.y, 0.95, 0.1, "the chair's height")
	await wait_for(is_solid, "the floor has its shape")
	await drag(CHAIR + Vector3(0.0, 0.8, 0.5))
	await undrawn(frames.bind(5))
	check(chair.global_position.y > 0.9, "the chair is lifted")
	await key(KEY_SPACE)
	await click(CHAIR, false)
	await undrawn(frames.bind(30))
	var landed = chair.global_position
	check(landed.x > CHAIR.x + 1.5 and landed.y > 0.0 and landed.y < 1.0, "it lands: %s" % landed)

	var around = MoteRegion.box(Transform3D(Basis.IDENTITY, CHAIR), Vector3(1.0, 0.8, 1.0))
	check(scan.find_points(around).positions.size() < 20, "no more than strays stay in its place")
	return check_equal(holes_around(CHAIR), 0, "the holes where the chair stood")


## The scanner saw under the chair, but not under the cabinet or its own tripods.
func mending():
	await look(Vector3(1.6, 0.0, -0.5), CABINET)
	check(holes_around(CABINET) > 30, "the cabinet hides the floor")
	var pieces = scan.get_pieces().size()
	await stroke(CABINET, CABINET)
	await wait_for(func(): return scan.get_pieces().size() > pieces, "the cabinet is cut out")
	check_equal(holes_around(CABINET), 0, "the holes where the cabinet stood")
	await key(KEY_Z)
	check(holes_around(CABINET) > 30, "undo takes the made floor away")

	await look(Vector3(-2.2, 0.0, -1.0), TRIPOD)
	var holes = holes_around(TRIPOD)
	await key(KEY_5)
	await stroke(TRIPOD + Vector3.RIGHT * 1.1, TRIPOD + Vector3.RIGHT * 1.1)
	await wait_for(func(): return holes_around(TRIPOD) < 0.6 * holes, "the circle is mended")
	return check(holes > 30, "there was a circle, crossed by the other tripods' rings")


func shooting():
	await look(Vector3(3.4, 0.0, -0.6), PICTURE)
	var before = scan.find_nearest(PICTURE)
	var beside = before.position + Vector3.BACK * 0.18
	var clean = scan.find_nearest(beside).color
	await key(KEY_2)
	await click(before.position, true)
	await click(before.position, false)
	var bursts = demo.find_children("*", "GPUParticles3D", true, false)
	var dust = bursts[-1].process_material.emission_color_texture.get_image()
	var grains = range(dust.get_width()).map(func(x): return dust.get_pixel(x, 0).linear_to_srgb())
	var is_like_wall = func(grain): return grain.to_html() == before.color.to_html()
	check(grains.size() > 50 and grains.any(is_like_wall), "the dust has the picture's colours")
	check(scan.find_nearest(before.position, 0.1).is_empty(), "there is a hole")
	check(scan.raycast(before.position, Vector3.RIGHT).synthetic, "with a bottom")
	check(scan.find_nearest(beside).color.v < 0.8 * clean.v, "and soot around it")
	await key(KEY_Z)
	check_equal(scan.find_nearest(PICTURE).point_id, before.point_id, "the wall after undo")
	check_equal(scan.find_nearest(beside).color, clean, "its colour")
	return true


func shattering():
	await look(Vector3(2.8, 0.0, -1.2), VASE)
	await key(KEY_3)
	await stroke(VASE, VASE)
	var hammer = demo.hand.tool()
	await wait_for(func(): return not hammer.shards.is_empty(), "the vase breaks")
	await wait_for(is_solid, "the floor has lost the vase's shape")
	await undrawn(frames.bind(25))
	check_equal(hammer.shards.size(), DemoHammer.SHARDS, "the shards")
	var heights = hammer.shards.map(func(shard): return shard.global_position.y)
	check(heights.min() > -0.02 and heights.max() < 0.4, "they lie on the floor: %s" % [heights])
	await key(KEY_Z)
	await wait_for(func(): return not hammer.shards[0].is_visible_in_tree(), "undo")
	check(scan.find_nearest(VASE + Vector3.UP * 0.3, 0.3).cloud == scan, "the vase is whole again")
	return true


func controllers():
	await look(Vector3(3.4, 0.0, -0.6), PICTURE)
	var left = tracker(&"left_hand")
	var right = tracker(&"right_hand")
	var headset = demo.use_headset()
	var clean = scan.find_nearest(PICTURE).color
	aim(right, Vector3.UP * PICTURE.y, Vector3.FORWARD)
	await frames(1)
	for button in [&"ax_button", &"trigger_click"]:
		right.set_input(button, true)
		right.set_input(button, false)
	var sprayed = clean.lerp(DemoSpray.COLOR, DemoSpray.OPACITY)
	check_near(scan.find_nearest(PICTURE).color, sprayed, 0.05, "the next tool sprays")
	left.set_input(&"primary", Vector2.UP)
	await undrawn(frames.bind(5))
	check_near(demo.walker.position, Vector3(2.4, 0.0, -0.6), 0.25, "the stick walks back")
	check("Spray" in headset.panel.text, "the panel is on the controller")
	[left, right].map(XRServer.remove_tracker)
	left.set_input(&"primary", Vector2.ZERO)
	return true


func own_scan():
	root.files_dropped.emit([fixtures.path_join("room.las")])
	await undrawn(func(): await demo.entered)
	var start = demo.cloud.global_to_source(demo.walker.position)
	check(absf(start[0]) < 3.5 and absf(start[1]) < 2.5, "the player starts inside: %s" % start)
	check_near(start[2], 0.0, 0.03, "on the floor")
	return check(not is_instance_valid(scan), "the hall has gone")
