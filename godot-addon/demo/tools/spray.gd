class_name DemoSpray
extends DemoBrush
## Paints with a soft edge, thinly enough for the scan to show through.

const OPACITY: float = 0.7


func _init() -> void:
	super(false)


func describe() -> String:
	return "Spray, radius %.2f m." % hand.radius


func dab(cloud: MoteCloud3D, place: Vector3) -> void:
	cloud.soft_paint(MoteRegion.sphere(place, hand.radius), Color(COLOR, OPACITY), 1.0, false)
