@tool
extends EditorPlugin
## Uses Mote's editor tools as a person would, and saves the scene.

var failures = 0
var tools
var camera
var cloud


func _ready():
	if "--drive" in OS.get_cmdline_user_args():
		check(await drive() == true, "the driver ran to its end")
		print("DRIVEN" if failures == 0 else "FAIL")
		if failures > 0:
			get_tree().quit(failures)
		# Closed as a person closes it. `quit` would skip the editor's own shutdown.
		var editor = EditorInterface.get_base_control().get_parent()
		editor.notification.call_deferred(NOTIFICATION_WM_CLOSE_REQUEST)


func check(holds, what):
	if not holds:
		failures += 1
		print("FAILED: ", what)


func until(condition, what):
	var deadline = Time.get_ticks_msec() + 90_000
	while not condition.call() and Time.get_ticks_msec() < deadline:
		await get_tree().create_timer(0.05).timeout
	check(condition.call(), what)


func drive():
	await until(func(): return EditorInterface.get_edited_scene_root() != null, "the scene opens")
	await until(func(): return ResourceLoader.exists("res://panel.xyz"), "the scan is imported")
	var plugin = get_tree().root.find_children("*", "MoteEditorPlugin", true, false)[0]
	tools = plugin.get_child(0)
	EditorInterface.set_main_screen_editor("3D")
	camera = EditorInterface.get_editor_viewport_3d().get_camera_3d()
	var scene = EditorInterface.get_edited_scene_root()
	cloud = load("res://panel.xyz").instantiate(PackedScene.GEN_EDIT_STATE_INSTANCE)
	scene.add_child(cloud)
	cloud.owner = scene
	await until(cloud.is_open, "the scan converts")
	await until(cloud.is_settled, "the preview settles")
	preview(0)
	await click(Vector3(0.5, 0.5, 0))
	check(EditorInterface.get_selection().get_selected_nodes() == [cloud], "a click selects it")
	await edits(get_undo_redo().get_history_undo_redo(get_undo_redo().get_object_history_id(scene)))
	await until(cloud.is_settled, "the edits show")
	get_viewport().get_texture().get_image().save_png(
		OS.get_environment("MOTE_OUT") + "/editor.png"
	)

	navigation(scene)
	await framing()
	await four_viewports()

	var left = cloud.get_point_count()
	EditorInterface.get_resource_filesystem().resources_reimported.emit(["res://panel.xyz"])
	await get_tree().process_frame
	check(cloud.get_point_count() == left, "opening a reimported scan keeps its edits")
	EditorInterface.save_scene_as("res://main.tscn", false)
	EditorInterface.reload_scene_from_path("res://main.tscn")
	await get_tree().create_timer(0.5).timeout
	cloud = EditorInterface.get_edited_scene_root().get_node("Panel")
	check(cloud.get_point_count() == left, "edits survive reopening the scene")
	check(cloud.get_pieces().size() == 1, "and so does the piece")
	# The editor must close cleanly with a cloud selected.
	EditorInterface.edit_node(cloud)
	await get_tree().process_frame
	return true


func preview(index, place = Vector3(0.5, 0.5, 0), channel = 1):
	var viewport = EditorInterface.get_editor_viewport_3d(index)
	var pixel = viewport.get_camera_3d().unproject_position(cloud.to_global(place))
	var color = viewport.get_texture().get_image().get_pixelv(pixel)
	var others = maxf(color[(channel + 1) % 3], color[(channel + 2) % 3])
	check(color[channel] > 2 * others, "viewport %d shows the cloud's colour: %s" % [index, color])


func key(code, is_control_down = false):
	var event = InputEventKey.new()
	event.keycode = code
	event.physical_keycode = code
	event.ctrl_pressed = is_control_down
	event.pressed = true
	get_viewport().push_input(event)


## Presses F over a viewport, and waits for its camera to come to rest.
func focus(index):
	var viewport = EditorInterface.get_editor_viewport_3d(index)
	var motion = InputEventMouseMotion.new()
	motion.position = viewport.get_parent().get_global_rect().get_center()
	get_viewport().push_input(motion)
	viewport.get_parent().get_parent().get_child(1).grab_focus()
	key(KEY_F)
	var last = Vector3.INF
	while not viewport.get_camera_3d().global_position.is_equal_approx(last):
		last = viewport.get_camera_3d().global_position
		await get_tree().create_timer(0.3).timeout


func navigation(scene):
	var region = NavigationRegion3D.new()
	var room = MoteCloud3D.new()
	region.add_child(room)
	scene.add_child(region)
	room.open("res://room.mote")
	region.navigation_mesh = NavigationMesh.new()
	region.bake_navigation_mesh(false)
	check(region.navigation_mesh.get_polygon_count() > 0, "a navigation mesh bakes over a scan")
	region.free()


func framing():
	for size in [60.0, 1.0]:
		cloud.transform = Transform3D(Basis() * size, Vector3(3, 0, 0) * (size - 1.0))
		await focus(0)
		var view = camera.get_viewport().get_visible_rect()
		var seen = Rect2(view.get_center(), Vector2.ZERO)
		for corner in 8:
			var place = cloud.to_global(cloud.get_aabb().get_endpoint(corner))
			seen = seen.expand(camera.unproject_position(place))
		var fills = view.encloses(seen) and seen.size.y > view.size.y / 2
		check(fills, "F frames a cloud of scale %d: %s in %s" % [size, seen, view])


