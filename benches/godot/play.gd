extends SceneTree
## Times the main thread in a game with no screen, on a scan with a static body: `-- FILE.mote`.
## Each line that starts with ROW has a title, a figure, and the figure to compare it with.

const ROUNDS: int = 24
## A frame's other work, during which Mote's threads go on.
const IDLE_MS: int = 8
const PIECES: int = 1000
const RAYS: int = 2000
const INSTANCES: int = 50

var _file: String
var _cloud: MoteCloud3D
var _spots: PackedVector3Array
var _size: float


func _initialize() -> void:
	await process_frame
	_file = OS.get_cmdline_user_args()[0]
	var first_load: float = _add_solid_cloud()
	_cloud.free()
	_row("making it solid again, ms;the first time", _add_solid_cloud(), first_load)
	_spots = _cloud.find_points(MoteRegion.everything(), 5000).positions
	_size = _cloud.get_aabb().get_longest_axis_size()

	var waiting: Array[float] = await _play(true)
	var not_waiting: Array[float] = await _play(false)
	for share: float in [0.5, 0.99, 1.0]:
		var title: String = "a frame at percentile %d, ms;calls that wait" % roundi(share * 100)
		_row(title, _percentile(not_waiting, share), _percentile(waiting, share))
	await _time_rays()
	await _measure_instances()
	quit()


func _row(titles: String, figure: float, beside: float) -> void:
	print("ROW;%s;%f;%f" % [titles, figure, beside])


func _percentile(times: Array[float], share: float) -> float:
	times.sort()
	return times[ceili(share * times.size()) - 1]


func _milliseconds_since(start: int) -> float:
	return (Time.get_ticks_usec() - start) / 1000.0


func _add_solid_cloud() -> float:
	var start: int = Time.get_ticks_usec()
	_cloud = MoteCloud3D.new()
	root.add_child(_cloud)
	_cloud.open(_file)
	_cloud.make_static_body()
	return _milliseconds_since(start)


## Shoots five times, cuts and throws a piece, and undoes that, over and over.
func _play(wait: bool) -> Array[float]:
	seed(1)
	var times: Array[float] = []
	for frame: int in ROUNDS * 60:
		var start: int = Time.get_ticks_usec()
		var spot: Vector3 = _spots[randi() % _spots.size()]
		match frame % 60:
			0, 5, 10, 15, 20:
				_cloud.raycast(spot + Vector3.UP * _size, Vector3.DOWN, INF, wait)
				_cloud.erase_sphere(spot, _size / 80, wait)
			25:
				var piece: MoteCloud3D = _cloud.cut(MoteRegion.sphere(spot, _size / 16), wait)
				if piece:
					piece.make_rigid_body(1, wait).apply_impulse(spot.normalized() * 5.0)
			50:
				_cloud.undo(wait)
		await process_frame
		times.append(_milliseconds_since(start))
		OS.delay_msec(IDLE_MS)
	while _cloud.undo():
		pass
	# Those calls wait for their colliders in the next frame, which is no part of the next game.
	for frame: int in 3:
		await physics_frame
	return times


func _milliseconds_a_ray() -> float:
	await process_frame
	var least: float = INF
	for attempt: int in 3:
		var start: int = Time.get_ticks_usec()
		for index: int in RAYS:
			_cloud.raycast(_spots[index] + Vector3.UP * _size, Vector3.DOWN)
		least = minf(least, _milliseconds_since(start) / RAYS)
	return least


func _time_rays() -> void:
	var alone: float = await _milliseconds_a_ray()
	var piece: MoteCloud3D = _cloud.copy(MoteRegion.sphere(_spots[0], _size / 50))
	for index: int in PIECES:
		piece.paste(Transform3D(Basis(), Vector3(_size * (2 + index * 0.05), 0, 0)))
	var title: String = "a ray with %d pieces beside it, ms;with none" % PIECES
	_row(title, await _milliseconds_a_ray(), alone)


func _resident_megabytes() -> float:
	await create_timer(0.5).timeout
	var pages: String = FileAccess.open("/proc/self/statm", FileAccess.READ).get_line()
	return pages.get_slice(" ", 1).to_int() / 256.0


func _measure_instances() -> void:
	_cloud.free()
	_add_solid_cloud()
	var one: float = await _resident_megabytes()
	for index: int in INSTANCES - 1:
		_add_solid_cloud()
	_row("the process with %d instances, MB;with one" % INSTANCES, await _resident_megabytes(), one)
