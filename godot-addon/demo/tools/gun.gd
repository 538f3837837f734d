class_name DemoGun
extends DemoTool
## Shoots a scorched crater, whose points fly off as dust of their own colours.

const DUST: PackedScene = preload("res://addons/mote/dust.tscn")
const SOOT: Color = Color(0.08, 0.06, 0.05, 0.75)
## As a multiple of the crater's radius.
const SOOT_REACH: float = 1.9
const SECONDS_A_SHOT: float = 0.25

var _dust: GPUParticles3D = DUST.instantiate()
var _seconds_to_next: float = 0.0


func _init() -> void:
	add_child(_dust)


func describe() -> String:
	return "Shoot, radius %.2f m." % hand.radius


func press() -> void:
	_seconds_to_next = SECONDS_A_SHOT
	var hit: Dictionary = DemoScans.aim(self)
	if hit.is_empty():
		return
	var cloud: MoteCloud3D = hit.cloud
	cloud.emit_particles(MoteRegion.sphere(hit.position, hand.radius), _dust, hit.normal)
	# The stroke makes the crater and its soot one undo step.
	cloud.begin_stroke()
	cloud.erase_crater(hit.position, hand.radius, hit.normal, false)
	cloud.soft_paint(MoteRegion.sphere(hit.position, SOOT_REACH * hand.radius), SOOT, 0.7, false)
	cloud.end_stroke()
	hand.note_step(cloud)


func hold() -> void:
	_seconds_to_next -= get_process_delta_time()
	if _seconds_to_next < 0.0:
		press()
