extends SceneTree
## Times frames of one scan, drawn by Mote and as Godot's own mesh of points:
## `-- FILE.mote [EYE TARGET FOV]`. The camera circles the scan, or else stands at EYE and pans. EYE
## and TARGET are `X,Y,Z` in the scan's coordinates. It moves in every frame that is timed.
##
## Every way of drawing is timed in each round, so that other load falls on all of them.
## Each line that starts with ROW has a title, a frame's milliseconds, points drawn, and the
## milliseconds that Mote's own kernels took on the GPU.

const ROUNDS: int = 5
const FRAMES: int = 8
const SHADOW_FRAMES: int = 3
const MESH_FRAMES: int = 1
## Frames that are drawn before any is timed.
const WARM_FRAMES: int = 3
const TURN_A_FRAME: float = 0.01
const PAN_A_FRAME: float = 0.002
const SLICES: int = 32

var _cloud: MoteCloud3D = MoteCloud3D.new()
var _camera: Camera3D = Camera3D.new()
var _eye: Vector3
var _target: Vector3
var _is_inside: bool = false
## Called with the number of each timed frame.
var _each_frame: Callable = func(_frame: int) -> void: pass


func _initialize() -> void:
	_run.call_deferred()


func _run() -> void:
	root.add_child(_camera)
	root.add_child(_cloud)
	var arguments: PackedStringArray = OS.get_cmdline_user_args()
	if _cloud.open(arguments[0]) != OK:
		quit(1)
		return
	var radius: float = _cloud.get_aabb().size.length() / 2.0
	_camera.fov = 50.0
	_camera.near = radius / 100.0
	_camera.far = radius * 10.0
	_eye = Vector3(0.4, 0.55, 0.73) * radius * 2.0
	_is_inside = arguments.size() > 1
	if _is_inside:
		_eye = _place_in_scene(arguments[1])
		_target = _place_in_scene(arguments[2])
		_camera.fov = arguments[3].to_float()

	_cloud.shadow_mode = MoteCloud3D.SHADOW_NEVER
	var mesh: MeshInstance3D = _mesh_of_points()
	var pictures: Array[Image] = []
	for each_round: int in ROUNDS:
		pictures = await _time_round(mesh, radius)
	mesh.free()
	_compare(pictures[0], pictures[1])
	quit()


## Returns Mote's picture and the mesh's.
func _time_round(mesh: MeshInstance3D, radius: float) -> Array[Image]:
	Mote.executor = Mote.EXECUTOR_ENGINE
	await _time("engine", FRAMES)
	Mote.executor = Mote.EXECUTOR_NATIVE
	await _time_edits(radius)
	var sun: DirectionalLight3D = DirectionalLight3D.new()
	root.add_child(sun)
	_cloud.lit = true
	await _time("native, lit", FRAMES)
	sun.shadow_enabled = true
	sun.rotation_degrees = Vector3(-50, 30, 0)
	sun.directional_shadow_max_distance = radius * 4.0
	_cloud.shadow_mode = MoteCloud3D.SHADOW_ALWAYS
	await _time("native, lit, with shadows", SHADOW_FRAMES)
	_cloud.shadow_mode = MoteCloud3D.SHADOW_NEVER
	sun.free()
	_cloud.lit = false
	var ours: Image = await _time("native", FRAMES)

	_cloud.visible = false
	root.add_child(mesh)
	var theirs: Image = await _time("mesh", MESH_FRAMES, mesh.mesh.surface_get_array_len(0))
	root.remove_child(mesh)
	await _time("empty", FRAMES)
	_cloud.visible = true
	return [ours, theirs]


func _place_in_scene(text: String) -> Vector3:
	var numbers: PackedFloat64Array = text.split_floats(",")
	return _cloud.source_to_global(numbers[0], numbers[1], numbers[2])


func _time_edits(radius: float) -> void:
	var idle: Callable = _each_frame
	_each_frame = func(frame: int) -> void:
		var pixel: Vector2 = Vector2(root.size) / 2.0 + Vector2(frame, frame) * 2.0
		var hit: Dictionary = _cloud.raycast(
			_camera.position, _camera.project_ray_normal(pixel), INF, false
		)
		if hit:
			_cloud.paint_sphere(hit.position, radius / 30.0, Color.RED, false)
	await _time("native, painting", FRAMES)
	_each_frame = idle
	while _cloud.undo():
		pass


