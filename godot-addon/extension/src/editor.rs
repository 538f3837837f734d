//! Starts the editor's tools. Godot enables an extension's plugin by itself, so a user need not.

use godot::classes::{Camera3D, EditorPlugin, IEditorPlugin, InputEvent, ResourceLoader, Script};
use godot::prelude::*;

const TOOLS: &str = "res://addons/mote/editor/tools.gd";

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
        let script = ResourceLoader::singleton().exists(TOOLS).then(|| try_load::<Script>(TOOLS));
        let Some(Ok(script)) = script else { return };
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
