extends SceneTree
## Times the game's own thread while the camera walks and turns in a scan:
## `-- FILE.mote X,Y,Z`, with the middle of the walk in the scan's coordinates.
##
## It reads the thread's processor time from Linux, so waiting for the GPU does not count.
## Each line that starts with FRAME has a title, and a frame's milliseconds.

const FRAMES: int = 300
const WALK_RADIUS: float = 1.5
## One lap in the 300 frames is 72 degrees a second at 60 frames a second.
const TURN_A_FRAME: float = TAU / FRAMES

var _cloud: MoteCloud3D = MoteCloud3D.new()
var _camera: Camera3D = Camera3D.new()


func _initialize() -> void:
	await process_frame
	root.add_child(_camera)
	root.add_child(_cloud)
	var arguments: PackedStringArray = OS.get_cmdline_user_args()
	if _cloud.open(arguments[0]) != OK:
		quit(1)
		return
	var middle: PackedFloat64Array = arguments[1].split_floats(",")
	_cloud.position = -_cloud.source_to_global(middle[0], middle[1], middle[2])
	Mote.executor = Mote.EXECUTOR_NATIVE
	await _walk("the scan")
	_cloud.free()
	await _walk("an empty scene")
	quit()


func _walk(title: String) -> void:
	_place(0)
	await RenderingServer.frame_post_draw
	while is_instance_valid(_cloud) and not _cloud.is_settled():
		await RenderingServer.frame_post_draw
	var before: float = _thread_milliseconds()
	for frame: int in FRAMES:
		_place(frame + 1)
		await RenderingServer.frame_post_draw
		var now: float = _thread_milliseconds()
		print("FRAME;%s;%f" % [title, now - before])
		before = now


func _place(frame: int) -> void:
	_camera.rotation = Vector3(-0.2, frame * TURN_A_FRAME, 0.0)
	_camera.position = _camera.basis.x * WALK_RADIUS


func _thread_milliseconds() -> float:
	# Linux brings the count up to date when the thread sleeps.
	OS.delay_usec(1)
	var counts: FileAccess = FileAccess.open("/proc/thread-self/schedstat", FileAccess.READ)
	return counts.get_line().get_slice(" ", 0).to_int() / 1e6
