class_name DemoHammer
extends DemoTool
## Shatters the object under the pointer into shards that fly apart.

const SHARDS: int = 20
## Metres a second, for each metre that a shard is from the middle of the object.
const BURST: float = 3.5

## The pieces of the last blow.
var shards: Array[MoteCloud3D] = []


func describe() -> String:
	return "Shatter: click an object."


func press() -> void:
	var hit: Dictionary = DemoScans.aim(self)
	if hit.is_empty():
		return
	var is_loose: bool = hit.cloud.get_parent() is RigidBody3D
	var object: MoteRegion = (
		MoteRegion.everything() if is_loose else MoteRegion.object(hit.position)
	)
	var job: MoteJob = hit.cloud.shatter(object, SHARDS, randi())
	await job.finished
	shards = job.get_pieces()
	if shards.is_empty():
		hand.say(job.get_no_object_reason())
		return
	hand.note_step(hit.cloud)
	var middle: Vector3 = Vector3.ZERO
	for shard: MoteCloud3D in shards:
		middle += shard.global_position / shards.size()
	for shard: MoteCloud3D in shards:
		var body: RigidBody3D = shard.get_parent()
		body.linear_velocity += (shard.global_position - middle) * BURST + Vector3.UP
