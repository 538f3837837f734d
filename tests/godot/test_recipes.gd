extends "res://support/case.gd"
## Plays each script of docs/recipes.md as it is written there, in the generated room.
# run: --headless --fixed-fps 60
# setting: physics/3d/physics_engine="Jolt Physics"

var scan = fixtures.path_join("room.mote")
## A scan that has to be converted first.
var raw_scan = fixtures.path_join("room.las")
# Places in the scan's own coordinates: two on bare floor, and a point of each of two objects.
var start = Vector3(0.3, -1.3, 0)
var goal = Vector3(3.0, -1.3, 0)
var chair = Vector3(-1.5, 2.0, 0.5)
var table = Vector3(-1.95, 0.1, 0.43)

var scene


func run():
	var page = FileAccess.get_file_as_string(OS.get_environment("MOTE_ROOT") + "/docs/recipes.md")
	var blocks = page.split("```gdscript\n").slice(1)
	var parts = [level, tiles, destruction, saving, playing_together, navigation]
	check_equal(blocks.size(), parts.size(), "the scripts on the page")
	for index in blocks.size():
		var script = GDScript.new()
		script.source_code = blocks[index].get_slice("```", 0)
		check_equal(script.reload(), OK, "compiling " + parts[index].get_method())
		scene = add(Node3D.new())
		await run_part(parts[index].bind(script))
		await process_frame
		scene.free()
	return true


func at(cloud, place):
	return cloud.source_to_global(place.x, place.y, place.z)


func add_player():
	var player = CharacterBody3D.new()
	var shape = CollisionShape3D.new()
	shape.shape = CapsuleShape3D.new()
	shape.shape.radius = 0.25
	shape.shape.height = 1.7
	player.add_child(shape)
	return add(player, scene)


func walk(player, place, step_count):
	for step in step_count:
		await physics_frame
		var ahead = (place - player.position) * Vector3(1, 0, 1)
		player.velocity = (ahead * 8.0).limit_length(3.0) + Vector3.UP * (player.velocity.y - 0.16)
		player.move_and_slide()


func level(script):
	var cloud = script.new()
	cloud.player = add_player()
	cloud.player.position = Vector3(0.3, 2.5, 1.3)
	cloud.import_options = {"origin": "floor", "mend": true}
	cloud.open(raw_scan)
	add(cloud, scene)
	while not cloud.is_open():
		await walk(cloud.player, cloud.player.position, 1)
		OS.delay_msec(10)
	await frames(2)
	check_near(cloud.player.position.y, 1.0, 0.05, "the player is put on the floor")
	cloud.player.position = at(cloud, start) + Vector3.UP
	cloud.get_child(0).wait_until_settled()
	await walk(cloud.player, at(cloud, goal), 240)
	check(cloud.player.is_on_floor(), "the player stands")
	check_near(cloud.player.position, at(cloud, goal) + Vector3.UP * 0.85, 0.1, "after a walk")
	return true


func tiles(script):
	var whole = add_cloud(scan, scene)
	var seam = at(whole, start.lerp(goal, 0.5))
	var survey = add(script.new(), scene)
	var both = []
	for side in 2:
		var path = "user://recipe_tile_%d.mote" % side
		var half = whole.copy_box(
			AABB(seam + Vector3(50 * side - 50, -50, -50), Vector3(50, 99, 99))
		)
		check_equal(half.export_points(path).wait(), OK, "writing a tile")
		both.append(survey.add_tile(path))
	whole.free()
	await frames(2)
	check_near(at(both[1], goal), at(both[0], goal), 0.001, "one place in both tiles")
	var player = add_player()
	player.add_to_group("players")
	player.position = at(both[0], start) + Vector3.UP
	for tile in both:
		tile.get_child(0).wait_until_settled()
	await walk(player, at(both[0], goal), 240)
	check_near(player.position, at(both[0], goal) + Vector3.UP * 0.85, 0.1, "across the seam")
	return true


func aim_down(gun, cloud, place):
	gun.look_at_from_position(at(cloud, place) + Vector3.UP * 0.8, at(cloud, place), Vector3.RIGHT)


func destruction(script):
	var cloud = add_cloud(scan, scene)
	var ground = cloud.make_static_body()
	var gun = add(script.new(), scene)
	var floor_height = at(cloud, start).y

	aim_down(gun, cloud, start)
	await gun.shoot()
	check(gun.aim().synthetic, "the crater has a floor")
	check_near(gun.aim().position.y, floor_height - 0.2, 0.05, "its depth")

	aim_down(gun, cloud, chair)
	var earlier = cloud.get_pieces().size()
	gun.kick()
	await until(func(): return cloud.get_pieces().size() > earlier, "the chair is a piece")
	var piece = cloud.get_pieces()[-1]
	var height = piece.global_position.y
	await until(func(): return piece.global_position.y > height + 0.2, "it flies")

	aim_down(gun, cloud, table)
	await gun.smash()
	check_equal(cloud.get_pieces().size(), earlier + 13, "the chair and the shards")
	ground.wait_until_settled()
	await steps(120)
	for shard in cloud.get_pieces():
		check(shard.global_position.y > floor_height - 0.25, "%s stays in the room" % shard.name)
	return true


