class_name DemoRooms
extends Node3D
## Two scanned rooms joined by a doorway, with moving lights and loose objects.

signal built

## The points of the two rooms and of the objects: by default, and in the Virtanen paper.
const SIZES: Array[int] = [2_000_000, 2_500_000, 400_000]
const PAPER_SIZES: Array[int] = [14_680_146, 26_005_015, 3_000_000]
const DOORWAY: Vector3 = Vector3(4.15, 0.0, 0.0)
const OBJECTS: int = 7
const POINT_SIZES: Vector2 = Vector2(0.1, 8.0)

var rooms: Array[MoteCloud3D] = []
var objects: Array[RigidBody3D] = []
var point_size: float = 1.0:
	set(value):
		point_size = clampf(value, POINT_SIZES.x, POINT_SIZES.y)
		for cloud: MoteCloud3D in find_children("*", "MoteCloud3D", true, false):
			cloud.point_size = point_size

var _lights: Array[OmniLight3D] = []
var _time: float = 0.0


func _process(delta: float) -> void:
	_time += delta
	for index: int in _lights.size():
		var turn: float = _time * 0.5 + index * PI
		var center: Vector3 = DOORWAY * 2.0 * index + Vector3.UP * 2.4
		_lights[index].position = center + Vector3(2.0 * sin(turn), 0.0, 1.4 * cos(turn))


func build(sizes: Array[int], status: Label) -> void:
	for index: int in 2:
		_add_room(await DemoScans.generated("room", sizes[index], index + 1, status), index)
	var path: String = await DemoScans.generated("objects", sizes[2], 1, status)
	for room: MoteCloud3D in rooms:
		status.text = "Building colliders"
		await get_tree().process_frame
		room.make_static_body().wait_until_settled()
	_add_objects(path)
	built.emit()


## Stands a scan of any kind on the floor at `place`, two metres large and solid.
func add_scan(path: String, place: Vector3) -> MoteCloud3D:
	var stand: Node3D = Node3D.new()
	stand.position = place
	add_child(stand)
	var cloud: MoteCloud3D = _add_cloud(stand)
	cloud.opened.connect(DemoScans.fit.bind(cloud, 2.0))
	cloud.opened.connect(cloud.make_static_body.bind(false))
	cloud.failed.connect(stand.queue_free.unbind(1))
	cloud.open(path)
	return cloud


func _add_cloud(parent: Node3D) -> MoteCloud3D:
	var cloud: MoteCloud3D = MoteCloud3D.new()
	cloud.lit = true
	cloud.point_size = point_size
	parent.add_child(cloud)
	return cloud


## The second room is turned about the doorway, so that the two openings meet.
func _add_room(path: String, index: int) -> void:
	var room: MoteCloud3D = _add_cloud(self)
	room.open(path)
	room.rotation.y = PI * index
	room.position = DOORWAY * 2.0 * index - room.source_to_global(0.0, 0.0, 0.0)
	rooms.append(room)

	var light: OmniLight3D = OmniLight3D.new()
	light.light_color = Color(1.0, 0.88, 0.7) if index == 0 else Color(0.7, 0.85, 1.0)
	light.light_energy = 2.0
	light.omni_range = 7.0
	add_child(light)
	_lights.append(light)


## The objects are one scan of a row, a metre apart. Each is cut out and thrown into physics.
func _add_objects(path: String) -> void:
	var row: MoteCloud3D = _add_cloud(self)
	row.open(path)
	for index: int in OBJECTS:
		var corner: Vector3 = row.source_to_global(index - 3.5, 0.5, -0.1)
		var piece: MoteCloud3D = row.cut_box(AABB(corner, Vector3.ONE))
		var place: Vector3 = Vector3(0.2 + 0.8 * (index % 4), 0.0, 0.1 + 1.1 * int(index >= 4))
		piece.global_position = place + Vector3.UP * (piece.get_aabb().size.y / 2.0 + 0.03)
		objects.append(piece.make_rigid_body())
