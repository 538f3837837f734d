extends Node3D
## Shows one scan: `-- --scan=FILE [--screenshot=FILE.png]`, or a file dropped on the window.

const FlyOrbitCamera: GDScript = preload("fly_orbit_camera.gd")
const HELP: String = "Drag: orbit   Middle drag: pan   Wheel: zoom   Right drag + WASDQE: fly"

var _screenshot: String = ""

@onready var _cloud: MoteCloud3D = $Cloud
@onready var _camera: FlyOrbitCamera = $Camera
@onready var _status: Label = $Status


func _ready() -> void:
	# Nothing here loads on other threads, so this is safe even on a GPU with one queue.
	if RenderingServer.get_current_rendering_driver_name() == "vulkan":
		Mote.executor = Mote.EXECUTOR_NATIVE
	_cloud.opened.connect(_on_opened)
	_cloud.failed.connect(_on_failed)
	get_window().files_dropped.connect(
		func(files: PackedStringArray) -> void: _cloud.open(files[0])
	)
	for argument: String in OS.get_cmdline_user_args():
		if argument.begins_with("--scan="):
			_cloud.open(argument.trim_prefix("--scan="))
		elif argument.begins_with("--screenshot="):
			_screenshot = argument.trim_prefix("--screenshot=")


func _process(_delta: float) -> void:
	if _cloud.is_open():
		var stats: Dictionary = Mote.get_stats()
		var counts: Array = [stats.points_drawn, _cloud.get_point_count(false), stats.executor]
		_status.text = "%d of %d points, %s executor\n" % counts + HELP
	elif _cloud.get_conversion_progress() < 1.0:
		_status.text = "Converting: %d%%" % (100.0 * _cloud.get_conversion_progress())
	else:
		_status.text = "Drop a scan on this window.\n" + _cloud.get_error_message()


func _on_opened() -> void:
	_camera.frame(_cloud.get_aabb())
	if _screenshot.is_empty():
		return
	while not _cloud.is_settled():
		await get_tree().process_frame
	await RenderingServer.frame_post_draw
	var error: Error = get_viewport().get_texture().get_image().save_png(_screenshot)
	get_tree().quit(0 if error == OK else 1)


func _on_failed(_message: String) -> void:
	if not _screenshot.is_empty():
		get_tree().quit(1)
