class_name DemoTabletop
extends Node3D
## After the Zhang paper: tap a surface to place a scan, then drag, pinch and twist it.
## `-- --scan=FILE` chooses the scan, as does dropping one on the window.

const HELP: String = """Tap the table or the floor to place the scan, and drag it
Two fingers or triggers pinch and twist; so do the wheel and Shift + wheel
Density %d   Point size %.2f   %d points drawn"""
const MOUSE: int = -1
const NOTCH: float = 0.12

var points: int = 2_000_000
var stand: DemoStand = DemoStand.new()

var _headset: DemoHeadset = null

@onready var density: HSlider = $Sliders/Density
@onready var point_size: HSlider = $Sliders/PointSize
@onready var _status: Label = $Status


func _ready() -> void:
	DemoOptions.prefer_native_vulkan()
	Mote.lod_mode = Mote.LOD_CONTINUOUS
	Mote.reselect_interval = 5
	Mote.density = density.value
	density.value_changed.connect(func(value: float) -> void: Mote.density = value)
	point_size.value_changed.connect(func(value: float) -> void: stand.cloud.point_size = value)
	get_window().files_dropped.connect(
		func(files: PackedStringArray) -> void: stand.cloud.open(files[0])
	)
	add_child(stand)
	set_process(false)
	var scan: String = DemoOptions.value("--scan")
	stand.cloud.open(scan if scan else await DemoScans.generated("room", points, 1, _status))
	set_process(true)
	var interface: XRInterface = DemoHeadset.start(get_viewport())
	if interface:
		use_headset().camera.make_current()
		use_passthrough(interface)
	if DemoOptions.value("--screenshot"):
		await get_tree().physics_frame
		stand.touch(MOUSE, $Table.position + Vector3.UP, Vector3.DOWN)
		DemoOptions.screenshot_if_asked(self)


func _exit_tree() -> void:
	Mote.reset_settings()


func _process(delta: float) -> void:
	_status.text = HELP % [density.value, point_size.value, Mote.get_stats().points_drawn]
	if not _headset:
		return
	_headset.panel.text = _status.text
	var hands: Array[XRController3D] = [_headset.left, _headset.right]
	for finger: int in 2:
		stand.move(finger, hands[finger].global_position, -hands[finger].global_basis.z)
		[density, point_size][finger].ratio += hands[finger].get_vector2(&"primary").y * delta * 0.3


func _unhandled_input(event: InputEvent) -> void:
	# Godot also reports the first finger as a mouse.
	if event.device == InputEvent.DEVICE_ID_EMULATION:
		return
	if event is InputEventScreenTouch:
		_on_finger(event.index, event.pressed, event.position)
	elif event is InputEventScreenDrag:
		_with_ray(stand.move, event.index, event.position)
	elif event is InputEventMouseMotion:
		_with_ray(stand.move, MOUSE, event.position)
	elif event is InputEventMouseButton and event.button_index == MOUSE_BUTTON_LEFT:
		_on_finger(MOUSE, event.pressed, event.position)
	elif event is InputEventMouseButton and event.pressed:
		var up: int = int(event.button_index == MOUSE_BUTTON_WHEEL_UP)
		var turn: float = NOTCH * (up - int(event.button_index == MOUSE_BUTTON_WHEEL_DOWN))
		stand.pinch(1.0 if event.shift_pressed else exp(turn), turn if event.shift_pressed else 0.0)


func use_headset() -> DemoHeadset:
	_headset = DemoHeadset.new()
	_headset.position.z = 0.9
	add_child(_headset)
	var hands: Array[XRController3D] = [_headset.left, _headset.right]
	for finger: int in 2:
		hands[finger].button_pressed.connect(_on_button.bind(hands[finger], finger, true))
		hands[finger].button_released.connect(_on_button.bind(hands[finger], finger, false))
	return _headset


## Shows the real room instead of the drawn floor, if the runtime can.
func use_passthrough(interface: XRInterface) -> void:
	var modes: Array = interface.get_supported_environment_blend_modes()
	for mode: int in [
		XRInterface.XR_ENV_BLEND_MODE_ALPHA_BLEND, XRInterface.XR_ENV_BLEND_MODE_ADDITIVE
	]:
		if mode in modes:
			interface.environment_blend_mode = mode as XRInterface.EnvironmentBlendMode
			show_real_room()
			return


func show_real_room() -> void:
	get_viewport().transparent_bg = true
	$Floor/Mesh.hide()


func _on_button(button: String, controller: XRController3D, finger: int, is_down: bool) -> void:
	if button == "trigger_click" and is_down:
		stand.touch(finger, controller.global_position, -controller.global_basis.z)
	elif button == "trigger_click":
		stand.lift(finger)


func _on_finger(finger: int, is_down: bool, pixel: Vector2) -> void:
	if is_down:
		_with_ray(stand.touch, finger, pixel)
	else:
		stand.lift(finger)


func _with_ray(gesture: Callable, finger: int, pixel: Vector2) -> void:
	var camera: Camera3D = get_viewport().get_camera_3d()
	gesture.call(finger, camera.project_ray_origin(pixel), camera.project_ray_normal(pixel))
