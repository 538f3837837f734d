extends RefCounted
## A flat scan whose every point is known, and a mesh that looks the same.
##
## It is 2 m square, stands upright at survey coordinates, and in Godot faces +z.

const SIDE = 201
const POINTS = SIDE * SIDE
const STEP = 0.01
const EAST = 712345.0
const NORTH = 3912345.0
## Top left, top right, bottom left, bottom right. Their classes are 2 to 5.
const COLORS = [
	Color8(220, 40, 30), Color8(30, 200, 60), Color8(40, 60, 230), Color8(128, 128, 128)
]
const MIDDLES = [
	Vector3(-0.5, 0.5, 0), Vector3(0.5, 0.5, 0), Vector3(-0.5, -0.5, 0), Vector3(0.5, -0.5, 0)
]


static func write_text(path):
	var file = FileAccess.open(path, FileAccess.WRITE)
	file.store_line("x,y,z,red,green,blue,classification")
	for row in SIDE:
		for column in SIDE:
			var quarter = int(column > 100) + 2 * int(row < 100)
			var color = COLORS[quarter]
			var place = [EAST + (column - 100) * STEP, NORTH, 50.0 + (row - 100) * STEP]
			var values = place + [color.r8, color.g8, color.b8, quarter + 2]
			file.store_line("%.2f,%.2f,%.2f,%d,%d,%d,%d" % values)
	return path


## The path of the panel as a .mote, which is made on first use.
static func file():
	var path = OS.get_environment("MOTE_FIXTURES").path_join("panel.mote")
	if not FileAccess.file_exists(path):
		Mote.import_scans([write_text(path.get_basename() + ".csv")], path, {}).wait()
	return path


static func mesh():
	var image = Image.create(2, 2, false, Image.FORMAT_RGB8)
	for quarter in 4:
		image.set_pixel(quarter & 1, quarter >> 1, COLORS[quarter])
	var material = StandardMaterial3D.new()
	material.albedo_texture = ImageTexture.create_from_image(image)
	material.texture_filter = BaseMaterial3D.TEXTURE_FILTER_NEAREST
	material.shading_mode = BaseMaterial3D.SHADING_MODE_UNSHADED
	material.specular_mode = BaseMaterial3D.SPECULAR_DISABLED
	material.metallic_specular = 0.0
	var node = MeshInstance3D.new()
	node.mesh = QuadMesh.new()
	node.mesh.size = Vector2(2, 2)
	node.material_override = material
	return node
