//! The one world that all clouds share, with one point budget and one set of memory caps.

use crate::files;
use godot::prelude::*;
use mote_runtime::lifecycle::{Host, Key, Lifecycle};
use mote_runtime::scene::collider::Winding;
use mote_runtime::scene::{Axes, Scene};
use mote_runtime::{Result, World, guarded};
use parking_lot::Mutex;

static LIFECYCLE: Mutex<Option<Lifecycle>> = Mutex::new(None);

/// The world's clouds, pieces and bodies. Its threads start on first use.
pub fn lifecycle() -> Result<Lifecycle> {
    let mut lifecycle = LIFECYCLE.lock();
    if let Some(started) = &*lifecycle {
        return Ok(started.clone());
    }
    let mut host = Host::default();
    host.winding = Winding::Reversed;
    host.collider_folders = files::collider_folders();
    // So that paths in the edits of a saved scene are relative to the project.
    host.edits_path = Some(files::on_disk(&"res://saved_edits".into()));
    host.opener = |scan| files::locate(&files::to_godot(scan), &VarDictionary::new());
    Ok(lifecycle.insert(Lifecycle::new(World::new(Axes::YUp)?, host)).clone())
}

/// The same, for calls that have nothing to do if no cloud was ever opened.
pub fn if_started() -> Option<Lifecycle> {
    LIFECYCLE.lock().clone()
}

pub fn get() -> Result<World> {
    Ok(lifecycle()?.world().clone())
}

/// Runs `work` under the world's lock. It must not call anything that could run a script.
pub fn with_scene<T>(work: impl FnOnce(&mut Scene) -> Result<T>) -> Result<T> {
    guarded(|| work(&mut get()?.lock()))
}

/// A node's key in the lifecycle. Any thread may ask.
pub fn key<T: GodotClass>(node: &Gd<T>) -> Key {
    Key(node.instance_id().to_i64() as u64)
}

/// The node of a key, unless it has been freed or is of another class.
pub fn node<T: GodotClass>(key: Key) -> Option<Gd<T>> {
    Gd::try_from_instance_id(InstanceId::try_from_i64(key.0 as i64)?).ok()
}

/// Stops every thread, before the library is unloaded.
pub fn shut_down() {
    let lifecycle = LIFECYCLE.lock().take();
    drop(lifecycle);
    mote_runtime::finish_jobs();
}
