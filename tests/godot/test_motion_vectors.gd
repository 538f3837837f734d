extends "res://support/picture_case.gd"
## A moving piece's motion vectors are the step that it took on screen, with each executor.
# Godot 4.6's shader for TAA declares another format than its image has:
# engine-error: Set 3, Binding 0, Index 0] is accessed by a OpTypeImage that has a Format operand Rg

const ON_GREY = ScanPanel.MIDDLES[3]

var camera


## Reads Godot's motion vectors, after Mote has written to them.
class VelocityReader:
	extends CompositorEffect
	var image

	func _init():
		effect_callback_type = EFFECT_CALLBACK_TYPE_POST_TRANSPARENT

	func _render_callback(_type, data):
		var buffers = data.get_render_scene_buffers()
		var size = buffers.get_internal_size()
		var device = RenderingServer.get_rendering_device()
		var code = RDShaderSource.new()
		code.source_compute = """#version 450
			layout(binding = 0, rg16f) readonly uniform image2D motion;
			layout(binding = 1) writeonly buffer Copy { vec2 texels[]; };
			void main() {
				uvec2 at = gl_GlobalInvocationID.xy;
				texels[at.y * gl_NumWorkGroups.x + at.x] = imageLoad(motion, ivec2(at)).xy;
			}"""
		var shader = device.shader_create_from_spirv(device.shader_compile_spirv_from_source(code))
		var copy = device.storage_buffer_create(size.x * size.y * 8)
		var uniforms = [RDUniform.new(), RDUniform.new()]
		uniforms[0].uniform_type = RenderingDevice.UNIFORM_TYPE_IMAGE
		uniforms[0].add_id(buffers.get_velocity_layer(0))
		uniforms[1].uniform_type = RenderingDevice.UNIFORM_TYPE_STORAGE_BUFFER
		uniforms[1].binding = 1
		uniforms[1].add_id(copy)
		var pipeline = device.compute_pipeline_create(shader)
		var list = device.compute_list_begin()
		device.compute_list_bind_compute_pipeline(list, pipeline)
		device.compute_list_bind_uniform_set(
			list, device.uniform_set_create(uniforms, shader, 0), 0
		)
		device.compute_list_dispatch(list, size.x, size.y, 1)
		device.compute_list_end()
		var bytes = device.buffer_get_data(copy)
		image = Image.create_from_data(size.x, size.y, false, Image.FORMAT_RGF, bytes)
		device.free_rid(copy)
		device.free_rid(shader)


func run():
	label = "motion"
	root.size = Vector2i(128, 96)
	root.use_taa = true
	camera = add_camera(Vector3(0, 0, 3))
	for executor in [Mote.EXECUTOR_ENGINE, Mote.EXECUTOR_NATIVE]:
		await run_part(motion_vectors.bind(executor))
	return true


func motion_vectors(executor):
	Mote.executor = executor
	var cloud = add_cloud(ScanPanel.file())
	var piece = cloud.cut(MoteRegion.sphere(ON_GREY, 0.3))
	piece.position.z = 0.05
	var reader = VelocityReader.new()
	reader.enabled = false
	camera.compositor = Compositor.new()
	camera.compositor.compositor_effects = [reader]
	await take("before moving")
	var earlier = piece.global_position
	piece.position += Vector3(-0.2, 0.1, 0.1)
	reader.enabled = true
	await RenderingServer.frame_post_draw
	reader.enabled = false
	var on_screen = func(place):
		return camera.unproject_position(place) / root.get_visible_rect().size
	var velocity_at = func(place):
		var texel = color_at(reader.image, camera, place)
		return Vector2(texel.r, texel.g)
	var wanted = on_screen.call(earlier) - on_screen.call(piece.global_position)
	check_near(velocity_at.call(piece.global_position), wanted, 0.002, "a piece's motion vector")
	check_near(velocity_at.call(ScanPanel.MIDDLES[0]), Vector2.ZERO, 1e-4, "and the cloud's")
	camera.compositor = null
	cloud.free()
	return true
