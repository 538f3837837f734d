//! Calls that hold a scene's lock only to take snapshots and to commit, and work in between.

pub use crate::capture::capture;
pub use crate::edit::{EditsToSave, edit, edits_from_bytes, load_edits};
pub use crate::mend::{MendingPlan, cut_and_mend, erase_crater};
pub use crate::query::{find_nearest, find_points, raycast, sample_points};

use crate::Scene;

/// How often a call starts again when another thread has edited its cloud meanwhile. After that it
/// commits what it has, so that it cannot be kept waiting for ever.
pub(crate) const MOST_RETRIES: usize = 3;

/// A way to have a scene to oneself for a moment.
pub trait SceneLock {
    /// Runs `work`, which must be brief, with the scene.
    fn with<T>(&mut self, work: impl FnOnce(&mut Scene) -> T) -> T;
}

impl SceneLock for Scene {
    fn with<T>(&mut self, work: impl FnOnce(&mut Scene) -> T) -> T {
        work(self)
    }
}
