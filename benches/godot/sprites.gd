extends SceneTree
## Saves pictures of one scan: `-- FILE.mote FOLDER WIDTH HEIGHT VIEW...`. A view is
## `X,Y,Z,X,Y,Z,FOV`: an eye and a target in the scan's coordinates, and a field of view.
##
## Each line that starts with ROW has a way of drawing, the view's number, the points drawn, and
## the triangles and draw calls that Godot counted. Its picture is `FOLDER/WAY-VIEW.png`, over mid
## grey, and `FOLDER/WAY-VIEW-holes.png` is the same over magenta.

const BUDGET: int = 1_000_000

var _cloud: MoteCloud3D = MoteCloud3D.new()
var _camera: Camera3D = Camera3D.new()
var _viewport: SubViewport = SubViewport.new()
var _folder: String


func _initialize() -> void:
	_run.call_deferred()


func _run() -> void:
	var arguments: PackedStringArray = OS.get_cmdline_user_args()
	_folder = arguments[1]
	_viewport.size = Vector2i(arguments[2].to_int(), arguments[3].to_int())
	_viewport.own_world_3d = true
	root.add_child(_viewport)
	_viewport.add_child(_camera)
	_viewport.add_child(_cloud)
	if _cloud.open(arguments[0]) != OK:
		quit(1)
		return
	Mote.preset = Mote.PRESET_HEADSET
	var preset_budget: int = Mote.point_budget
	for view: int in arguments.size() - 4:
		var numbers: PackedFloat64Array = arguments[4 + view].split_floats(",")
		_camera.look_at_from_position(_place(numbers.slice(0, 3)), _place(numbers.slice(3, 6)))
		_camera.fov = numbers[6]
		await _save("square", view, BUDGET, Mote.SPLAT_SQUARE, Viewport.MSAA_DISABLED)
		await _save("round", view, BUDGET, Mote.SPLAT_ROUND, Viewport.MSAA_DISABLED)
		await _save("msaa", view, BUDGET, Mote.SPLAT_SQUARE, Viewport.MSAA_4X)
		await _save("preset", view, preset_budget, Mote.SPLAT_SQUARE, Viewport.MSAA_4X)
	quit()


func _place(in_scan: PackedFloat64Array) -> Vector3:
	return _cloud.source_to_global(in_scan[0], in_scan[1], in_scan[2])


func _save(way: String, view: int, budget: int, shape: int, msaa: Viewport.MSAA) -> void:
	Mote.point_budget = budget
	Mote.splat_shape = shape
	_viewport.msaa_3d = msaa
	# Points stream in whether or not they are drawn.
	await RenderingServer.frame_post_draw
	while not _cloud.is_settled():
		await RenderingServer.frame_post_draw
	var path: String = _folder.path_join("%s-%d" % [way, view])
	await _save_over(Color.MAGENTA, path + "-holes.png")
	await _save_over(Color8(128, 128, 128), path + ".png")
	var pass_type: Viewport.RenderInfoType = Viewport.RENDER_INFO_TYPE_VISIBLE
	var triangles: int = _viewport.get_render_info(
		pass_type, Viewport.RENDER_INFO_PRIMITIVES_IN_FRAME
	)
	var calls: int = _viewport.get_render_info(pass_type, Viewport.RENDER_INFO_DRAW_CALLS_IN_FRAME)
	print("ROW;%s;%d;%d;%d;%d" % [way, view, Mote.get_stats().points_drawn, triangles, calls])


func _save_over(background: Color, path: String) -> void:
	RenderingServer.set_default_clear_color(background)
	_viewport.render_target_update_mode = SubViewport.UPDATE_ONCE
	await RenderingServer.frame_post_draw
	var image: Image = _viewport.get_texture().get_image()
	image.convert(Image.FORMAT_RGBA8)
	image.save_png(path)
