extends "res://support/picture_case.gd"
## Outlines: how each way into the scene uses the picture's coverage, and refinement at rest.
# run: --rendering-method forward_plus
# run: --rendering-method mobile
# Godot 4.6's shader for TAA declares another format than its image has:
# engine-error: Set 3, Binding 0, Index 0] is accessed by a OpTypeImage that has a Format operand Rg

## The panel's grey quarter. Over a background of the same grey, any fringe shows.
const GREY = Color8(128, 128, 128)

var cloud
var camera
var world
var is_forward_plus = RenderingServer.get_current_rendering_method() == "forward_plus"


func run():
	label += "-edges"
	camera = add_camera(Vector3(0, 0, 4))
	cloud = add_cloud(ScanPanel.file())
	cloud.hidden_classes = [2, 3, 4]
	cloud.rotation.z = 0.3
	world = add(WorldEnvironment.new())
	world.environment = Environment.new()
	world.environment.background_mode = Environment.BG_COLOR
	world.environment.fog_density = 0.0
	world.environment.fog_sky_affect = 0.0
	for part in [smoothness, fringes, ghosts, redrawing]:
		await run_part(part)
	return true


## Each way is whether the scene's material draws the cloud, and the MSAA. Fog needs the material.
func ways():
	return [
		[false, Viewport.MSAA_DISABLED], [true, Viewport.MSAA_DISABLED], [true, Viewport.MSAA_4X]
	]


func choose(way):
	world.environment.fog_enabled = way[0]
	root.msaa_3d = way[1]
	return "%s %d" % ["material" if way[0] else "plain", way[1]]


## The area in pixels that is grey on black, and the pixels that are partly so.
func measure(image):
	var found = {area = 0.0, partial = 0}
	for y in image.get_height():
		for x in image.get_width():
			var share = image.get_pixel(x, y).srgb_to_linear().g / GREY.srgb_to_linear().g
			found.area += share
			found.partial += int(share > 0.1 and share < 0.9)
	return found


## The largest difference of a channel between two pictures, from 0 to 255.
func largest_difference(first, second):
	return first.compute_image_metrics(second, false).max


func flat(color):
	var image = Image.create(root.size.x, root.size.y, false, Image.FORMAT_RGB8)
	image.fill(color)
	return image


func smoothness():
	var side = camera.unproject_position(Vector3.RIGHT).x - root.size.x / 2.0
	var wall = add_box(Vector3(0, 0, -1), Vector3(9, 9, 0.1), Color.BLACK)
	for way in ways() + [ways()[0]]:
		var title = choose(way) + (" before a mesh" if wall.visible else "")
		var found = measure(await take("outline " + title))
		wall.hide()
		# The outermost points lie on the quarter's border, and reach about a pixel past it.
		check_near(sqrt(found.area), side + 1.0, 1.0, "the side of the quarter, " + title)
		var can_be_smooth = is_forward_plus and (not way[0] or way[1] != Viewport.MSAA_DISABLED)
		if can_be_smooth:
			check(found.partial > side, "a smooth outline, %s: %s" % [title, found])
		else:
			check_equal(found.partial, 0, "partial pixels, " + title)
	wall.free()
	return true


func fringes():
	var wall = add_box(Vector3(0, 0, -1), Vector3(9, 9, 0.1), GREY)
	for transparency in [BaseMaterial3D.TRANSPARENCY_DISABLED, BaseMaterial3D.TRANSPARENCY_ALPHA]:
		wall.material_override.transparency = transparency
		for way in ways():
			var title = "%s, transparency %d" % [choose(way), transparency]
			var image = await take("fringe " + title)
			check(largest_difference(image, flat(GREY)) <= 3, "no fringe before a mesh, " + title)
	wall.free()
	choose(ways()[0])
	return true


func ghosts():
	var piece = cloud.cut_box(AABB(Vector3(-2, -2, -1), Vector3(4, 4, 2)))
	for use_taa in [false, true] if is_forward_plus else [false]:
		root.use_taa = use_taa
		piece.position.x = 0.0
		var before = await take("before moving %s" % use_taa)
		var middle = cloud.to_global(ScanPanel.MIDDLES[3])
		check_near(color_at(before, camera, middle), GREY, 0.03, "a piece at rest")
		piece.position.x = -1.8
		await RenderingServer.frame_post_draw
		var after = grab("after moving %s" % use_taa)
		check_equal(compare(before, after).both, 0, "pixels left behind a piece, TAA %s" % use_taa)
		check(compare(before, after).second > 1000, "the piece shows in its new place")
	root.use_taa = false
	cloud.undo()
	return true


## With nothing else to do, Godot draws until the view is refined, and then stops.
func redrawing():
	await take("before saving power")
	OS.low_processor_usage_mode = true
	for use_taa in [false, true] if is_forward_plus else [false]:
		root.use_taa = use_taa
		camera.position.x += 0.01
		await frames(60)
		check(use_taa or Mote.get_stats().refined, "the view is refined")
		var drawn = Engine.get_frames_drawn()
		await frames(10)
		check_equal(Engine.get_frames_drawn(), drawn, "frames drawn at rest, TAA %s" % use_taa)
	root.use_taa = false
	cloud.open(fixtures.path_join("objects.mote"))
	await until(cloud.is_settled, "a scan has loaded with nothing else to draw for")
	OS.low_processor_usage_mode = false
	return true
