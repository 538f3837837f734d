class_name DemoTape
extends DemoTool
## Measures between two points, in the scan's own units.

var length: float = 0.0

var _start: Vector3 = Vector3.INF
var _band: MeshInstance3D = MeshInstance3D.new()
var _label: Label3D = Label3D.new()


func _init() -> void:
	var material: StandardMaterial3D = StandardMaterial3D.new()
	material.shading_mode = BaseMaterial3D.SHADING_MODE_UNSHADED
	material.albedo_color = Color.YELLOW
	material.no_depth_test = true
	_band.mesh = BoxMesh.new()
	_band.material_override = material
	_label.billboard = BaseMaterial3D.BILLBOARD_ENABLED
	_label.no_depth_test = true
	_label.pixel_size = 0.003
	for part: Node3D in [_band, _label]:
		part.top_level = true
		part.hide()
		add_child(part)


func describe() -> String:
	return "Measure: drag between two points (%.3f)" % length


func press() -> void:
	_start = DemoScans.aim(self).get("position", Vector3.INF)


func hold() -> void:
	var hit: Dictionary = DemoScans.aim(self)
	if hit.is_empty() or not _start.is_finite() or hit.position.is_equal_approx(_start):
		return
	length = hit.cloud.measure(_start, hit.position)
	var span: Vector3 = hit.position - _start
	var along: Basis = Basis(Quaternion(Vector3.BACK, span.normalized()))
	var thin: Basis = Basis.from_scale(Vector3(0.008, 0.008, span.length()))
	_band.transform = Transform3D(along * thin, _start + span / 2.0)
	_label.position = _band.position + Vector3.UP * 0.08
	_label.text = "%.3f" % length
	_band.show()
	_label.show()
