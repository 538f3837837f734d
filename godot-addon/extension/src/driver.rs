//! Lets any node start the work of each frame, which in turn knows every kind of node.

use std::sync::OnceLock;

static START: OnceLock<fn() -> bool> = OnceLock::new();

/// Says what [`start`] does.
pub fn install(start: fn() -> bool) {
    START.get_or_init(|| start);
}

/// Starts the work of each frame, if it has not started. Returns false off the main thread, and
/// before there is a scene tree.
pub fn start() -> bool {
    godot::sys::is_main_thread() && START.get().is_some_and(|start| start())
}
