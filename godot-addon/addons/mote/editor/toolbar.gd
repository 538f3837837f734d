@tool
extends HBoxContainer
## The buttons above the 3D viewport, and the progress of conversions.

const Actions: GDScript = preload("actions.gd")
const Brush: GDScript = preload("brush.gd")
const Selector: GDScript = preload("selector.gd")

var _actions: Actions
var _brush: Brush
var _selector: Selector
var _edited: Node
var _for_cloud: HBoxContainer = HBoxContainer.new()
var _for_box: HBoxContainer = HBoxContainer.new()
var _align: Button = Button.new()
var _progress: Label = Label.new()
var _jobs: Dictionary[String, MoteJob] = {}


func _init(actions: Actions = null, brush: Brush = null, selector: Selector = null) -> void:
	_actions = actions
	_brush = brush
	_selector = selector
	for part: Control in [_for_cloud, _for_box, _align, _progress]:
		add_child(part)
	if brush == null:
		return
	_add_brush_controls()
	_add_menu()
	_add_button("Cut Out", "Move the points in the box to a new piece.", true)
	_add_button("Copy Out", "Copy the points in the box to a new piece.", false)
	_add_align_button()
	edit(null)


func _process(_delta: float) -> void:
	for path: String in _jobs.keys():
		if _jobs[path].is_finished():
			_jobs.erase(path)
		else:
			var percent: float = 100.0 * _jobs[path].get_progress()
			_progress.text = "Converting %s: %d%%" % [path.get_file(), percent]
	_progress.visible = not _jobs.is_empty()
	visible = _progress.visible or _for_cloud.visible or _for_box.visible or _align.visible


func edit(object: Object) -> void:
	_edited = object as Node
	_for_cloud.visible = object is MoteCloud3D
	_for_box.visible = object is MoteBox3D


func show_progress(path: String, job: MoteJob) -> void:
	if _jobs.has(path) and _jobs[path].get_output_path() != job.get_output_path():
		_jobs[path].cancel()
	_jobs[path] = job


func _add_brush_controls() -> void:
	var modes: OptionButton = OptionButton.new()
	for title: String in ["No Tool", "Paint", "Erase", "Restore"]:
		modes.add_item(title)
	for title: String in ["Select Object", "Lasso", "Lasso Through"]:
		modes.add_item(title)
	modes.tooltip_text = "What the mouse does. Shift adds to the selection, and Ctrl takes away."
	modes.item_selected.connect(_choose_tool)
	var color: ColorPickerButton = ColorPickerButton.new()
	color.color = _brush.color
	color.custom_minimum_size.x = 32.0 * EditorInterface.get_editor_scale()
	color.tooltip_text = "The paint's colour. An alpha below 1 lets the scan show through."
	color.color_changed.connect(func(chosen: Color) -> void: _brush.color = chosen)
	var radius: SpinBox = SpinBox.new()
	radius.min_value = 0.001
	radius.step = 0.001
	radius.custom_arrow_step = 0.05
	radius.allow_greater = true
	radius.value = _brush.radius
	radius.suffix = "m"
	radius.tooltip_text = "The brush's radius, and how far the selection grows or shrinks."
	radius.value_changed.connect(func(chosen: float) -> void: _brush.radius = chosen)
	for control: Control in [modes, color, radius, _softness_box()]:
		_for_cloud.add_child(control)


func _softness_box() -> SpinBox:
	var softness: SpinBox = SpinBox.new()
	softness.custom_arrow_step = 10.0
	softness.value = 100.0 * _brush.softness
	softness.suffix = "% soft"
	softness.tooltip_text = "The outer share of the radius across which paint fades."
	softness.value_changed.connect(func(percent: float) -> void: _brush.softness = percent / 100.0)
	return softness


## The brush's modes are listed first, and then the selector's.
func _choose_tool(index: int) -> void:
	var last_brush: int = Brush.Mode.size() - 1
	_brush.mode = (index if index <= last_brush else 0) as Brush.Mode
	_selector.mode = maxi(index - last_brush, 0) as Selector.Mode


func _resize_selection(cloud: MoteCloud3D, direction: float) -> void:
	_actions.resize_selection(cloud, direction * _brush.radius)


func _add_menu() -> void:
	var commands: Dictionary[String, Callable] = {
		"Add Box to Cut or Clip": _actions.add_box,
		"Cut Out Selection": _actions.cut_selection,
		"Grow Selection": _resize_selection.bind(1.0),
		"Shrink Selection": _resize_selection.bind(-1.0),
		"Make Static Collision": _actions.make_static_body,
		"Make Rigid Body": _actions.make_rigid_body,
	}
	var menu: MenuButton = MenuButton.new()
	menu.text = "Cloud"
	for title: String in commands:
		menu.get_popup().add_item(title)
	var run: Callable = func(index: int) -> void: commands.values()[index].call(_edited)
	menu.get_popup().index_pressed.connect(run)
	_for_cloud.add_child(menu)


func _add_align_button() -> void:
	_align.text = "Align Clouds"
	_align.tooltip_text = "Place the selected clouds beside the first, as their coordinates say."
	_align.flat = true
	_align.visible = false
	_align.pressed.connect(func() -> void: _actions.align(_selected_clouds()))
	EditorInterface.get_selection().selection_changed.connect(_on_selection_changed)


func _on_selection_changed() -> void:
	_align.visible = _selected_clouds().size() > 1


func _selected_clouds() -> Array[Node]:
	var selected: Array[Node] = EditorInterface.get_selection().get_selected_nodes()
	return selected.filter(func(node: Node) -> bool: return node is MoteCloud3D)


func _add_button(title: String, help: String, removes: bool) -> void:
	var button: Button = Button.new()
	button.text = title
	button.tooltip_text = help
	button.flat = true
	button.pressed.connect(func() -> void: _actions.capture(_edited, removes))
	_for_box.add_child(button)
