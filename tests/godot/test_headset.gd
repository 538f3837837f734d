extends "res://support/case.gd"
## Runs `support/in_headset.gd` under Monado's simulated headset: under Forward+ as on a desktop,
## and with sprites under Mobile as on a standalone one.
# run: --headless
# Godot 4.6 gives these with any scene in a headset:
# engine-error: Set 2, Binding 0, Index 0] VkImageViewType is VK_IMAGE_VIEW_TYPE_2D but
# engine-error: Set 0, Binding 1, Index 0] VkImageViewType is VK_IMAGE_VIEW_TYPE_2D but
# engine-error: XR_ERROR_SESSION_NOT_STOPPING in xrEndSession
# engine-error: disconnect a nonexistent connection from '<OpenXRSpatialEntityExtension
# engine-error: RID allocations of type 'N9OpenXRAPI18InteractionProfileE' were leaked

const RUNTIME = "/usr/share/openxr/1/openxr_monado.json"


func run():
	if not check(FileAccess.file_exists(RUNTIME), "Monado is installed (monado-service)"):
		return true
	# A socket's path must be short.
	var private = DirAccess.create_temp("mote-xr")
	var variables = {
		XDG_RUNTIME_DIR = private.get_current_dir(),
		XR_RUNTIME_JSON = RUNTIME,
		SIMULATED_ENABLE = "1",
		XRT_COMPOSITOR_FORCE_XCB = "1",
		XRT_COMPOSITOR_SCALE_PERCENTAGE = "40",
		XRT_NO_STDIN = "1",
		XR_API_LAYER_PATH = passthrough_layer(),
		XR_ENABLE_API_LAYERS = "XR_APILAYER_passthrough",
	}
	for variable in variables:
		OS.set_environment(variable, variables[variable])
	var command = 'exec monado-service > "$MOTE_OUT/monado.log" 2>&1'
	var service = OS.create_process("sh", ["-c", command])
	var is_listening = func(): return "monado_comp_ipc" in private.get_files()
	if await until(is_listening, "Monado listens"):
		var arguments = ["--path", ProjectSettings.globalize_path("res://"), "--xr-mode", "on"]
		arguments += ["--audio-driver", "Dummy", "--script", "res://support/in_headset.gd"]
		arguments += ["--gpu-validation"]
		var output = run_program(OS.get_executable_path(), arguments)
		check("PASS" in output, "it passes")
		check("blended with the real room" in output, "the runtime is told to show the room")
		output = run_program(OS.get_executable_path(), arguments + ["--rendering-method", "mobile"])
		check("PASS" in output, "it passes with sprites")
	OS.kill(service)
	return true


## Monado's simulated headset has no passthrough, so a layer offers it. Returns the layer's folder.
func passthrough_layer():
	var layer = {
		name = "XR_APILAYER_passthrough",
		library_path = fixtures.path_join("passthrough_layer"),
		api_version = "1.1",
		implementation_version = "1",
		description = "Offers passthrough",
	}
	var manifest = FileAccess.open(fixtures.path_join("passthrough_layer.json"), FileAccess.WRITE)
	manifest.store_string(JSON.stringify({file_format_version = "1.0.0", api_layer = layer}))
	return fixtures
