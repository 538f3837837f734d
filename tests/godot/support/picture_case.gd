extends "res://support/case.gd"
## Takes and compares pictures. The background is black.

const MOST_FRAMES_TO_REFINE = 16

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


## The pixels that each covers, the share of those that both do, and the mean error over that share.
func compare(first, second):
	var a = first.get_data()
	var b = second.get_data()
	var counts = {first = 0, second = 0, both = 0}
	var error = 0
	for at in range(0, a.size(), 3):
		var in_a = a[at] + a[at + 1] + a[at + 2] > 24
		var in_b = b[at] + b[at + 1] + b[at + 2] > 24
		counts.first += int(in_a)
		counts.second += int(in_b)
		if in_a and in_b:
			counts.both += 1
			error += absi(a[at] - b[at]) + absi(a[at + 1] - b[at + 1]) + absi(a[at + 2] - b[at + 2])
	counts.overlap = counts.both / maxf(counts.first + counts.second - counts.both, 1.0)
	counts.error = error / maxf(counts.both * 765.0, 1.0)
	return counts


func check_alike(found, wanted, what, least_overlap = 0.92, most_error = 0.02):
	var result = compare(found, wanted)
	var holds = result.both > 200 and result.overlap >= least_overlap and result.error <= most_error
	return check(holds, "%s: %s" % [what, result])


## Checks that `cloud`, the panel, looks as its mesh does in the same place.
func check_as_mesh(cloud, title, viewport = root, least_overlap = 0.92):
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
	check_alike(drawn, wanted, title, least_overlap, 0.05 if label == "gl_compatibility" else 0.03)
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
