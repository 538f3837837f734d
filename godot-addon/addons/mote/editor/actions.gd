@tool
extends RefCounted
## Changes to clouds, each a step in the editor's undo history.

var _history: EditorUndoRedoManager


func _init(history: EditorUndoRedoManager) -> void:
	_history = history


## Records the edits made to `cloud` since it had `steps_before` steps to undo.
func record_edit(title: String, cloud: MoteCloud3D, steps_before: int) -> void:
	if cloud.get_undo_count() != steps_before:
		_begin_edit(title, cloud, steps_before)
		_history.commit_action(false)


## Cuts or copies what `box` covers out of its cloud, and returns the piece or null.
func capture(box: MoteBox3D, removes: bool) -> MoteCloud3D:
	return _capture(box.get_parent() as MoteCloud3D, box.get_region(), removes, "in the box")


func cut_selection(cloud: MoteCloud3D) -> MoteCloud3D:
	return _capture(cloud, MoteRegion.selection(), true, "selected")


## Grows the selection by `distance`, or shrinks it if that is negative.
func resize_selection(cloud: MoteCloud3D, distance: float) -> void:
	var steps_before: int = cloud.get_undo_count()
	if distance > 0.0:
		cloud.grow_selection(distance)
	else:
		cloud.shrink_selection(-distance)
	record_edit("Grow Selection" if distance > 0.0 else "Shrink Selection", cloud, steps_before)


func add_box(cloud: MoteCloud3D) -> MoteBox3D:
	var box: MoteBox3D = MoteBox3D.new()
	box.name = "Box"
	box.size = Vector3.ONE * maxf(cloud.get_aabb().get_longest_axis_size() / 4.0, 0.01)
	_history.create_action("Add Box", UndoRedo.MERGE_DISABLE, cloud)
	_commit_child(cloud, box)
	return box


func make_static_body(cloud: MoteCloud3D) -> void:
	if cloud.get_children().any(func(child: Node) -> bool: return child is MoteStaticBody3D):
		return
	var body: MoteStaticBody3D = MoteStaticBody3D.new()
	body.name = "StaticBody"
	_history.create_action("Make Static Collision", UndoRedo.MERGE_DISABLE, cloud)
	_commit_child(cloud, body)


func make_rigid_body(cloud: MoteCloud3D) -> void:
	var parent: Node = cloud.get_parent()
	var is_static: bool = not cloud.find_children("*", "MoteStaticBody3D", false).is_empty()
	if cloud.owner == null or parent is RigidBody3D or is_static:
		var why: String = "A scene's root, or a cloud that has a body, cannot get a rigid body."
		EditorInterface.get_editor_toaster().push_toast(why)
		return
	var before: Transform3D = cloud.transform
	var body: RigidBody3D = cloud.make_rigid_body()
	if body == null:
		return
	_history.create_action("Make Rigid Body", UndoRedo.MERGE_DISABLE, cloud)
	_history.add_do_method(self, &"_swap", cloud, body, cloud.transform, true)
	_history.add_do_reference(body)
	_history.add_undo_method(self, &"_swap", cloud, body, before, false)
	_history.commit_action(false)


## Places `clouds` where their coordinates put them beside the first.
func align(clouds: Array[Node]) -> void:
	_history.create_action("Align Clouds", UndoRedo.MERGE_DISABLE, clouds[0])
	for cloud: MoteCloud3D in clouds.slice(1):
		_history.add_undo_property(cloud, &"transform", cloud.transform)
		cloud.align_to(clouds[0])
		_history.add_do_property(cloud, &"transform", cloud.transform)
	_history.commit_action(false)


func _capture(cloud: MoteCloud3D, region: MoteRegion, removes: bool, where: String) -> MoteCloud3D:
	if cloud == null or not cloud.is_open():
		return null
	var steps_before: int = cloud.get_undo_count()
	var piece: MoteCloud3D = cloud.cut(region) if removes else cloud.copy(region)
	if piece == null:
		EditorInterface.get_editor_toaster().push_toast("There are no points %s." % where)
		return null
	cloud.remove_child(piece)
	_begin_edit("Cut Out Piece" if removes else "Copy Out Piece", cloud, steps_before)
	_commit_child(cloud, piece)
	return piece


func _begin_edit(title: String, cloud: MoteCloud3D, steps_before: int) -> void:
	_history.create_action(title, UndoRedo.MERGE_DISABLE, cloud)
	_history.add_do_method(self, &"_go_to_step", cloud, cloud.get_undo_count())
	_history.add_undo_method(self, &"_go_to_step", cloud, steps_before)


## By number, since a tool script may have made steps that the editor knows nothing of.
func _go_to_step(cloud: MoteCloud3D, step: int) -> void:
	while cloud.get_undo_count() > step and cloud.undo():
		pass
	while cloud.get_undo_count() < step and cloud.redo():
		pass
	cloud.update_gizmos()


func _commit_child(parent: Node, child: Node) -> void:
	_history.add_do_method(parent, &"add_child", child, true)
	_history.add_do_method(child, &"set_owner", EditorInterface.get_edited_scene_root())
	_history.add_do_reference(child)
	_history.add_undo_method(parent, &"remove_child", child)
	_history.commit_action()
	EditorInterface.get_selection().clear()
	EditorInterface.get_selection().add_node(child)


## Puts `cloud` into `body`, or takes it out again.
func _swap(cloud: MoteCloud3D, body: RigidBody3D, place: Transform3D, goes_in: bool) -> void:
	var scene: Node = cloud.owner
	if goes_in:
		cloud.add_sibling(body)
		for node: Node in [body] + body.get_children():
			node.owner = scene
		cloud.reparent(body, false)
	else:
		cloud.reparent(body.get_parent(), false)
		body.get_parent().move_child(cloud, body.get_index())
		body.get_parent().remove_child(body)
	cloud.transform = place
