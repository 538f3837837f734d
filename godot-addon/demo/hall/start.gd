class_name DemoStart
extends RefCounted
## Finds a place to stand in a scan of which nothing is known but that it is upright, in metres.

const SAMPLE_SIZE: int = 6000
## The least upward part of the normal of ground that can be stood on.
const LEVEL: float = 0.9
const KNEE_HEIGHT: float = 0.4
const EYE_HEIGHT: float = 1.6
## How far from the player nothing may stand, and no ground may be lower.
const ELBOW_ROOM: float = 0.9
const DIRECTIONS: int = 16

var _cloud: MoteCloud3D
var _sample: Dictionary = {}


## Where to stand and which way to face. The disk is read on another thread meanwhile.
static func find(cloud: MoteCloud3D) -> Transform3D:
	var tree: SceneTree = cloud.get_tree()
	var search: DemoStart = DemoStart.new()
	search._cloud = cloud
	var found: Array[Transform3D] = [_outside(cloud.global_transform * cloud.get_aabb())]
	var task: int = WorkerThreadPool.add_task(func() -> void: found[0] = search._inside(found[0]))
	while not WorkerThreadPool.is_task_completed(task):
		await tree.process_frame
	WorkerThreadPool.wait_for_task_completion(task)
	return found[0]


## In front of a scan with no floor, such as a statue.
static func _outside(bounds: AABB) -> Transform3D:
	var eye: Vector3 = bounds.get_center() + Vector3(0.0, 0.2, 1.0) * bounds.size.length()
	return Transform3D(Basis.IDENTITY, eye + Vector3.DOWN * EYE_HEIGHT)


## The clear, level ground that is nearest to the middle of the scan, or else `otherwise`.
func _inside(otherwise: Transform3D) -> Transform3D:
	_sample = _cloud.sample_points(MoteRegion.everything(), SAMPLE_SIZE, Vector3.UP)
	var places: PackedVector3Array = _sample.positions
	if places.is_empty():
		return otherwise
	var middle: Vector3 = Vector3(_median(places, 0), _median(places, 1), _median(places, 2))
	var ground: Array[Vector3] = []
	for index: int in places.size():
		# Ceilings and roofs are level too, but lie in the upper half.
		if _sample.normals[index].y > LEVEL and places[index].y < middle.y + KNEE_HEIGHT:
			ground.append(places[index])
	var away: Callable = func(place: Vector3) -> float: return _across(place, middle)
	ground.sort_custom(func(a: Vector3, b: Vector3) -> bool: return away.call(a) < away.call(b))
	for place: Vector3 in ground:
		if _is_clear(place, places):
			return _with_best_view(place, places)
	return otherwise


func _is_clear(place: Vector3, places: PackedVector3Array) -> bool:
	for other: Vector3 in places:
		var height: float = other.y - place.y
		var is_in_the_way: bool = height > KNEE_HEIGHT and height < EYE_HEIGHT + KNEE_HEIGHT
		var is_lower_ground: bool = height < -KNEE_HEIGHT and height > -EYE_HEIGHT
		if (is_in_the_way or is_lower_ground) and _across(other, place) < ELBOW_ROOM:
			return false
	return true


## Faces the way in which most of the scan lies, of those in which nothing is close ahead.
func _with_best_view(place: Vector3, places: PackedVector3Array) -> Transform3D:
	var best: Basis = Basis.IDENTITY
	var best_score: float = -1.0
	for step: int in DIRECTIONS:
		var turn: Basis = Basis(Vector3.UP, TAU * step / DIRECTIONS)
		var score: float = 0.0
		for other: Vector3 in places:
			score += float(place.direction_to(other).dot(-turn.z) > 0.8)
		var eye: Vector3 = place + Vector3.UP * EYE_HEIGHT
		if score > best_score and _cloud.raycast(eye, -turn.z, 3.0 * ELBOW_ROOM).is_empty():
			best = turn
			best_score = score
	return Transform3D(best, place)


static func _across(first: Vector3, second: Vector3) -> float:
	return Vector2(first.x - second.x, first.z - second.z).length()


static func _median(places: PackedVector3Array, axis: int) -> float:
	var values: PackedFloat32Array = []
	for place: Vector3 in places:
		values.append(place[axis])
	values.sort()
	return values[values.size() >> 1]
