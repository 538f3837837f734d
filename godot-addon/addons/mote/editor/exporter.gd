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
	for node: int in state.get_node_count() if state else 0:
		if state.get_node_type(node) != &"MoteCloud3D":
			continue
		var values: Dictionary = {}
		for index: int in state.get_node_property_count(node):
			var property: String = state.get_node_property_name(node, index)
			values[property] = state.get_node_property_value(node, index)
		var path: String = path_of(values.get("source", ""))
		if path.begins_with("res://"):
			_add_scan(path, {} if _is_imported(path) else values.get("import_options", {}))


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
	if is_large and get_export_platform().get_os_name() in ["Linux", "Windows"]:
		add_shared_object(file, [], "scans".path_join(path.trim_prefix("res://")))
	else:
		add_file(path + PACKED_SUFFIX, FileAccess.get_file_as_bytes(file), false)


func _limit() -> int:
	return get_option(LIMIT_OPTION)