func saving(script):
	var game = add(script.new(), scene)
	game.player = add(Node3D.new(), scene)
	game.player.position = Vector3(1, 2, 3)
	game.level = add_cloud(scan, scene)
	game.level.paint_sphere(at(game.level, start), 0.3, Color.RED)
	var piece = game.level.cut(MoteRegion.sphere(at(game.level, chair), 0.5))
	piece.set_meta("loot", 7)
	piece.make_rigid_body().position += Vector3.UP
	var place = piece.global_position
	var points = game.level.get_point_count()
	check_equal(game.save_game(), OK, "saving")

	game.level.free()
	game.level = add_cloud(scan, scene)
	game.player.position = Vector3.ZERO
	check_equal(game.load_game(), OK, "loading")
	check_equal(game.player.position, Vector3(1, 2, 3), "the player")
	check_equal(game.level.get_point_count(), points, "the points left")
	check_equal(game.level.find_nearest(at(game.level, start)).color, Color.RED, "the paint")
	piece = game.level.get_pieces()[0]
	check_equal(piece.get_meta("loot"), 7, "the mark")
	check_near(piece.global_position, place, 0.001, "the piece's place")
	return piece.get_parent() is RigidBody3D


## A game with its own physics world and network peer.
func add_machine(script, peer):
	var machine = add(SubViewport.new(), scene)
	machine.own_world_3d = true
	var network = SceneMultiplayer.new()
	set_multiplayer(network, machine.get_path())
	network.multiplayer_peer = peer
	var connected = MultiplayerPeer.CONNECTION_CONNECTED
	await until(func(): return peer.get_connection_status() == connected, "it is connected")
	var cloud = script.new()
	cloud.name = "Level"
	cloud.open(scan)
	return add(cloud, machine)


func playing_together(script):
	var host = ENetMultiplayerPeer.new()
	host.set_bind_ip("127.0.0.1")
	check_equal(host.create_server(0), OK, "starting a server")
	var server = await add_machine(script, host)
	var cut = func(place): return server.cut(MoteRegion.sphere(at(server, place), 0.5))
	# A piece that has come and gone must not upset the matching of later ones.
	cut.call(goal).free()
	var bodies = [cut.call(chair).make_rigid_body()]

	var guest = ENetMultiplayerPeer.new()
	guest.create_client("127.0.0.1", host.host.get_local_port())
	var client = await add_machine(script, guest)
	await until(func(): return client.has_caught_up, "the late player has the edits")
	var points = server.get_point_count()
	client.ask_to_dig.rpc_id(1, at(client, start))
	await until(func(): return client.get_point_count() < points, "the hole comes back")
	bodies.append(cut.call(table).make_rigid_body())
	await until(func(): return client.get_pieces().size() == 2, "the second piece arrives")
	check_equal(client.get_point_count(), server.get_point_count(), "the points on both")

	for body in bodies:
		body.freeze = true
		body.rotate_y(1.0)
		body.position += Vector3(0.5, 1, 0)
	await steps(60)
	for index in 2:
		var there = server.get_pieces()[index].global_transform
		var here = client.get_pieces()[index].global_transform
		check_near(here * Vector3.ONE, there * Vector3.ONE, 0.001, "the pose of piece %d" % index)
	for cloud in [client, server]:
		cloud.set_physics_process(false)
		cloud.multiplayer.multiplayer_peer.close()
		set_multiplayer(null, cloud.get_parent().get_path())
	return true


## How far from `to` the path from `from` ends.
func shortfall(from, to):
	var path = NavigationServer3D.map_get_path(root.world_3d.navigation_map, from, to, true)
	return INF if path.is_empty() else ((path[-1] - to) * Vector3(1, 0, 1)).length()


func navigation(script):
	var region = script.new()
	var cloud = add_cloud(scan, region)
	region.level = cloud
	add(region, scene)
	await region.bake_finished
	var from = at(cloud, start)
	await until(func(): return shortfall(from, at(cloud, goal)) < 0.1, "a path crosses the room")
	var under_chair = at(cloud, Vector3(chair.x, chair.y, start.z))
	check(shortfall(from, under_chair) > 0.3, "the chair is in the way")
	cloud.cut_object(cloud.find_nearest(at(cloud, chair)).position).free()
	await region.bake_finished
	return await until(func(): return shortfall(from, under_chair) < 0.1, "it is out of the way")
