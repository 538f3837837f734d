extends Node3D
## Shows one scan: `-- --scan=FILE [--screenshot=FILE.png]`, or a file dropped on the window.

const FlyOrbitCamera: GDScript = preload("fly_orbit_camera.gd")
const HELP: String = "Drag: orbit   Middle drag: pan   Wheel: zoom   Right drag + WASDQE: fly"

@onready var _cloud: MoteCloud3D = $Cloud
@onready var _camera: FlyOrbitCamera = $Camera
@onready var _status: Label = $Status


func _ready() -> void:
	DemoOptions.prefer_native_vulkan()
	_cloud.opened.connect(_on_opened)
	_cloud.failed.connect(_on_failed)
	get_window().files_dropped.connect(
		func(files: PackedStringArray) -> void: _cloud.open(files[0])
	)
	if DemoOptions.value("--scan"):
		_cloud.open(DemoOptions.value("--scan"))


func _process(_delta: float) -> void:
	if _cloud.is_open():
		var stats: Dictionary = Mote.get_stats()
		var counts: Array = [stats.points_drawn, _cloud.get_point_count(false), stats.executor_name]
		_status.text = "%d of %d points, %s executor\n" % counts + HELP
	elif _cloud.get_conversion_progress() < 1.0:
		_status.text = "Converting: %d%%" % (100.0 * _cloud.get_conversion_progress())
	else:
		_status.text = "Drop a scan on this window.\n" + _cloud.get_error_message()


func _on_opened() -> void:
	_camera.frame(_cloud.get_aabb())
	DemoOptions.screenshot_if_asked(self)


func _on_failed(_message: String) -> void:
	if DemoOptions.value("--screenshot"):
		get_tree().quit(1)
