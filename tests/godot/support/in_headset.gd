extends "res://support/picture_case.gd"
## Each eye's picture of a cloud matches that of a mesh in the same place.


## Reads the eyes before they leave for the headset.
class Reader:
	extends CompositorEffect
	var is_wanted = false
	var eyes = []

	func _render_callback(_type, data):
		if not is_wanted:
			return
		is_wanted = false
		var buffers = data.get_render_scene_buffers()
		var size = buffers.get_internal_size()
		var device = RenderingServer.get_rendering_device()
		eyes = []
		for eye in buffers.get_view_count():
			eyes.append(read(device, buffers.get_color_texture(), eye, size))

	func read(device, texture, eye, size):
		var source = RDShaderSource.new()
		var code = """#version 450
			layout(local_size_x = 8, local_size_y = 8) in;
			layout(binding = 0) uniform sampler2DArray eyes;
			layout(binding = 1, std430) writeonly buffer Out { uint pixels[]; };
			void main() {
				ivec2 at = ivec2(gl_GlobalInvocationID.xy), size = textureSize(eyes, 0).xy;
				if (any(greaterThanEqual(at, size))) return;
				vec4 color = texelFetch(eyes, ivec3(at, %d), 0);
				pixels[at.y * size.x + at.x] = packUnorm4x8(sqrt(color));
			}"""
		source.source_compute = code % eye
		var shader = device.shader_create_from_spirv(
			device.shader_compile_spirv_from_source(source)
		)
		var buffer = device.storage_buffer_create(size.x * size.y * 4)
		var uniforms = [RDUniform.new(), RDUniform.new()]
		uniforms[0].uniform_type = RenderingDevice.UNIFORM_TYPE_SAMPLER_WITH_TEXTURE
		var sampler = device.sampler_create(RDSamplerState.new())
		uniforms[0].add_id(sampler)
		uniforms[0].add_id(texture)
		uniforms[1].uniform_type = RenderingDevice.UNIFORM_TYPE_STORAGE_BUFFER
		uniforms[1].binding = 1
		uniforms[1].add_id(buffer)
		var list = device.compute_list_begin()
		device.compute_list_bind_compute_pipeline(list, device.compute_pipeline_create(shader))
		device.compute_list_bind_uniform_set(
			list, device.uniform_set_create(uniforms, shader, 0), 0
		)
		device.compute_list_dispatch(list, (size.x + 7) / 8, (size.y + 7) / 8, 1)
		device.compute_list_end()
		var bytes = device.buffer_get_data(buffer)
		device.free_rid(buffer)
		device.free_rid(shader)
		device.free_rid(sampler)
		var image = Image.create_from_data(size.x, size.y, false, Image.FORMAT_RGBA8, bytes)
		image.convert(Image.FORMAT_RGB8)
		return image


var reader = Reader.new()


func run():
	var headset = XRServer.find_interface("OpenXR")
	if not check(headset and headset.is_initialized(), "OpenXR has started"):
		return true
	root.use_xr = true
	var is_standalone = RenderingServer.get_current_rendering_method() == "mobile"
	if is_standalone:
		Mote.preset = Mote.PRESET_HEADSET
		root.msaa_3d = Viewport.MSAA_4X
		reader.access_resolved_color = true
	var camera = add(XRCamera3D.new(), add(XROrigin3D.new()))
	camera.compositor = Compositor.new()
	camera.compositor.compositor_effects = [reader]
	# Both ride on the head, which the simulator moves. They are near, so the eyes differ much.
	var cloud = add_cloud(ScanPanel.file(), camera)
	var mesh = add(ScanPanel.mesh(), camera)
	for node in [cloud, mesh]:
		node.transform = Transform3D(Basis(Vector3.UP, 0.3) * 0.12, Vector3(0, 0, -0.4))
	cloud.hide()
	var wanted = await take_eyes("mesh")
	check_equal(wanted.size(), 2, "the eyes")
	check(compare(wanted[0], wanted[1]).overlap < 0.8, "the eyes see different pictures")
	mesh.hide()
	cloud.show()
	for executor in ["meshes"] if is_standalone else ["native", "engine"]:
		Mote.executor = Mote.EXECUTOR_NATIVE if executor == "native" else Mote.EXECUTOR_ENGINE
		await frames(4)
		await until(func(): return Mote.get_stats().points_drawn > 5000, "the cloud is drawn")
		var eyes = await take_eyes(executor)
		check_equal(Mote.get_stats().executor_name, executor, "what draws")
		for eye in 2:
			check_alike(eyes[eye], wanted[eye], "eye %d" % eye)
	camera.compositor = null
	reader = null
	camera.get_parent().free()
	return is_standalone or await tabletop(headset)


func tabletop(headset):
	var demo = load("res://demo/tabletop/tabletop.tscn").instantiate()
	demo.points = 200_000
	add(demo)
	await until(demo.stand.cloud.is_open, "the scan opens")
	await frames(4)
	check_equal(headset.environment_blend_mode, XRInterface.XR_ENV_BLEND_MODE_ALPHA_BLEND, "mode")
	check(root.transparent_bg and root.get_camera_3d() is XRCamera3D, "the room shows in VR")
	return true


func take_eyes(title):
	await frames(4)
	reader.is_wanted = true
	await until(func(): return not reader.is_wanted, "the headset is drawn to")
	for eye in reader.eyes.size():
		reader.eyes[eye].save_png(out.path_join("headset-%s-%s-%d.png" % [label, title, eye]))
	return reader.eyes
