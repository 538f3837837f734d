extends "res://support/picture_case.gd"
## The GPU's time and deposits in the statistics, and the budget that is steered by that time.

const SLOW_FRAME_MS = 80

var camera


func run():
	camera = add_camera(Vector3(0, 0, 2))
	add_cloud(ScanPanel.file())
	for executor in [Mote.EXECUTOR_NATIVE, Mote.EXECUTOR_ENGINE]:
		for part in [statistics, steering]:
			Mote.reset_settings()
			Mote.executor = executor
			await take("timed")
			await run_part(part)
	return true


func statistics():
	var started = Time.get_ticks_usec()
	await frames(8)
	var stats = Mote.get_stats()
	var elapsed_ms = (Time.get_ticks_usec() - started) / 1000.0
	check(stats.gpu_ms > 0.0 and stats.gpu_ms < elapsed_ms, "a frame's time: %s" % stats)
	# The panel fills the view's height, so nearly every point is in sight.
	var share = stats.deposits / float(stats.points_drawn)
	check(share > 0.5 and share <= 4.0, "deposits for each point: %s" % stats)
	return true


func steering():
	var all = Mote.get_stats().points_drawn
	check(all > 30_000, "there are points to spare: %d" % all)
	# Frames that wait, as for vsync, take longer than the target though the GPU is idle.
	Mote.target_frame_ms = maxf(SLOW_FRAME_MS, 10.0 * Mote.get_stats().gpu_ms)
	for frame in 14:
		OS.delay_msec(int(1.5 * Mote.target_frame_ms))
		await process_frame
	check_equal(Mote.get_stats().points_drawn, all, "the points drawn while frames wait")
	Mote.target_frame_ms = 0.001
	await until(func(): return Mote.get_stats().points_drawn < all, "the budget is lowered")
	return true
