extends "res://support/case.gd"
## A new project with the addon and two scans: it is edited in the editor, exported, and played.
# run: --headless

const DEBIAN_TEMPLATE = "/usr/bin/godot-template-release"

var project = fixtures.path_join("game")
var exported = fixtures.path_join("exported")


func run():
	copy_folder("res://support/game", project)
	copy_folder("res://addons/mote", project.path_join("addons/mote"))
	var presets = FileAccess.get_file_as_string("res://support/game/export_presets.cfg")
	# Without Debian's template, Godot looks for those that the user installed.
	var template = DEBIAN_TEMPLATE if FileAccess.file_exists(DEBIAN_TEMPLATE) else ""
	write("export_presets.cfg", presets.replace("TEMPLATE", template))
	# Without this, Godot makes help for scripts on threads that race with its inspector.
	write(".godot/editor/editor_script_doc_cache.res", "")
	ResourceSaver.save(Resource.new(), project + "/.godot/editor/editor_script_doc_cache.res")
	ScanPanel.write_text(project.path_join("panel.xyz"))
	DirAccess.copy_absolute(fixtures.path_join("room.mote"), project.path_join("room.mote"))

	var editing = ["--editor", "res://main.tscn", "--resolution", "1152x720", "--", "--drive"]
	check(godot(editing).contains("DRIVEN"), "the editor's tools work")
	DirAccess.make_dir_recursive_absolute(exported)
	# As a build server has the project: cloned, and never opened.
	DirAccess.rename_absolute(project + "/.godot", project + "-cache")
	var said = godot(["--headless", "--export-release", "Linux", exported + "/game.x86_64"])
	check("WARNING" not in said, "the export warns of nothing")
	check(DirAccess.dir_exists_absolute(exported + "/scans/room.mote"), "a large scan lies beside")
	check(not DirAccess.dir_exists_absolute(exported + "/scans/panel.xyz"), "a small one is packed")
	DirAccess.rename_absolute(project, project + "-gone")

	var output = run_program(exported.path_join("game.x86_64"), ["--audio-driver", "Dummy"])
	var report = JSON.parse_string(output.get_slice("REPORT ", 1).get_slice("\n", 0))
	check(report.is_exported and report.room_hit and report.is_solid, "rays and bodies work")
	check_equal([report.room, report.pieces], [300_000.0, [441.0]], "the points")
	check(report.points > 39_000 and report.points < ScanPanel.POINTS - 441, "the edited cloud")
	check_equal(report.colors, ["ffff00", "000000", "000000"], "paint, a hole and a cut on screen")
	return true


func godot(arguments):
	return run_program(
		OS.get_executable_path(), ["--path", project, "--audio-driver", "Dummy"] + arguments
	)


func write(file, text):
	DirAccess.make_dir_recursive_absolute(project.path_join(file).get_base_dir())
	FileAccess.open(project.path_join(file), FileAccess.WRITE).store_string(text)


func copy_folder(from, to):
	DirAccess.make_dir_recursive_absolute(to)
	for file in DirAccess.get_files_at(from):
		DirAccess.copy_absolute(from.path_join(file), to.path_join(file))
	for folder in DirAccess.get_directories_at(from):
		copy_folder(from.path_join(folder), to.path_join(folder))
