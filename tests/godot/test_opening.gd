extends "res://support/case.gd"
## Scans of every origin, their options, and those that must be refused.
# run: --headless
# setting: mote/rendering/point_budget=123456
# expect-error: missing.laz: No such file
# expect-error: junk.bin: this is no known kind of scan
# expect-error: short.mote: the file has
# expect-error: short.las: the file is truncated or damaged
# expect-error: Mote: the import option scale is "big"
# expect-error: Mote: the import option up is "x"
# expect-error: Mote: there is no import option speed
# expect-error: Mote: there are 1 colours for 2 positions
# expect-error: Mote: the pixel spacing is

var cloud
var heard = []


func run():
	cloud = add(MoteCloud3D.new())
	cloud.opened.connect(func(): heard.append("opened"))
	cloud.failed.connect(func(_message): heard.append("failed"))
	for part in [converting, refusing, options, memory, jobs, settings, real_scans]:
		cloud.import_options = {}
		await run_part(part)
	return true


func write(file, bytes):
	FileAccess.open(out.path_join(file), FileAccess.WRITE).store_buffer(bytes)
	return out.path_join(file)


func first_half(file):
	var bytes = FileAccess.get_file_as_bytes(fixtures.path_join(file))
	return write("short." + file.get_extension(), bytes.slice(0, bytes.size() / 2))


func converting():
	var scan = ScanPanel.write_text(out.path_join("panel.csv"))
	check_equal(cloud.open(scan), OK, "opening a text file")
	check(not cloud.is_open() and not cloud.is_settled(), "it converts in the background")
	var twin = add_cloud(scan)
	await cloud.opened
	check_equal(cloud.get_point_count(), ScanPanel.POINTS, "its points")
	check(twin.wait_until_open(), "two nodes share a conversion")
	twin.open(scan)
	check(twin.is_open(), "the second time it opens at once")
	twin.free()
	return true


func refusing():
	await frames(1)
	heard.clear()
	var junk = write("junk.bin", Crypto.new().generate_random_bytes(5000))
	check_equal(cloud.open("res://missing.laz"), ERR_FILE_NOT_FOUND, "a missing file")
	check(cloud.get_error_message().contains("missing.laz"), "the message names the file")
	for path in [junk, first_half("room.mote"), first_half("room.las")]:
		check(cloud.open(path) != OK, "refusing " + path)
	check_equal(cloud.get_point_count(), ScanPanel.POINTS, "the earlier scan stays")
	await frames(2)
	check_equal(heard, ["failed", "failed", "failed", "failed"], "the signals")
	cloud.import_options = {salvage = true}
	cloud.open(out.path_join("short.las"))
	cloud.wait_until_open()
	check_near(cloud.get_point_count(), 150_000, 100, "the points salvaged")
	return true


func options():
	var scan = write("odd.txt", "1;2;3\n2;4;6,5\n".to_utf8_buffer())
	cloud.import_options = {columns = "z,y,x", decimal_mark = ",", scale = 2.0, up = "y"}
	cloud.open(scan)
	cloud.wait_until_open()
	check_near(cloud.get_aabb().size, Vector3(7, 4, 2), 1e-4, "columns, scale and up")
	for wrong in [{scale = "big"}, {up = "x"}, {speed = 1}]:
		cloud.import_options = wrong
		check_equal(cloud.open(scan), ERR_INVALID_PARAMETER, "the option %s" % wrong)
	return true


func memory():
	var positions = PackedVector3Array([Vector3(0, 0, 0), Vector3(2, 4, 6)])
	var colors = PackedColorArray([Color.RED, Color.BLUE])
	check_equal(cloud.open_points({positions = positions, colors = colors}), OK, "opening arrays")
	await cloud.opened
	var found = cloud.find_nearest(Vector3(1, 2, 3))
	check_near(found.position, Vector3(1, 2, 3), 1e-5, "a point from memory")
	check_equal(found.color, Color.BLUE, "its colour")
	check(cloud.open_points({positions = positions, colors = colors.slice(1)}) != OK, "too few")
	var left = Array(DirAccess.get_files_at("user://mote_cache"))
	check(not left.any(func(file): return file.begins_with("points-")), "no file is left behind")
	return true


func jobs():
	var scans = [fixtures.path_join("room.las"), fixtures.path_join("objects.las")]
	var job = Mote.import_scans(scans, "user://made/both.mote", {compress = true})
	check_equal(await job.finished, OK, "importing two scans")
	check_equal([job.get_point_count(), job.get_progress()], [600_000, 1.0], "a finished job")
	job = Mote.generate("city", 50_000_000, "user://made/city.mote")
	job.cancel()
	check_equal(job.wait(), ERR_SKIP, "a cancelled job")
	check_equal(Array(DirAccess.get_files_at("user://made")), ["both.mote"], "the files made")
	job = Mote.prepare("res://missing.laz", {})
	check_equal(await job.finished, ERR_FILE_NOT_FOUND, "a job that fails at once")
	return true


func settings():
	check_equal(Mote.point_budget, 123456, "a project setting")
	check_equal(ProjectSettings.get_setting("mote/rendering/blend"), true, "a default")
	Mote.pixel_spacing = -1.0
	await frames(3)
	Mote.reset_settings()
	check(Mote.pixel_spacing > 0.0, "resetting")
	return true


func real_scans():
	var folder = real_scan("lion-potree2-brotli")
	if folder:
		check(cloud.open(folder) == OK and cloud.is_open(), "a Potree folder streams as it is")
		check_equal(cloud.get_point_count(), 3_954_696, "the lion's points")
	return true
