class_name DemoDesktopControls
extends DemoMouseHand
## Adds the keys that change how the rooms are drawn.

const HELP: String = """1 grab   2 paint   3 erase   4 cut   5 measure   Click: use   Space: throw
Z undo   [ ] point size   , . brush size   T technique   Right drag + WASDQE: fly
Drop a scan on the window to load it"""

var rooms: DemoRooms


func _press(key: Key) -> void:
	super(key)
	match key:
		KEY_BRACKETLEFT, KEY_BRACKETRIGHT:
			rooms.point_size *= 1.25 if key == KEY_BRACKETRIGHT else 0.8
		KEY_T:
			var next: int = (Mote.technique + 1) % (Mote.TECHNIQUE_GEOMETRY + 1)
			Mote.technique = next if Mote.is_technique_supported(next) else Mote.TECHNIQUE_COMPUTE
