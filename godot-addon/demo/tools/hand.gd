class_name DemoHand
extends Node3D
## Points along its -z and holds a tool. A mouse and a controller both work one.

var radius: float = 0.15:
	set(value):
		radius = clampf(value, 0.02, 1.0)
var tool_index: int = 0:
	set(value):
		is_pressed = false
		tool_index = posmod(value, _tools.size())
var is_pressed: bool = false:
	set(value):
		if value != is_pressed:
			is_pressed = value
			if value:
				remark = ""
				tool().press()
			else:
				tool().release()
## Why the last click did nothing, if it did nothing.
var remark: String = ""

var _tools: Array[DemoTool] = []
## The cloud of each step that can be undone. Each scan has a history of its own.
var _edited: Array[MoteCloud3D] = []


func _init(tools: Array[DemoTool] = []) -> void:
	_tools = tools
	for each: DemoTool in _tools:
		each.hand = self
		add_child(each)


func _process(_delta: float) -> void:
	if is_pressed:
		tool().hold()


func tool() -> DemoTool:
	return _tools[tool_index]


func say(reason: String) -> void:
	remark = reason.left(1).to_upper() + reason.substr(1)


func note_step(cloud: MoteCloud3D) -> void:
	_edited.append(cloud)


func undo() -> void:
	is_pressed = false
	while not _edited.is_empty():
		# A scan may have been closed since, and a tool may have found nothing to change.
		var cloud: Variant = _edited.pop_back()
		if is_instance_valid(cloud) and cloud.undo(false):
			return
