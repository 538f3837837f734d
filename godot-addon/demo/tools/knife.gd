class_name DemoKnife
extends DemoTool
## Cuts out a ball of points, which becomes a loose object.

var piece: MoteCloud3D = null


func describe() -> String:
	return "Cut, radius %.2f m" % (2.0 * hand.radius)


func press() -> void:
	var hit: Dictionary = DemoScans.aim(self)
	if hit.is_empty():
		return
	piece = hit.cloud.cut(MoteRegion.sphere(hit.position, 2.0 * hand.radius))
	if piece:
		hand.note_step(hit.cloud)
		# Clear of the rim, so that it does not jam in its own hole.
		piece.global_position += hit.normal * hand.radius
		piece.make_rigid_body().linear_velocity = hit.normal
