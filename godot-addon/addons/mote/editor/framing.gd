@tool
extends RefCounted
## Makes Focus Selection show the whole of a cloud. By itself, Godot only turns to the origin.

const SHORTCUT: String = "spatial_editor/focus_selection"


static func is_asked_for(event: InputEvent) -> bool:
	if event is not InputEventKey or not event.is_pressed():
		return false
	var settings: EditorSettings = EditorInterface.get_editor_settings()
	# Scripts can read the editor's shortcuts from Godot 4.6 on.
	if settings.has_method(&"is_shortcut"):
		return settings.call(&"is_shortcut", SHORTCUT, event)
	return event.get_keycode_with_modifiers() == KEY_F


## Moves an editor camera back from the origin of `cloud` until all of it is in sight.
static func frame(cloud: MoteCloud3D, camera: Camera3D) -> void:
	var surface: Control = EditorInterface.get_base_control().get_viewport().gui_get_focus_owner()
	var bounds: AABB = Transform3D(cloud.global_basis) * cloud.get_aabb()
	var radius: float = bounds.position.abs().max(bounds.end.abs()).length()
	if surface == null or radius == 0.0:
		return
	var narrowing: float = minf(camera.get_viewport().get_visible_rect().size.aspect(), 1.0)
	var half_angle: float = atan(tan(deg_to_rad(camera.fov) / 2.0) * narrowing)
	# A pinch is the only way to change the distance, and nothing tells it. So go to the least first.
	var least: float = maxf(4.0 * camera.near, 0.01)
	for factor: float in [1e9, least * sin(half_angle) / radius]:
		var pinch: InputEventMagnifyGesture = InputEventMagnifyGesture.new()
		pinch.factor = factor
		surface.gui_input.emit.call_deferred(pinch)
