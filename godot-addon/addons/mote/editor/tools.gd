@tool
extends Node
## The editor's tools for clouds. The extension adds this under its own plugin.

const Actions: GDScript = preload("actions.gd")
const BoxGizmo: GDScript = preload("box_gizmo.gd")
const Brush: GDScript = preload("brush.gd")
const CloudGizmo: GDScript = preload("cloud_gizmo.gd")
const Exporter: GDScript = preload("exporter.gd")
const Framing: GDScript = preload("framing.gd")
const Importer: GDScript = preload("importer.gd")
const Selector: GDScript = preload("selector.gd")
const Navigation: GDScript = preload("navigation.gd")
const Toolbar: GDScript = preload("toolbar.gd")
## Under this name the engine holds the importers, which may be older than this node.
const IMPORTERS: StringName = &"_mote_importers"

var actions: Actions
var brush: Brush
var selector: Selector
var toolbar: Toolbar

var _plugin: EditorPlugin
var _exporter: Exporter
var _navigation: Navigation = Navigation.new()
var _gizmos: Array[EditorNode3DGizmoPlugin] = []


## Called with this script, before the editor's first scan, if the plugin will come after it.
static func start_early(script: Script) -> void:
	var stand_in: EditorPlugin = EditorPlugin.new()
	_add_importers(stand_in)
	stand_in.free()
	# This waits for the thread that Godot has just started to reload its help. An editor that quits
	# before that ends, as `--import` and `--export-release` do, crashes.
	EditorInterface.get_script_editor().update_docs_from_script(script)


static func _add_importers(plugin: EditorPlugin) -> void:
	if not Engine.has_meta(IMPORTERS):
		Engine.set_meta(IMPORTERS, [Importer.new(true), Importer.new(false)])
		Engine.get_meta(IMPORTERS).map(plugin.add_import_plugin)


func _enter_tree() -> void:
	_plugin = get_parent()
	actions = Actions.new(_plugin.get_undo_redo())
	brush = Brush.new(actions)
	add_child(brush)
	selector = Selector.new(actions)
	add_child(selector)
	toolbar = Toolbar.new(actions, brush, selector)
	_plugin.add_control_to_container(EditorPlugin.CONTAINER_SPATIAL_EDITOR_MENU, toolbar)
	_add_importers(_plugin)
	for importer: Importer in Engine.get_meta(IMPORTERS):
		importer.converting.connect(toolbar.show_progress)
	_exporter = Exporter.new()
	_plugin.add_export_plugin(_exporter)
	_gizmos = [CloudGizmo.new(), BoxGizmo.new(_plugin.get_undo_redo())]
	_gizmos.map(_plugin.add_node_3d_gizmo_plugin)
	_navigation.start()
	ProjectSettings.settings_changed.connect(_on_settings_changed)
	EditorInterface.get_resource_filesystem().resources_reimported.connect(_on_reimported)


func _exit_tree() -> void:
	_navigation.stop()
	_gizmos.map(_plugin.remove_node_3d_gizmo_plugin)
	_plugin.remove_export_plugin(_exporter)
	Engine.get_meta(IMPORTERS).map(_plugin.remove_import_plugin)
	Engine.remove_meta(IMPORTERS)
	_plugin.remove_control_from_container(EditorPlugin.CONTAINER_SPATIAL_EDITOR_MENU, toolbar)
	toolbar.free()


## Called with the selected cloud or box, or with null.
func edit(object: Object) -> void:
	brush.cloud = object as MoteCloud3D
	selector.cloud = brush.cloud
	toolbar.edit(object)


## Called with each event in a 3D viewport while a cloud or box is selected.
func take_input(camera: Camera3D, event: InputEvent) -> int:
	if is_instance_valid(brush.cloud) and Framing.is_asked_for(event):
		Framing.frame(brush.cloud, camera)
	var is_taken: bool = brush.take_input(camera, event) or selector.take_input(camera, event)
	return EditorPlugin.AFTER_GUI_INPUT_STOP if is_taken else EditorPlugin.AFTER_GUI_INPUT_PASS


func _on_settings_changed() -> void:
	Mote.reset_settings()


func _on_reimported(paths: PackedStringArray) -> void:
	var scene: Node = EditorInterface.get_edited_scene_root()
	if scene == null:
		return
	for node: Node in scene.find_children("*", "MoteCloud3D") + [scene]:
		if node is MoteCloud3D and Exporter.path_of(node.source) in paths:
			node.open(node.source)