func four_viewports():
	key(KEY_4, true)
	await get_tree().process_frame
	for index in 4:
		var viewport = EditorInterface.get_editor_viewport_3d(index)
		check(viewport.get_parent().is_visible_in_tree(), "viewport %d is open" % index)
		# Each is framed on another size, so that no two have the same picture.
		cloud.scale = Vector3.ONE * (1.6 - 0.2 * index)
		await focus(index)
	EditorInterface.get_selection().clear()
	await until(cloud.is_settled, "four previews settle")
	await RenderingServer.frame_post_draw
	for index in 4:
		preview(index, Vector3(0.85, 0.85, 0), 1)
		preview(index, Vector3(-0.85, 0.85, 0), 0)
	var image = get_viewport().get_texture().get_image()
	image.save_png(OS.get_environment("MOTE_OUT") + "/editor-four.png")
	key(KEY_1, true)
	await get_tree().process_frame


## Sends a mouse event to the 3D viewport, at the pixel where `place` shows.
func send(event, place):
	var container = EditorInterface.get_editor_viewport_3d().get_parent()
	event.position = container.global_position + camera.unproject_position(place)
	event.global_position = event.position
	get_viewport().push_input(event)


func press(place, is_down):
	var event = InputEventMouseButton.new()
	event.button_index = MOUSE_BUTTON_LEFT
	event.pressed = is_down
	send(event, place)


func click(place, dragged_to = null):
	send(InputEventMouseMotion.new(), place)
	press(place, true)
	if dragged_to != null:
		var motion = InputEventMouseMotion.new()
		motion.button_mask = MOUSE_BUTTON_MASK_LEFT
		send(motion, dragged_to)
	press(place if dragged_to == null else dragged_to, false)
	for frame in 3:
		await get_tree().process_frame


func color_at(place):
	return cloud.raycast(place + Vector3.BACK, Vector3.FORWARD).get("color")


func selected_count():
	return cloud.find_points(MoteRegion.selection(), 100_000).positions.size()


func selecting(history):
	tools.selector.mode = tools.Selector.Mode.LASSO
	press(Vector3(0.395, -0.605, 0), true)
	for corner in [Vector3(0.605, -0.605, 0), Vector3(0.605, -0.395, 0), Vector3(0.395, -0.395, 0)]:
		var motion = InputEventMouseMotion.new()
		motion.button_mask = MOUSE_BUTTON_MASK_LEFT
		send(motion, corner)
	check(tools.selector.mesh != null, "a lasso is drawn")
	press(Vector3(0.395, -0.395, 0), false)
	check(selected_count() == 441, "a lasso selects: %d" % selected_count())
	tools.actions.resize_selection(cloud, 0.05)
	check(selected_count() > 800, "the selection grows")
	history.undo()
	check(selected_count() == 441, "the editor undoes that")
	tools.selector.mode = tools.Selector.Mode.OBJECT
	await click(Vector3(0.5, 0.5, 0))
	check(selected_count() == 0 and cloud.get_no_object_reason() != "", "a panel is no object")
	tools.selector.mode = tools.Selector.Mode.OFF


func edits(history):
	await selecting(history)
	tools.brush.mode = tools.Brush.Mode.PAINT
	tools.brush.color = Color(Color.YELLOW, 0.5)
	tools.brush.softness = 0.5
	await click(Vector3(-0.8, 0.5, 0), Vector3(-0.2, 0.5, 0))
	check(absi(color_at(Vector3(-0.79, 0.5, 0)).g8 - 148) <= 2, "a soft stroke is one coat")
	check(color_at(Vector3(-0.5, 0.575, 0)).g8 in range(45, 143), "and fades at its edge")
	history.undo()
	tools.brush.color = Color.YELLOW
	tools.brush.softness = 0.0
	await click(Vector3(-0.8, 0.5, 0), Vector3(-0.2, 0.5, 0))
	check(color_at(Vector3(-0.5, 0.5, 0)) == Color.YELLOW, "a stroke paints all along")
	history.undo()
	check(color_at(Vector3(-0.5, 0.5, 0)) != Color.YELLOW, "the editor undoes it")
	history.redo()
	tools.brush.mode = tools.Brush.Mode.ERASE
	await click(Vector3(0.5, 0.5, 0))
	check(color_at(Vector3(0.5, 0.5, 0)) == null, "a click erases")
	tools.brush.mode = tools.Brush.Mode.OFF

	var left = cloud.get_point_count()
	var box = tools.actions.add_box(cloud)
	box.position = Vector3(-0.5, -0.5, 0)
	box.size = Vector3.ONE * 0.21
	for frame in 3:
		await get_tree().process_frame
	await click(Vector3(-0.605, -0.5, 0), Vector3(-0.8, -0.5, 0))
	check(absf(box.size.x - 0.405) < 0.03, "a handle resizes the box: %s" % box.size)
	history.undo()
	var piece = tools.actions.capture(box, true)
	check(piece.get_point_count() == 441 and piece.owner != null, "a piece is cut out")
	history.undo()
	check(cloud.get_point_count() == left and not piece.is_inside_tree(), "a cut is undone")
	history.redo()
	piece.position.x = -1.4
	tools.actions.make_rigid_body(piece)
	check(piece.get_parent() is RigidBody3D, "a rigid body is made")
	history.undo()
	check(piece.get_parent() == cloud, "and taken away")
	history.redo()
	tools.actions.make_static_body(cloud)
	EditorInterface.get_selection().clear()
	EditorInterface.get_selection().add_node(cloud)