## Returns the picture of the first frame.
func _time(title: String, frames: int, points: int = 0) -> Image:
	_place(0)
	for frame: int in mini(WARM_FRAMES, frames):
		await RenderingServer.frame_post_draw
	while _cloud.visible and not _cloud.is_settled():
		await RenderingServer.frame_post_draw
	# Reading the picture empties the GPU's queue, here and at the end.
	var picture: Image = root.get_texture().get_image()
	var start: int = Time.get_ticks_usec()
	var drawn: int = 0
	var gpu_ms: float = 0.0
	for frame: int in frames:
		_place(frame + 1)
		_each_frame.call(frame)
		await RenderingServer.frame_post_draw
		drawn += points if points > 0 else Mote.get_stats().points_drawn
		gpu_ms += 0.0 if points > 0 else Mote.get_stats().gpu_ms
	root.get_texture().get_image()
	var spent_ms: float = (Time.get_ticks_usec() - start) / 1000.0
	print("ROW;%s;%f;%d;%f" % [title, spent_ms / frames, drawn / float(frames), gpu_ms / frames])
	return picture


func _place(frame: int) -> void:
	if _is_inside:
		var sight: Vector3 = (_target - _eye).rotated(Vector3.UP, frame * PAN_A_FRAME)
		_camera.look_at_from_position(_eye, _eye + sight)
	elif _eye != Vector3.ZERO:
		_camera.look_at_from_position(_eye.rotated(Vector3.UP, frame * TURN_A_FRAME), Vector3.ZERO)


func _mesh_of_points() -> MeshInstance3D:
	var places: PackedVector3Array = []
	var colors: PackedColorArray = []
	# In slices, to bound the memory. The odd margin keeps their borders off the scan's grid.
	var bounds: AABB = _cloud.get_aabb().grow(0.0123457)
	var size: Vector3 = bounds.size / Vector3(SLICES, 1, 1)
	for slice: int in SLICES:
		var middle: Vector3 = bounds.position + size * Vector3(slice + 0.5, 0.5, 0.5)
		var region: MoteRegion = MoteRegion.box(Transform3D(Basis(), middle), size)
		var found: Dictionary = _cloud.find_points(region, 1 << 40)
		places.append_array(found.positions)
		colors.append_array(found.colors)
	var arrays: Array = []
	arrays.resize(Mesh.ARRAY_MAX)
	arrays[Mesh.ARRAY_VERTEX] = places
	arrays[Mesh.ARRAY_COLOR] = colors
	var material: StandardMaterial3D = StandardMaterial3D.new()
	material.shading_mode = BaseMaterial3D.SHADING_MODE_UNSHADED
	material.vertex_color_use_as_albedo = true
	material.vertex_color_is_srgb = true
	material.use_point_size = true
	var node: MeshInstance3D = MeshInstance3D.new()
	node.mesh = ArrayMesh.new()
	node.mesh.add_surface_from_arrays(Mesh.PRIMITIVE_POINTS, arrays)
	node.material_override = material
	return node


## Prints the overlap of covered pixels, and the mean colour error over it.
func _compare(ours: Image, theirs: Image) -> void:
	var either: int = 0
	var both: int = 0
	var error: float = 0.0
	for y: int in ours.get_height():
		for x: int in ours.get_width():
			var a: Color = ours.get_pixel(x, y)
			var b: Color = theirs.get_pixel(x, y)
			either += int(a.v > 0.0 or b.v > 0.0)
			if a.v > 0.0 and b.v > 0.0:
				both += 1
				error += (absf(a.r - b.r) + absf(a.g - b.g) + absf(a.b - b.b)) / 3.0
	print("ALIKE;%f;%f" % [both / maxf(either, 1.0), error / maxf(both, 1.0)])
	if OS.has_environment("MOTE_OUT"):
		var title: String = OS.get_cmdline_user_args()[0].get_file().get_basename()
		ours.save_png(OS.get_environment("MOTE_OUT").path_join(title + "-mote.png"))
		theirs.save_png(OS.get_environment("MOTE_OUT").path_join(title + "-mesh.png"))
