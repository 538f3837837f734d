class_name DemoMender
extends DemoTool
## Fills the holes around the pointer: scan shadows, and the circles under the scanner's tripods.

## As a multiple of the hand's radius. The whole of a hole must be within reach.
const REACH: float = 15.0


func describe() -> String:
	return "Mend, radius %.1f m: click beside a hole." % (REACH * hand.radius)


func press() -> void:
	var hit: Dictionary = DemoScans.aim(self)
	if not hit.is_empty():
		hit.cloud.mend(MoteRegion.sphere(hit.position, REACH * hand.radius), false)
		hand.note_step(hit.cloud)
