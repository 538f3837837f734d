class_name DemoTool
extends Node3D
## Something that a hand can use.

var hand: DemoHand


## One line for the panel.
func describe() -> String:
	return ""


func press() -> void:
	pass


## Called each frame between `press` and `release`.
func hold() -> void:
	pass


func release() -> void:
	pass


func throw() -> void:
	pass
