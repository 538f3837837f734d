class_name DemoHall
extends Node3D
## A scan to walk in, whose things can be thrown, shot and shattered. No frame waits for the disk.
## It is a generated hall, or the scan that `-- --scan=FILE` names or that is dropped on the window.

## The player stands in a scan that has just opened.
signal entered

const SEED: int = 1
## A clear place in the generated hall, and what is seen from there, in the scan's coordinates.
const START: Vector3 = Vector3(-1.2, -0.5, 0.0)
const FIRST_SIGHT: Vector3 = Vector3(5.0, 0.8, 0.0)
## Collision shapes are built this far around the player, so a scan of any size can be walked in.
const SOLID_RADIUS: float = 12.0
const DESKTOP_HELP: String = """1 grab   2 shoot   3 shatter   4 spray   5 mend   Click: use
WASD: walk   Right drag: look   F: fly, with Q and E   Space: throw   Z: undo   , . size
Drop a scan on the window to walk in it"""
const HEADSET_HELP: String = """Trigger: use   Grip: throw   A: next tool   B: undo
Left stick: walk   X: fly   Right stick: size"""

## The size of the generated hall.
var points: int = 4_000_000
var cloud: MoteCloud3D = null
var hand: DemoHand = DemoHand.new(
	[DemoLift.new(), DemoGun.new(), DemoHammer.new(), DemoSpray.new(), DemoMender.new()]
)

var _controls: Node = null

@onready var walker: DemoWalker = $Walker
@onready var status: Label = $Status
@onready var _cursor: Node3D = $Cursor


func _ready() -> void:
	DemoOptions.prefer_native_vulkan()
	get_window().files_dropped.connect(func(files: PackedStringArray) -> void: open(files[0]))
	if DemoHeadset.start(get_viewport()):
		use_headset().camera.make_current()
	else:
		_take_hand(walker.camera, DemoMouseHand.new())
	entered.connect(DemoOptions.screenshot_if_asked.bind(self), CONNECT_ONE_SHOT)
	if DemoOptions.value("--scan"):
		open(DemoOptions.value("--scan"))
	else:
		_open_generated()


func _process(_delta: float) -> void:
	var hit: Dictionary = DemoScans.aim(hand)
	_cursor.visible = not hit.is_empty()
	if _cursor.visible:
		_cursor.position = hit.position
	if cloud:
		status.text = _describe()
	if walker.headset:
		walker.headset.panel.text = status.text


## Replaces the scan with one of any kind, and finds the player a place to stand in it.
func open(path: String) -> void:
	var scan: MoteCloud3D = _add_cloud()
	scan.opened.connect(_look_for_start.bind(scan))
	scan.open(path)


## Moves the hand to a controller.
func use_headset() -> DemoHeadset:
	var controls: DemoControllerHand = DemoControllerHand.new()
	controls.headset = DemoHeadset.new()
	walker.wear(controls.headset)
	_take_hand(controls.headset.right, controls)
	return controls.headset


func _take_hand(holder: Node3D, controls: Node) -> void:
	if _controls:
		_controls.free()
		hand.get_parent().remove_child(hand)
	hand.transform = Transform3D.IDENTITY
	holder.add_child(hand)
	_controls = controls
	controls.hand = hand
	add_child(controls)


func _open_generated() -> void:
	var path: String = await DemoScans.generated("tripod", points, SEED, status)
	# The player may have dropped a scan meanwhile.
	if cloud == null and _add_cloud().open(path) == OK:
		cloud.position = -cloud.source_to_global(0.0, 0.0, 0.0)
		var place: Vector3 = cloud.source_to_global(START.x, START.y, START.z)
		var sight: Vector3 = cloud.source_to_global(FIRST_SIGHT.x, FIRST_SIGHT.y, FIRST_SIGHT.z)
		_enter(Transform3D(Basis.looking_at(sight - place), place))


func _add_cloud() -> MoteCloud3D:
	hand.is_pressed = false
	if cloud:
		cloud.queue_free()
	cloud = MoteCloud3D.new()
	cloud.failed.connect(_on_failed)
	add_child(cloud)
	return cloud


func _look_for_start(scan: MoteCloud3D) -> void:
	var start: Transform3D = await DemoStart.find(scan)
	if is_instance_valid(scan) and scan == cloud:
		_enter(start)


func _enter(start: Transform3D) -> void:
	walker.stand_at(start)
	var ground: MoteStaticBody3D = MoteStaticBody3D.new()
	ground.hold_physics = false
	ground.focus_group = &"players"
	ground.focus_radius = SOLID_RADIUS
	cloud.add_child(ground)
	# Later, since a scan that was generated before opens while this scene is being added.
	entered.emit.call_deferred()


func _on_failed(_message: String) -> void:
	if DemoOptions.value("--screenshot"):
		get_tree().quit(1)


func _describe() -> String:
	if cloud.is_open():
		var help: String = HEADSET_HELP if walker.headset else DESKTOP_HELP
		return "%s   %s\n%s" % [hand.tool().describe(), hand.remark, help]
	if cloud.get_error_message():
		return cloud.get_error_message() + "\nDrop another scan on this window."
	return "Converting: %d%%" % (100.0 * cloud.get_conversion_progress())
