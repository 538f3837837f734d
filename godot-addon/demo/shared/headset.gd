class_name DemoHeadset
extends XROrigin3D
## A head and two controllers, with a panel of text on the left one.

var camera: XRCamera3D = XRCamera3D.new()
var left: XRController3D = _controller(&"left_hand")
var right: XRController3D = _controller(&"right_hand")
var panel: Label3D = Label3D.new()


## Starts drawing to the headset. Null if there is none.
static func start(viewport: Viewport) -> XRInterface:
	var interface: XRInterface = XRServer.find_interface("OpenXR")
	if interface == null or not interface.is_initialized():
		return null
	DisplayServer.window_set_vsync_mode(DisplayServer.VSYNC_DISABLED)
	viewport.use_xr = true
	return interface


func _init() -> void:
	for part: Node3D in [camera, left, right]:
		add_child(part)
	panel.pixel_size = 0.0004
	panel.position = Vector3(0.0, 0.1, -0.1)
	panel.billboard = BaseMaterial3D.BILLBOARD_ENABLED
	left.add_child(panel)


static func _controller(tracker: StringName) -> XRController3D:
	var controller: XRController3D = XRController3D.new()
	controller.tracker = tracker
	controller.pose = &"aim"
	controller.show_when_tracked = true
	var beam: BoxMesh = BoxMesh.new()
	beam.size = Vector3(0.003, 0.003, 0.6)
	var pointer: MeshInstance3D = MeshInstance3D.new()
	pointer.mesh = beam
	pointer.position.z = -0.3
	controller.add_child(pointer)
	return controller
