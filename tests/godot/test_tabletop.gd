extends "res://support/player.gd"
## Plays the tabletop with fingers and with controllers, and sees the real room behind it.
# run: --resolution 320x180 --fixed-fps 10

var demo
var stand


func run():
	demo = load("res://demo/tabletop/tabletop.tscn").instantiate()
	demo.points = 200_000
	add(demo)
	await until(demo.stand.cloud.is_open, "the scan opens")
	await frames(2)
	camera = root.get_camera_3d()
	stand = demo.stand
	for play in [fingers, sliders, controllers, passthrough]:
		await run_part(play)
	return true


func fingers():
	var spot = Vector3(-0.1, 0.75, 0.0)
	await stroke(spot, spot + Vector3.RIGHT * 0.1)
	var bounds = stand.cloud.global_transform * stand.cloud.get_aabb()
	check_near(bounds.get_longest_axis_size(), DemoStand.FITTED_SIZE, 0.001, "the fitted size")
	check_near(bounds.position.y, 0.75, 0.001, "it stands on the table")
	check_near(stand.global_position, Vector3(0.0, 0.75, 0.0), 0.01, "it is dragged")
	check_equal(stand.get_parent().name, &"Table", "its anchor")
	await until(stand.cloud.is_settled, "the scan is drawn")
	root.get_texture().get_image().save_png(out.path_join("tabletop.png"))

	touch(0, Vector3(0.0, 0.75, 0.0))
	touch(1, Vector3(0.1, 0.75, 0.0))
	var slide = InputEventScreenDrag.new()
	slide.index = 1
	slide.position = camera.unproject_position(Vector3(0.0, 0.75, -0.2))
	root.push_input(slide)
	check_near(stand.basis.x, Vector3.FORWARD * 2.0, 0.02, "pinched to double and twisted")
	for finger in 2:
		touch(finger, spot, false)
	return true


func sliders():
	await until(stand.cloud.is_settled, "the scan is drawn")
	var dense = Mote.get_stats().points_drawn
	demo.density.value = 10_000
	demo.point_size.value = 2.0
	await until(func(): return Mote.get_stats().points_drawn < dense / 2, "density falls")
	check_equal(stand.cloud.point_size, 2.0, "the point size")
	return true


func controllers():
	var hands = [tracker(&"left_hand"), tracker(&"right_hand")]
	var headset = demo.use_headset()
	var point_at = func(hand, place):
		var from = Vector3(0.0, 1.4, 0.6)
		aim(hands[hand], from - headset.position, place - from)
		await frames(2)
	stand.basis = Basis()
	await point_at.call(1, Vector3(2.0, 0.0, -1.0))
	hands[1].set_input(&"trigger_click", true)
	check_equal(stand.get_parent().name, &"Floor", "the anchor after a trigger")
	await point_at.call(1, Vector3(2.0, 0.0, -0.5))
	check_near(stand.global_position, Vector3(2.0, 0.0, -0.5), 0.01, "one trigger drags")
	await point_at.call(0, Vector3(2.4, 0.0, -0.5))
	hands[0].set_input(&"trigger_click", true)
	await point_at.call(0, Vector3(2.0, 0.0, -1.7))
	check_near(stand.global_basis.x, Vector3.FORWARD * 3.0, 0.02, "two pinch and twist")

	var before = [stand.global_transform, Mote.density, stand.cloud.point_size]
	for hand in hands:
		hand.set_input(&"trigger_click", false)
		hand.set_input(&"primary", Vector2(0, 1))
	await point_at.call(1, Vector3(3.0, 0.0, 0.0))
	check_equal(stand.global_transform, before[0], "the scan once let go")
	check(Mote.density > before[1] and stand.cloud.point_size > before[2], "the sticks")
	hands.map(XRServer.remove_tracker)
	headset.hide()
	return true


func passthrough():
	camera.look_at(stand.global_position)
	var on_scan = stand.cloud.find_nearest(stand.cloud.global_position).position
	var on_floor = stand.global_position + Vector3(0.9, 0.0, 1.1)
	await until(stand.cloud.is_settled, "the scan is drawn")
	check_equal(alpha_at(on_floor), 1.0, "the drawn floor's alpha")
	demo.show_real_room()
	await frames(2)
	await until(stand.cloud.is_settled, "the scan is drawn")
	root.get_texture().get_image().save_png(out.path_join("passthrough.png"))
	check_equal([alpha_at(on_scan), alpha_at(on_floor)], [1.0, 0.0], "the alpha of scan and floor")
	return true


func alpha_at(place):
	return color_at(root.get_texture().get_image(), camera, place).a
