@tool
extends EditorExportPlugin
## Puts the converted points of each scan in an exported game, where the extension looks for them.

const LIMIT_OPTION: String = "mote/largest_packed_scan_mb"
## Android compresses a file unless its ending is on a fixed list, and then cannot seek in it.
const PACKED_SUFFIX: String = ".stream.jet"

var _exported: Dictionary[String, bool] = {}


## The res:// path of what a cloud's `source` names.
static func path_of(source: String) -> String:
	var id: int = ResourceUID.text_to_id(source) if source.begins_with("uid://") else -1
	if ResourceUID.has_id(id):
		return ResourceUID.get_id_path(id)
	return "res://" + source if source and source.is_relative_path() else source


func _get_name() -> String:
	return "Mote"


func _supports_platform(_platform: EditorExportPlatform) -> bool:
	return true


func _get_export_options(_platform: EditorExportPlatform) -> Array[Dictionary]:
	return [{"option": {"name": LIMIT_OPTION, "type": TYPE_INT}, "default_value": 1024}]


func _export_begin(_features: PackedStringArray, _debug: bool, _path: String, _flags: int) -> void:
	_exported.clear()


func _export_file(path: String, type: String, _features: PackedStringArray) -> void:
	if _is_imported(path):
		_add_scan(path, {})
	elif type == "PackedScene" and path.get_extension() in ["tscn", "scn"]:
		_add_scans_of(load(path))


func _is_imported(path: String) -> bool:
	var settings: ConfigFile = ConfigFile.new()
	if not FileAccess.file_exists(path + ".import") or settings.load(path + ".import") != OK:
		return false
	return settings.get_value("remap", "importer", "").begins_with("mote.")


## Godot does not count a cloud's source among a scene's dependencies.
func _add_scans_of(scene: PackedScene) -> void:
	var state: SceneState = scene.get_state() if scene else null
	var clouds: Dictionary[String, Array] = {}
	for node: int in state.get_node_count() if state else 0:
		var values: Dictionary = {}
		for index: int in state.get_node_property_count(node):
			var property: String = state.get_node_property_name(node, index)
			values[property] = state.get_node_property_value(node, index)
		# A piece names its scan too, for when it is used without its cloud.
		var named: Dictionary = values.get("_piece_alone", values)
		var instance: PackedScene = state.get_node_instance(node)
		var path: String = instance.resource_path if instance else ""
		if state.get_node_type(node) == &"MoteCloud3D":
			path = path_of(named.get("source", ""))
		elif not _is_imported(path):
			path = ""
		if path.begins_with("res://"):
			var options: Dictionary = {} if _is_imported(path) else _options_of(values)
			clouds[String(state.get_node_path(node))] = [path, options]
			_add_scan(path, options)
		var parent: Array = clouds.get(String(state.get_node_path(node, true)), [])
		if state.get_node_type(node) == &"MoteStaticBody3D" and parent:
			_add_shapes(parent[0], parent[1], values)


## The import options of a cloud with these saved properties, as loading its scene would leave them.
func _options_of(values: Dictionary) -> Dictionary:
	var options: Dictionary = values.get("_piece_alone", values).get("import_options", {})
	if values.has("_options_version") or values.has("_piece_alone"):
		return options
	return options.merged({"declared_units": false, "origin": "bounds"})


## Shapes are read from the disk, so they can only go beside the game.
func _add_shapes(path: String, options: Dictionary, body: Dictionary) -> void:
	if body.get("focus_group", &"") or not _has_folder_beside():
		return
	var simplify: float = ClassDB.class_get_property_default_value("MoteStaticBody3D", "simplify")
	var job: MoteJob = Mote.prepare_shapes(
		path, options, body.get("voxel_size", 0.0), body.get("simplify", simplify)
	)
	if job.wait() == OK and not _exported.has(job.get_output_path()):
		_exported[job.get_output_path()] = true
		add_shared_object(job.get_output_path(), [], "scans/shapes")


func _has_folder_beside() -> bool:
	return get_export_platform().get_os_name() in ["Linux", "Windows"]


func _add_scan(path: String, options: Dictionary) -> void:
	if _exported.has(path):
		return
	_exported[path] = true
	var job: MoteJob = Mote.prepare(path, options)
	# Potree and COPC stream from the disk as they are, but not from a pack.
	if job.wait() == OK and job.get_output_path().get_extension().to_lower() != "mote":
		job = Mote.import_scans([path], "res://.godot/mote/%s.mote" % path.md5_text(), options)
	if job.wait() != OK:
		var platform: EditorExportPlatform = get_export_platform()
		platform.add_message(platform.EXPORT_MESSAGE_ERROR, "Mote", job.get_error_message())
		return
	var file: String = job.get_output_path()
	# Godot holds each packed file in memory while it exports.
	var is_large: bool = FileAccess.open(file, FileAccess.READ).get_length() >> 20 >= _limit()
	if is_large and _has_folder_beside():
		add_shared_object(file, [], "scans".path_join(path.trim_prefix("res://")))
	else:
		add_file(path + PACKED_SUFFIX, FileAccess.get_file_as_bytes(file), false)


func _limit() -> int:
	return get_option(LIMIT_OPTION)
