//! Starts the editor's tools. Godot enables an extension's plugin by itself, so a user need not.

use godot::classes::object::ConnectFlags;
use godot::classes::{
    Camera3D, EditorPlugin, Engine, GDExtensionManager, IEditorPlugin, InputEvent, ResourceLoader,
    Script,
};
use godot::prelude::*;

const TOOLS: &str = "res://addons/mote/editor/tools.gd";

fn tools_script() -> Option<Gd<Script>> {
    ResourceLoader::singleton().exists(TOOLS).then(|| try_load(TOOLS).ok())?
}

/// Where a project has no `.godot` folder yet, as in a fresh clone, the editor finds the extension
/// as it starts to scan the files, and adds the plugin too late for that scan.
pub fn catch_first_scan() {
    let engine = Engine::singleton();
    if !engine.is_editor_hint() || engine.get_main_loop().is_none() {
        return;
    }
    let start = Callable::from_fn("start_early", |_| {
        tools_script().map(|script| script.clone().call("start_early", &[script.to_variant()]));
    });
    // By then, scripts know the extension's classes. By name, or the bindings would warn on exit.
    let arguments = vslice!["extensions_reloaded", start, ConnectFlags::ONE_SHOT.ord() as i64];
    GDExtensionManager::singleton().call("connect", arguments);
}

/// Hands everything to the script at [`TOOLS`].
#[derive(GodotClass)]
#[class(tool, init, internal, base = EditorPlugin)]
struct MoteEditorPlugin {
    base: Base<EditorPlugin>,
    tools: Option<Gd<Node>>,
}

impl MoteEditorPlugin {
    fn forward(&mut self, method: &str, arguments: &[Variant]) -> Variant {
        // The editor still deselects after the tools have shut down.
        let tools = self.tools.clone().filter(|tools| tools.is_inside_tree());
        // The tools may call back into the plugin.
        let _reentrant = self.base_mut();
        tools.map(|mut tools| tools.call(method, arguments)).unwrap_or_default()
    }
}

#[godot_api]
impl IEditorPlugin for MoteEditorPlugin {
    fn enter_tree(&mut self) {
        let Some(script) = tools_script() else { return };
        let mut tools = Node::new_alloc();
        tools.set_script(&script);
        self.tools = Some(tools.clone());
        self.base_mut().add_child(&tools);
    }

    fn handles(&self, object: Gd<Object>) -> bool {
        object.is_class("MoteCloud3D") || object.is_class("MoteBox3D")
    }

    fn edit(&mut self, object: Option<Gd<Object>>) {
        self.forward("edit", &[object.to_variant()]);
    }

    fn forward_3d_gui_input(
        &mut self,
        camera: Option<Gd<Camera3D>>,
        event: Option<Gd<InputEvent>>,
    ) -> i32 {
        self.forward("take_input", &[camera.to_variant(), event.to_variant()]).try_to().unwrap_or(0)
    }

    fn get_plugin_name(&self) -> GString {
        "Mote".into()
    }
}
