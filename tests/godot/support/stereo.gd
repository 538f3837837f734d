extends RefCounted
## Draws two eyes with no headset.


## Starts the interface, with flat lenses that fill the window. Null if it does not start.
static func start():
	var headset = XRServer.find_interface("Native mobile")
	headset.k1 = 0.0
	headset.k2 = 0.0
	headset.oversample = 1.0
	return headset if headset.initialize() else null


## The eyes side by side. A viewport's own image has only the left one.
static func both_eyes(viewport):
	var device = RenderingServer.get_rendering_device()
	var texture = RenderingServer.texture_get_rd_texture(viewport.get_texture().get_rid())
	var format = device.texture_get_format(texture)
	var size = Vector2i(format.width, format.height)
	var both = Image.create(2 * size.x, size.y, false, Image.FORMAT_RGBA8)
	for eye in 2:
		var bytes = device.texture_get_data(texture, eye)
		var image = Image.create_from_data(size.x, size.y, false, Image.FORMAT_RGBA8, bytes)
		both.blit_rect(image, Rect2i(Vector2i.ZERO, size), Vector2i(eye * size.x, 0))
	both.convert(Image.FORMAT_RGB8)
	return both
