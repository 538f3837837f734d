extends "res://support/case.gd"
## A navigation mesh over a scanned room: from the editor's parser, and from a body's shapes.
# run: --headless

const EditorNavigation = preload("res://addons/mote/editor/navigation.gd")
const START = Vector3(0.3, 0, 1.3)
const GOAL = Vector3(3.0, 0, 1.3)

var region
var room


func run():
	region = add(NavigationRegion3D.new())
	room = add(MoteCloud3D.new(), region)
	room.open(fixtures.path_join("room.mote"))
	room.position = -room.source_to_global(0, 0, 0)
	check(bake().is_empty(), "a cloud with no body is nothing to a game")

	var parser = EditorNavigation.new()
	parser.start()
	var whole = bake()
	await check_path("in the editor")
	var part = bake(AABB(Vector3(0, -1, 0), Vector3(3, 2, 2)))
	check(not part.is_empty() and part.size() < whole.size(), "a baking box takes a part")
	room.visible = false
	check(bake().is_empty(), "a hidden cloud is no mesh")
	parser.stop()

	room.make_static_body()
	bake()
	await check_path("in a game")
	return true


func bake(within = AABB()):
	region.navigation_mesh = NavigationMesh.new()
	region.navigation_mesh.filter_baking_aabb = within
	region.bake_navigation_mesh(false)
	return region.navigation_mesh.get_vertices()


func check_path(where):
	await steps(20)
	var path = NavigationServer3D.map_get_path(root.world_3d.navigation_map, START, GOAL, true)
	check(path.size() >= 2, "there is a path " + where)
	# Godot lifts the mesh by up to two of its cells.
	check_near(path[-1], GOAL + Vector3.UP * 0.25, 0.4, "it reaches its goal " + where)
