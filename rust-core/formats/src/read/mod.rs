//! What all readers share, and [`Scan`](scan::Scan), which joins them.

pub mod block;
pub mod colors;
pub mod columns;
pub mod delivery;
pub mod detect;
mod folder;
pub mod input;
pub mod levels;
pub mod memory;
pub mod parallel;
pub mod scan;
pub mod systems;

use crate::Result;
use crate::las::Layout;

/// About how many points go into a batch.
pub const BATCH_POINTS: usize = 1 << 16;

/// One opened scan of any format.
pub trait Reader {
    /// Roughly how many points there are, never more than the file's size can back.
    fn estimated_points(&self) -> u64;

    /// The fields that `keep_attributes` would carry.
    fn layout(&self) -> Option<&Layout> {
        None
    }

    fn read(&self, out: &mut delivery::Delivery) -> Result<()>;
}
