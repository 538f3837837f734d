@tool
extends EditorImportPlugin
## Imports a scan as a scene of one cloud, so that it can be dragged into another.
##
## The points are converted in the background, into .godot/mote. Clouds show them when that ends.

signal converting(path: String, job: MoteJob)

const SCAN_EXTENSIONS: PackedStringArray = [
	"las", "laz", "e57", "ply", "pcd", "spz", "pts", "ptx", "xyz"
]
const SCENE: String = '[gd_scene format=3]\n\n[node name="%s" type="MoteCloud3D"]\nsource = "%s"\n'

## False for .mote files, which need no conversion and have no options.
var _converts: bool


## Whether a scan has import settings with no option for its units. It keeps its size and place.
static func predates_units(path: String) -> bool:
	var settings: ConfigFile = ConfigFile.new()
	if not FileAccess.file_exists(path + ".import") or settings.load(path + ".import") != OK:
		return false
	var is_ours: bool = settings.get_value("remap", "importer", "") == "mote.scan"
	var has_scale: bool = settings.has_section_key("params", "scale")
	return is_ours and has_scale and not settings.has_section_key("params", "declared_units")


func _init(converts: bool = true) -> void:
	_converts = converts


func _get_importer_name() -> String:
	return "mote.scan" if _converts else "mote.cloud"


func _get_visible_name() -> String:
	return "Point Cloud"


func _get_recognized_extensions() -> PackedStringArray:
	return SCAN_EXTENSIONS if _converts else PackedStringArray(["mote"])


func _get_resource_type() -> String:
	return "PackedScene"


func _get_save_extension() -> String:
	return "tscn"


## Below the usual 1, so that an importer of PLY meshes stays the default for those.
func _get_priority() -> float:
	return 0.9


func _get_import_order() -> int:
	return IMPORT_ORDER_DEFAULT


func _can_import_threaded() -> bool:
	return false


func _get_preset_count() -> int:
	return 1


func _get_preset_name(_preset: int) -> String:
	return "Default"


func _get_import_options(path: String, _preset: int) -> Array[Dictionary]:
	if not _converts:
		return []
	var is_old: bool = predates_units(path)
	return [
		_option("up", "z", PROPERTY_HINT_ENUM, "z,y,-y,-z"),
		_option(
			"origin", "bounds" if is_old else "center", PROPERTY_HINT_ENUM, "center,floor,bounds"
		),
		_option("scale", 1.0, PROPERTY_HINT_RANGE, "0.0001,1000,0.0001,or_greater"),
		_option("declared_units", not is_old),
		_option("estimate_normals", false),
		_option("mend", false),
		_option("compress", false),
		_option("keep_attributes", false),
		_option("salvage", false),
		_option("color_depth", "auto", PROPERTY_HINT_ENUM, "auto,8,12,16,unit"),
		_option("columns", "", PROPERTY_HINT_PLACEHOLDER_TEXT, "x,y,z,r,g,b"),
		_option("separator", "auto"),
		_option("decimal_mark", "auto"),
		_option("layout", "layered", PROPERTY_HINT_ENUM, "layered,leaves"),
		_option("depth", -1, PROPERTY_HINT_RANGE, "-1,20,1"),
		_option("subsets", 16, PROPERTY_HINT_RANGE, "1,256,1"),
		_option("memory_mb", 1024, PROPERTY_HINT_RANGE, "128,16384,1,or_greater,suffix:MiB"),
	]


func _get_option_visibility(path: String, option: StringName, _options: Dictionary) -> bool:
	var is_for_text: bool = option in [&"columns", &"separator", &"decimal_mark"]
	return not is_for_text or path.get_extension().to_lower() in ["", "pts", "ptx", "xyz"]


func _import(
	source_file: String,
	save_path: String,
	options: Dictionary,
	_platform_variants: Array[String],
	_generated_files: Array[String]
) -> Error:
	var job: MoteJob = Mote.prepare(source_file, options)
	if not job.is_finished():
		converting.emit(source_file, job)
	elif job.wait() != OK:
		return job.wait()
	# As text, since a real node would open the scan with the options of the import before this.
	var file: FileAccess = FileAccess.open(save_path + ".tscn", FileAccess.WRITE)
	if file == null:
		return FileAccess.get_open_error()
	var title: String = source_file.get_file().get_basename().to_pascal_case().validate_node_name()
	file.store_string(SCENE % [title if title else "Cloud", source_file.c_escape()])
	return OK


func _option(
	name: String, default: Variant, hint: PropertyHint = PROPERTY_HINT_NONE, details: String = ""
) -> Dictionary:
	return {"name": name, "default_value": default, "property_hint": hint, "hint_string": details}
