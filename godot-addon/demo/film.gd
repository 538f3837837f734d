extends SceneTree
## Plays the demo, and saves its frames in the folder that `-- --out=FOLDER` names.
## `docs/images/film.sh` runs it. Frames in which Mote's background work is awaited are left out,
## so that a slow machine makes the same film as a fast one.

const CHAIR: Vector3 = Vector3(1.35, 0.45, -0.05)
const CABINET: Vector3 = Vector3(1.44, 0.8, -2.5)
const VASE: Vector3 = Vector3(3.84, 0.45, -2.53)
const PICTURE: Vector3 = Vector3(5.13, 1.7, -0.6)

var _hall: DemoHall = load("res://demo/hall/hall.tscn").instantiate()
var _caption: Label = Label.new()
var _frames_saved: int = 0
var _looked_at: Vector3 = CHAIR + Vector3(1.0, 0.3, 0.0)
var _pointed_at: Vector3 = CHAIR + Vector3(0.0, 0.0, 0.9)


func _initialize() -> void:
	seed(1)
	_play.call_deferred()


func _play() -> void:
	root.add_child(_hall)
	await _hall.entered
	_hall.status.hide()
	_caption.position = Vector2(14.0, 8.0)
	_caption.add_theme_font_size_override("font_size", 20)
	_caption.add_theme_constant_override("outline_size", 7)
	_caption.add_theme_color_override("font_outline_color", Color.BLACK)
	root.add_child(_caption)
	await _wait_for(_is_solid)
	await _throw_the_chair()
	await _move_the_cabinet()
	await _shoot_the_wall()
	await _shatter_the_vase()
	await _take_stills()
	quit()


func _throw_the_chair() -> void:
	_caption.text = "Walk in a laser scan"
	await _move(10, Vector3(-0.5, 0.0, 0.4), CHAIR + Vector3.UP * 0.15, CHAIR)
	_caption.text = "Click a chair and throw it"
	await _grab()
	await _point(7, CHAIR + Vector3(0.0, 0.75, 0.55))
	_hall.hand.tool().throw()
	_hall.hand.is_pressed = false
	await _point(11, _pointed_at)


func _move_the_cabinet() -> void:
	_caption.text = "The floor that it hid is mended"
	await _move(7, Vector3(1.6, 0.0, 0.1), CABINET + Vector3.DOWN * 0.3, CABINET)
	await _point(3, CABINET)
	await _grab()
	await _point(8, CABINET + Vector3(-1.6, 0.4, 0.3))
	_hall.hand.is_pressed = false
	await _point(6, _pointed_at)


func _shoot_the_wall() -> void:
	_caption.text = "Shoot dust from a wall"
	_hall.hand.tool_index = 1
	var first: Vector3 = PICTURE + Vector3(0.0, 0.1, -0.45)
	await _move(9, Vector3(2.9, 0.0, -1.3), PICTURE + Vector3.DOWN * 0.2, first)
	for offset: Vector3 in [Vector3(0.0, -0.3, 0.7), Vector3(0.0, -0.75, 0.0), Vector3.DOWN]:
		_click()
		await _point(5, first + offset)
	await _point(4, _pointed_at)


func _shatter_the_vase() -> void:
	_caption.text = "Shatter a vase"
	_hall.hand.tool_index = 2
	await _move(7, Vector3(2.6, 0.0, -1.0), VASE, VASE)
	var hammer: DemoHammer = _hall.hand.tool()
	_click()
	await _wait_for(func() -> bool: return not hammer.shards.is_empty() and _is_solid())
	await _point(20, VASE)


## The two pictures of `paint-and-dust.md`.
func _take_stills() -> void:
	var wall: Vector3 = Vector3(5.17, 1.4, 1.4)
	var cloud: MoteCloud3D = _hall.cloud
	_caption.hide()
	_hall.hand.tool_index = 1
	_pose(Vector3(3.7, 0.0, 1.9), wall, Vector3.UP * 100.0)
	var scorched: MoteRegion = MoteRegion.sphere(wall + Vector3(0.0, 0.1, -0.6), 0.55)
	cloud.soft_paint(scorched, Color(0.05, 0.03, 0.0, 0.85))
	cloud.begin_stroke()
	for step: int in 40:
		var place: Vector3 = wall + Vector3(0.0, 0.35 * sin(0.2 * step), 0.04 * step - 0.5)
		cloud.soft_paint(MoteRegion.sphere(place, 0.16), Color(0.0, 0.3, 1.0, 0.5), 0.7)
	cloud.end_stroke()
	await _save("soft-paint")
	_pose(Vector3(3.9, 0.0, -1.7), PICTURE + Vector3.DOWN * 0.2, PICTURE + Vector3(0.0, 0.25, 0.3))
	await _save("dust")
	_click()
	for frame: int in 4:
		await _save("dust")


func _grab() -> void:
	var lift: DemoLift = _hall.hand.tool()
	_hall.hand.is_pressed = true
	await _wait_for(func() -> bool: return lift.body != null and _is_solid())


func _click() -> void:
	_hall.hand.is_pressed = true
	_hall.hand.is_pressed = false


func _is_solid() -> bool:
	return _hall.cloud.find_children("*", "MoteStaticBody3D", false, false)[0].is_settled()


## Nothing is drawn and time stands still meanwhile.
func _wait_for(condition: Callable) -> void:
	RenderingServer.render_loop_enabled = false
	Engine.time_scale = 1e-6
	while not condition.call():
		await process_frame
	Engine.time_scale = 1.0
	RenderingServer.render_loop_enabled = true


func _point(frames: int, target: Vector3) -> void:
	await _move(frames, _hall.walker.position, _looked_at, target)


## Records `frames` in which the player goes to `place`, turns to `sight` and points at `target`.
func _move(frames: int, place: Vector3, sight: Vector3, target: Vector3) -> void:
	var from: Array[Vector3] = [_hall.walker.position, _looked_at, _pointed_at]
	for frame: int in frames:
		var share: float = smoothstep(0.0, frames, frame + 1.0)
		_pose(from[0].lerp(place, share), from[1].lerp(sight, share), from[2].lerp(target, share))
		_frames_saved += 1
		await _save("frame-%03d" % _frames_saved)


func _pose(place: Vector3, sight: Vector3, target: Vector3) -> void:
	_hall.walker.set_physics_process(false)
	_hall.walker.position = place
	_hall.walker.camera.look_at(sight)
	_hall.hand.look_at(target, Vector3.UP if target.y < 10.0 else Vector3.RIGHT)
	_looked_at = sight
	_pointed_at = target


func _save(title: String) -> void:
	await RenderingServer.frame_post_draw
	Engine.time_scale = 1e-6
	while not _hall.cloud.is_settled():
		await RenderingServer.frame_post_draw
	Engine.time_scale = 1.0
	root.get_texture().get_image().save_png(DemoOptions.value("--out").path_join(title + ".png"))
