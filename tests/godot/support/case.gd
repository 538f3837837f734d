extends SceneTree
## What every test shares. A test overrides `run`.

const ScanPanel = preload("res://support/panel.gd")
const PATIENCE_MS = 90_000

var failures = 0
var checks = 0
var fixtures = OS.get_environment("MOTE_FIXTURES")
var out = OS.get_environment("MOTE_OUT")


func _initialize():
	_main.call_deferred()


func _main():
	# A script error ends a coroutine without a word to its caller, so each test returns true.
	check(await run() == true, "the test ran to its end")
	print("PASS: %d checks" % checks if failures == 0 else "FAIL: %d checks" % failures)
	quit(1 if failures > 0 else 0)


func run():
	await process_frame


func run_part(part):
	check(await part.call() == true, "%s ran to its end" % part.get_method())


func check(holds, what):
	checks += 1
	if not holds:
		failures += 1
		print("FAILED: ", what)
	return holds


func check_equal(found, wanted, what):
	return check(found == wanted, "%s: %s, not %s" % [what, found, wanted])


## For numbers, vectors and colours.
func check_near(found, wanted, margin, what):
	var gap = found - wanted
	if gap is Color:
		gap = Vector3(gap.r, gap.g, gap.b)
	var size = absf(gap) if gap is float or gap is int else gap.length()
	return check(size <= margin, "%s: %s, not %s" % [what, found, wanted])


func frames(count):
	for frame in count:
		await process_frame


func steps(count):
	for step in count:
		await physics_frame


func until(condition, what):
	var deadline = Time.get_ticks_msec() + PATIENCE_MS
	while not condition.call():
		if Time.get_ticks_msec() > deadline:
			return check(false, "waited in vain until " + what)
		await process_frame
	return true


func add(node, parent = root):
	parent.add_child(node)
	return node


func add_cloud(path, parent = root):
	var cloud = add(MoteCloud3D.new(), parent)
	check_equal(cloud.open(path), OK, "opening " + path)
	return cloud


## A real scan, or "" where there is no shared folder. That counts as a skipped check.
func real_scan(file):
	var shared = OS.get_environment("MOTE_SHARED")
	if shared.is_empty():
		print("SKIPPED: %s, which needs ../shared" % file)
	return "" if shared.is_empty() else shared.path_join("scans").path_join(file)


## Runs a program to its end and repeats its output, so that its errors count as this test's.
func run_program(program, arguments):
	var output = []
	var status = OS.execute(program, arguments, output, true)
	print(output[0])
	check_equal(status, 0, "the exit status of %s" % [arguments])
	return output[0]
