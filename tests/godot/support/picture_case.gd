extends "res://support/case.gd"
## Takes and compares pictures. The background is black.

const MOST_FRAMES_TO_REFINE = 16
## Splats reach a little past a surface's edge, which costs more overlap in a small picture.
const LEAST_OVERLAP = 0.96
const LEAST_OVERLAP_IF_SMALL = 0.92
const MOST_ERROR = 0.01
## In pixels. Pictures that are right measure up to 0.5.
const MOST_SHIFT = 1.0

var label = RenderingServer.get_current_rendering_method()


func add_camera(eye, target = Vector3.ZERO, parent = root):
	var camera = add(Camera3D.new(), parent)
	camera.look_at_from_position(eye, target)
	camera.fov = 50.0
	return camera


## It looks for the clouds each time, since an undone piece may be freed between two frames.
func are_all_settled():
	var clouds = root.find_children("*", "MoteCloud3D", true, false)
	return clouds.all(func(cloud): return cloud.is_settled())


## Waits until every cloud has settled and is refined, and saves what the viewport then shows.
func take(title, viewport = root):
	await RenderingServer.frame_post_draw
	await until(are_all_settled, title)
	# A view that jitters, or shows something that moves, is never refined.
	for frame in MOST_FRAMES_TO_REFINE:
		await RenderingServer.frame_post_draw
		if Mote.get_stats().refined:
			break
	return grab(title, viewport)


## Saves what the viewport shows now.
func grab(title, viewport = root):
	var image = viewport.get_texture().get_image()
	image.convert(Image.FORMAT_RGB8)
	image.save_png(out.path_join("%s-%s.png" % [label, title.to_snake_case()]))
	return image


func color_at(image, camera, place):
	var size = camera.get_viewport().get_visible_rect().size
	return image.get_pixelv(camera.unproject_position(place) / size * Vector2(image.get_size()))


## The pixels that each covers, the share of those that both do, the mean error over that share,
## and how many pixels apart the middles of what they cover are.
func compare(first, second):
	var a = first.get_data()
	var b = second.get_data()
	var counts = {first = 0, second = 0, both = 0}
	var error = 0
	var width = first.get_width()
	var sums = [Vector2i.ZERO, Vector2i.ZERO]
	for at in range(0, a.size(), 3):
		var in_a = a[at] + a[at + 1] + a[at + 2] > 24
		var in_b = b[at] + b[at + 1] + b[at + 2] > 24
		var pixel = Vector2i(at / 3 % width, at / 3 / width)
		if in_a:
			counts.first += 1
			sums[0] += pixel
		if in_b:
			counts.second += 1
			sums[1] += pixel
		if in_a and in_b:
			counts.both += 1
			error += absi(a[at] - b[at]) + absi(a[at + 1] - b[at + 1]) + absi(a[at + 2] - b[at + 2])
	counts.overlap = counts.both / maxf(counts.first + counts.second - counts.both, 1.0)
	counts.error = error / maxf(counts.both * 765.0, 1.0)
	counts.shift = (sums[0] / maxf(counts.first, 1.0)).distance_to(
		sums[1] / maxf(counts.second, 1.0)
	)
	return counts


func is_alike(result, least_overlap = LEAST_OVERLAP, most_error = MOST_ERROR):
	var is_in_place = result.overlap >= least_overlap and result.shift <= MOST_SHIFT
	return result.both > 200 and is_in_place and result.error <= most_error


func check_alike(found, wanted, what, least_overlap = LEAST_OVERLAP, most_error = MOST_ERROR):
	var plain = wanted.duplicate()
	plain.fill(wanted.get_pixel(0, 0))
	check(plain.get_data() != wanted.get_data(), "%s: there is something to see" % what)
	var result = compare(found, wanted)
	return check(is_alike(result, least_overlap, most_error), "%s: %s" % [what, result])


## Checks that `cloud`, the panel, looks as its mesh does in the same place.
func check_as_mesh(
	cloud, title, viewport = root, least_overlap = LEAST_OVERLAP, most_error = MOST_ERROR
):
	var drawn = await take(title, viewport)
	var mesh = add(ScanPanel.mesh(), cloud.get_parent())
	mesh.transform = cloud.transform
	mesh.layers = cloud.layers
	if cloud.lit:
		mesh.material_override.shading_mode = BaseMaterial3D.SHADING_MODE_PER_PIXEL
	cloud.hide()
	var wanted = await take(title + " mesh", viewport)
	cloud.show()
	mesh.free()
	# Points that are not blended shift a border between colours by up to their size.
	var allowance = 0.008 if label == "gl_compatibility" else 0.0
	check_alike(drawn, wanted, title, least_overlap, most_error + allowance)
	return drawn


func add_box(place, size, color):
	var box = add(MeshInstance3D.new())
	box.mesh = BoxMesh.new()
	box.mesh.size = size
	box.position = place
	box.material_override = StandardMaterial3D.new()
	box.material_override.albedo_color = color
	box.material_override.shading_mode = BaseMaterial3D.SHADING_MODE_UNSHADED
	return box
