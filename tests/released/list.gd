extends SceneTree
## Prints what scripts and saved scenes may rely on, a line each.


func _initialize():
	for title in ClassDB.get_class_list():
		if title.begins_with("Mote") and title != "MoteEditorPlugin":
			list(title)
	quit()


func list(title):
	print("%s extends %s" % [title, ClassDB.get_parent_class(title)])
	for constant in ClassDB.class_get_integer_constant_list(title, true):
		print("%s.%s = %d" % [title, constant, ClassDB.class_get_integer_constant(title, constant)])
	for event in ClassDB.class_get_signal_list(title, true):
		print("%s.%s emits (%s)" % [title, event.name, ", ".join(event.args.map(type_of))])
	for property in ClassDB.class_get_property_list(title, true):
		if property.type == TYPE_NIL:
			continue
		print("%s.%s: %s" % [title, property.name, type_of(property)])
		# A scene leaves out what has its default.
		if ClassDB.is_parent_class(title, "Node"):
			var value = ClassDB.class_get_property_default_value(title, property.name)
			print("%s.%s starts as %s" % [title, property.name, JSON.stringify(value)])
	for method in ClassDB.class_get_method_list(title, true):
		if method.name.begins_with("_"):
			continue
		# A line for each way to call it, so that a new optional parameter breaks none.
		for count in range(method.args.size() - method.default_args.size(), method.args.size() + 1):
			var types = ", ".join(method.args.slice(0, count).map(type_of))
			print("%s.%s(%s) -> %s" % [title, method.name, types, type_of(method["return"])])


func type_of(value):
	return String(value["class_name"]) if value.type == TYPE_OBJECT else type_string(value.type)
