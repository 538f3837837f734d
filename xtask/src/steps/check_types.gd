extends SceneTree
## Compiles each script named on the command line, and fails if any is refused.


func _initialize() -> void:
	var refused: int = 0
	for path: String in OS.get_cmdline_user_args():
		var script: GDScript = load(path)
		if script == null or not (script.can_instantiate() or script.reload() == OK):
			print("Refused: ", path)
			refused += 1
	quit(1 if refused > 0 else 0)
