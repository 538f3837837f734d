extends "res://support/picture_case.gd"
## Effects in both eyes, with each executor, beside a mesh that is made to look the same.
# setting: xr/shaders/enabled=true
# Godot 4.6 gives this with any scene in stereo:
# engine-error: Set 2, Binding 0, Index 0] VkImageViewType is VK_IMAGE_VIEW_TYPE_2D but

const Stereo = preload("res://support/stereo.gd")
## Shows where a pixel is, which each eye must agree on with a mesh.
const PLACE_AS_COLOR = """shader_type spatial;
	render_mode unshaded;
	%s
	void fragment() { %s ALBEDO = fract(place * 2.0 + vec3(0.5, 0.3, 0.1)); }"""


func run():
	label = "effects-stereo"
	root.size = Vector2i(192, 96)
	Mote.refine = false
	var headset = Stereo.start()
	root.use_xr = check(headset != null, "the interface starts")
	var camera = add(XRCamera3D.new(), add(XROrigin3D.new()))
	var cloud = add_cloud(ScanPanel.file(), camera)
	cloud.transform = Transform3D(Basis(Vector3.UP, 0.3) * 0.15, Vector3(0, 0, -0.3))
	var mesh = add(ScanPanel.mesh(), camera)
	# A wave so long that its crest carries the whole panel.
	cloud.ripple = Vector3(0.3, 0.2, 0.3)
	cloud.ripple_wavelength = 1000.0
	cloud.ripple_frequency = 0.0
	cloud.ripple_phase = 0.25
	mesh.transform = cloud.transform.translated_local(cloud.ripple)

	var ghost = mesh.material_override
	ghost.albedo_color = Color(1.0, 0.7, 0.5, 0.6)
	ghost.transparency = BaseMaterial3D.TRANSPARENCY_ALPHA
	cloud.tint = ghost.albedo_color
	await check_beside(cloud, mesh, "ghost")

	cloud.tint = Color.WHITE
	var include = '#include "res://addons/mote/shaders/cloud.gdshaderinc"'
	cloud.material_override = material_of(include, "MOTE_FRAGMENT(it); vec3 place = it.position;")
	var of_mesh = "vec3 place = (INV_VIEW_MATRIX * vec4(VERTEX, 1.0)).xyz;"
	mesh.material_override = material_of("", of_mesh)
	await check_beside(cloud, mesh, "own shader")
	root.use_xr = false
	headset.uninitialize()
	return true


func grab(_title, viewport = root):
	return Stereo.both_eyes(viewport)


func material_of(include, start):
	var material = ShaderMaterial.new()
	material.shader = Shader.new()
	material.shader.code = PLACE_AS_COLOR % [include, start]
	return material


func check_beside(cloud, mesh, title):
	cloud.hide()
	mesh.show()
	var wanted = await take(title + " mesh")
	cloud.show()
	mesh.hide()
	for executor in [Mote.EXECUTOR_NATIVE, Mote.EXECUTOR_ENGINE]:
		Mote.executor = executor
		var name = "%s with executor %d" % [title, executor]
		check_alike(await take(name), wanted, name, 0.9, 0.03)
