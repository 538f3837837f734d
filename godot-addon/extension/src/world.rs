//! The one world that all clouds share, with one point budget and one set of memory caps.

use mote_runtime::scene::{Axes, Scene};
use mote_runtime::{Result, World, guarded};
use parking_lot::Mutex;

static WORLD: Mutex<Option<World>> = Mutex::new(None);

/// The world, whose threads start on first use.
pub fn get() -> Result<World> {
    let mut world = WORLD.lock();
    match &*world {
        Some(world) => Ok(world.clone()),
        None => Ok(world.insert(World::new(Axes::YUp)?).clone()),
    }
}

/// Runs `work` under the world's lock. It must not call anything that could run a script.
pub fn with_scene<T>(work: impl FnOnce(&mut Scene) -> Result<T>) -> Result<T> {
    guarded(|| work(&mut get()?.lock()))
}

/// Stops every thread, before the library is unloaded.
pub fn shut_down() {
    drop(WORLD.lock().take());
    mote_runtime::finish_jobs();
}
