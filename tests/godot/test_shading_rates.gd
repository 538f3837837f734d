extends "res://support/case.gd"
## Under variable-rate shading, all pixels of a coarse fragment get one depth, or Forward+ would
## drop them. Few drivers without a GPU have such shading, so this runs the canvas's shader alone.

const SIDE = 32
const TILE = 16
## Godot's codes for fragments of 1x1, 2x2, 4x2 and 4x4 pixels, and the longer side of each.
const RATES = [0, 5, 9, 10]
const SIDES = [1, 2, 4, 4]

var device = RenderingServer.create_local_rendering_device()
var owned = []


func run():
	var surfaces = fill()
	for y in SIDE:
		for x in SIDE:
			var side = SIDES[x / TILE + 2 * (y / TILE)]
			var corner = Vector2i(x, y) / side * side
			var found = surfaces.get_pixel(x, y)
			check_equal(found.g, surfaces.get_pixelv(corner).g, "one depth for a fragment")
			check_near(1.0 / found.g, distance_at(x, y), 0.0201 * (side - 1) + 1e-4, "that depth")
			check_equal(found.r, float(x + SIDE * y), "a pixel's own colour")
	owned.reverse()
	for resource in owned:
		device.free_rid(resource)
	device.free()
	return true


func distance_at(x, y):
	return 2.0 + 0.01 * (x + y)


func keep(resource):
	owned.append(resource)
	return resource


func texture(side, format, data = []):
	var described = RDTextureFormat.new()
	described.width = side
	described.height = side
	described.format = format
	described.usage_bits = (
		RenderingDevice.TEXTURE_USAGE_STORAGE_BIT
		| RenderingDevice.TEXTURE_USAGE_SAMPLING_BIT
		| RenderingDevice.TEXTURE_USAGE_CAN_COPY_FROM_BIT
	)
	return keep(device.texture_create(described, RDTextureView.new(), data))


func picture():
	var bytes = StreamPeerBuffer.new()
	for y in SIDE:
		for x in SIDE:
			bytes.put_u32(0xff000000 + x + SIDE * y)
			bytes.put_float(distance_at(x, y))
			bytes.put_u32(0)
	return keep(device.storage_buffer_create(bytes.get_size(), bytes.data_array))


func shader():
	var folder = OS.get_environment("MOTE_ROOT").path_join("godot-addon/extension/shaders")
	var source = RDShaderSource.new()
	source.source_compute = "#version 450\n"
	for file in ["eye.glsl", "picture.glsl", "canvas.glsl", "fill.comp"]:
		source.source_compute += FileAccess.get_file_as_string(folder.path_join(file))
	return keep(device.shader_create_from_spirv(device.shader_compile_spirv_from_source(source)))


## As `eye.glsl` has them. The matrix makes the stored depth one over the distance.
func constants():
	var whole = [0, 0, SIDE, SIDE]
	var bytes = PackedInt32Array(whole + whole + [SIDE, SIDE, 0, 1, 1]).to_byte_array()
	bytes += PackedFloat32Array([-1.0]).to_byte_array()
	bytes += PackedInt32Array([TILE, 0]).to_byte_array()
	var matrix = [1, 0, 0, 0] + [0, 1, 0, 0] + [0, 0, 0, -1] + [0, 0, 1, 0]
	return bytes + PackedFloat32Array(matrix).to_byte_array()


## Returns the canvas: the colour as a number, and the depth.
func fill():
	var surfaces = texture(SIDE, RenderingDevice.DATA_FORMAT_R32G32_SFLOAT)
	var normals = texture(SIDE, RenderingDevice.DATA_FORMAT_R8G8B8A8_UNORM)
	var rates = texture(2, RenderingDevice.DATA_FORMAT_R8_UINT, [PackedByteArray(RATES)])
	var sampler = keep(device.sampler_create(RDSamplerState.new()))
	var uniforms = []
	for bound in [
		[RenderingDevice.UNIFORM_TYPE_STORAGE_BUFFER, picture()],
		[RenderingDevice.UNIFORM_TYPE_IMAGE, surfaces],
		[RenderingDevice.UNIFORM_TYPE_IMAGE, normals],
		[RenderingDevice.UNIFORM_TYPE_SAMPLER_WITH_TEXTURE, sampler, rates],
	]:
		var uniform = RDUniform.new()
		uniform.binding = uniforms.size()
		uniform.uniform_type = bound[0]
		for resource in bound.slice(1):
			uniform.add_id(resource)
		uniforms.append(uniform)
	var program = shader()
	var list = device.compute_list_begin()
	device.compute_list_bind_compute_pipeline(list, device.compute_pipeline_create(program))
	device.compute_list_bind_uniform_set(list, device.uniform_set_create(uniforms, program, 0), 0)
	device.compute_list_set_push_constant(list, constants(), constants().size())
	device.compute_list_dispatch(list, SIDE / 16, SIDE / 8, 1)
	device.compute_list_end()
	var bytes = device.texture_get_data(surfaces, 0)
	return Image.create_from_data(SIDE, SIDE, false, Image.FORMAT_RGF, bytes)
