class_name DemoLift
extends DemoGrab
## Cuts the object under the pointer out of the scan, and carries it. Mote mends what it hid.

## An object that is only clicked hops, to show that it has come loose.
const HOP_SPEED: float = 2.0
## A chair's hull would fill the space between its legs.
const MOST_HULLS: int = 8

## The piece that the hand is waiting to take hold of.
var _awaited: MoteCloud3D = null


func describe() -> String:
	return "Grab: hold an object, and swing or throw it."


func press() -> void:
	super()
	var hit: Dictionary = DemoScans.aim(self)
	if body or hit.is_empty():
		return
	_awaited = hit.cloud.cut_object(hit.position, false)
	if _awaited:
		_awaited.opened.connect(_on_cut.bind(_awaited, hit.cloud))
		_awaited.failed.connect(hand.say)


func release() -> void:
	super()
	_awaited = null


func _on_cut(piece: MoteCloud3D, scan: MoteCloud3D) -> void:
	hand.note_step(scan)
	var loose: RigidBody3D = piece.make_rigid_body(MOST_HULLS, false)
	if piece == _awaited:
		take_hold(loose)
	else:
		loose.linear_velocity = Vector3.UP * HOP_SPEED
