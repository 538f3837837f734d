class_name Demonstrator
extends Node3D
## Section 4.2 of the Virtanen paper: two scanned rooms to walk, paint, cut and throw things in.
## `-- --paper` gives the paper's 14.7 M and 26 M points.

const TECHNIQUES: Array[String] = ["compute", "points", "vertex", "geometry"]

var sizes: Array[int] = DemoRooms.PAPER_SIZES if DemoOptions.has("--paper") else DemoRooms.SIZES
var hand: DemoHand = DemoHand.new(
	[DemoGrab.new(), DemoBrush.new(false), DemoBrush.new(true), DemoKnife.new(), DemoTape.new()]
)

var _headset: DemoHeadset = null
var _last_frame_usec: int = 0

@onready var rooms: DemoRooms = $Rooms
@onready var status: Label = $Status


func _ready() -> void:
	DemoOptions.prefer_native_vulkan()
	set_process(false)
	await rooms.build(sizes, status)
	set_process(true)
	get_window().files_dropped.connect(_on_files_dropped)
	if DemoHeadset.start(get_viewport()):
		use_headset().camera.make_current()
	else:
		_use_desktop()
	DemoOptions.screenshot_if_asked(self)


func _process(_delta: float) -> void:
	# Godot shortens the delta of a slow frame, so the clock is read instead.
	var frame_ms: float = (Time.get_ticks_usec() - _last_frame_usec) / 1000.0
	_last_frame_usec = Time.get_ticks_usec()
	var stats: Dictionary = Mote.get_stats()
	var technique: String = TECHNIQUES[stats.technique]
	var figures: Array = [frame_ms, stats.points_drawn, technique, rooms.point_size]
	var help: String = DemoHeadsetControls.HELP if _headset else DemoDesktopControls.HELP
	status.text = "%.1f ms   %d points drawn   %s technique   point size %.2f\n" % figures
	status.text += "%s\n%s" % [hand.tool().describe(), help]
	if _headset:
		_headset.panel.text = status.text


## Moves the hand to a controller.
func use_headset() -> DemoHeadset:
	_headset = DemoHeadset.new()
	_headset.position = Vector3(3.2, 0.0, 0.8)
	add_child(_headset)
	if hand.get_parent():
		hand.get_parent().remove_child(hand)
	hand.transform = Transform3D.IDENTITY
	_headset.right.add_child(hand)
	var controls: DemoHeadsetControls = DemoHeadsetControls.new()
	controls.hand = hand
	controls.rooms = rooms
	controls.headset = _headset
	add_child(controls)
	return _headset


func _use_desktop() -> void:
	$Camera.add_child(hand)
	var controls: DemoDesktopControls = DemoDesktopControls.new()
	controls.hand = hand
	controls.rooms = rooms
	add_child(controls)


func _on_files_dropped(files: PackedStringArray) -> void:
	var ahead: Vector3 = get_viewport().get_camera_3d().global_transform * (Vector3.FORWARD * 2.5)
	rooms.add_scan(files[0], ahead.slide(Vector3.UP))
