extends "res://support/picture_case.gd"
## Flat ground that was scanned from the air, seen from close by: it is closed, evenly lit, and
## buries nothing that lies on it.

const SIDE = 50.0
## Points lie in lines, farther apart than the points along one.
const ACROSS = 0.45
const ALONG = 0.25
const NOISE = 0.01

var cloud
var camera


func run():
	label = "ground"
	camera = add_camera(Vector3(0, 1.7, 0), Vector3(0, 0, -4))
	cloud = add_cloud(scan())
	# The ground's own height is 0.
	cloud.position -= cloud.source_to_global(0, 0, 0)
	for part in [lighting, pickups, pinholes]:
		await run_part(part)
	return true


func scan():
	var random = RandomNumberGenerator.new()
	random.seed = 1
	var text = fixtures.path_join("ground.csv")
	var file = FileAccess.open(text, FileAccess.WRITE)
	file.store_line("x,y,z,red,green,blue")
	for line in int(SIDE / ACROSS):
		for step in int(SIDE / ALONG):
			var x = (line + random.randf_range(-0.2, 0.2)) * ACROSS - SIDE / 2
			var y = (step + random.randf_range(-0.4, 0.4)) * ALONG - SIDE / 2
			file.store_line("%.2f,%.2f,%.2f,190,180,150" % [x, y, random.randfn(0.0, NOISE)])
	file.close()
	var path = fixtures.path_join("ground.mote")
	check_equal(Mote.import_scans([text], path, {}).wait(), OK, "importing")
	return path


func count(image, is_wanted):
	var found = 0
	for y in image.get_height():
		for x in image.get_width():
			found += int(is_wanted.call(image.get_pixel(x, y)))
	return found


## The mean brightness of the lower half, and its standard deviation over that mean.
func brightness(image):
	var sum = 0.0
	var squares = 0.0
	for y in range(image.get_height() / 2, image.get_height()):
		for x in image.get_width():
			sum += image.get_pixel(x, y).get_luminance()
			squares += image.get_pixel(x, y).get_luminance() ** 2
	var pixels = image.get_width() * image.get_height() / 2
	var mean = sum / pixels
	return {mean = mean, spread = sqrt(maxf(squares / pixels - mean * mean, 0.0)) / mean}


func lighting():
	var sun = add(DirectionalLight3D.new())
	cloud.lit = true
	for light in [[30, false], [30, true], [10, true]]:
		var title = "a sun %d degrees high, shadows %s" % light
		sun.rotation_degrees = Vector3(-light[0], 100, 0)
		sun.shadow_enabled = light[1]
		var found = brightness(await take(title))
		check(found.spread <= 0.03, "even light under %s: %s" % [title, found])
		var level = Color8(190, 180, 150).srgb_to_linear() * sin(deg_to_rad(light[0]))
		check_near(found.mean, level.linear_to_srgb().get_luminance(), 0.03, title)
	cloud.lit = false
	sun.free()
	return true


func pickups():
	var boxes = []
	for index in 21:
		var place = Vector3(index % 7 * 0.6 - 1.8, 0.03, -3.5 - index / 7)
		boxes.append(add_box(place, Vector3(0.2, 0.06, 0.2), Color.RED))
	var is_red = func(color): return color.r > 0.9 and color.g < 0.1
	var visible = count(await take("pickups"), is_red)
	cloud.hide()
	var whole = count(await take("pickups alone"), is_red)
	check(whole > 500 and visible >= 0.8 * whole, "pixels of boxes: %d of %d" % [visible, whole])
	cloud.show()
	for box in boxes:
		box.free()
	return true


func pinholes():
	var below = add_box(Vector3(0, -2, 0), Vector3(SIDE, 0.1, SIDE), Color.MAGENTA)
	# The ground is greener than it is blue, until an eighth of what lies below shows through.
	var shows_through = func(color): return color.b > color.g
	for height in [3, 10, 20]:
		camera.look_at_from_position(Vector3(0, height, 0.3 * height), Vector3.ZERO)
		var image = await take("from %d m" % height)
		var holes = count(image, shows_through)
		check(holes <= 1e-4 * root.size.x * root.size.y, "%d holes from %d m" % [holes, height])
	below.free()
	return true
