//! Makes the points that a scan lacks: in holes, behind what is cut out, on cut faces and in craters.
//!
//! [`holes`], [`solid`] and [`lining`] are algorithms over plain [`sample`]s. [`cut`], [`region`] and
//! [`crater`] apply them to a cloud through a [`workspace`], and add the result as [`made`] points.

mod crater;
mod cut;
mod holes;
mod lining;
mod made;
mod raster;
mod region;
mod sample;
mod solid;
mod workspace;

pub use crater::{Crater, erase_crater};
pub use cut::cut_and_mend;
pub(crate) use cut::{Mending, cut_region_and_mend};
pub(crate) use made::{Grafts, Made, Packed};
pub use region::MendingPlan;

use crate::staged::SceneLock;
use crate::{CloudId, Scene};
use mote_formats::Result;
use mote_store::Bounds;

/// Makes the edits of `work` as one undo step, and then readies the nodes of `id` in `changed`, so
/// that no frame shows a hole.
fn commit<T>(
    scene: &mut impl SceneLock,
    id: CloudId,
    changed: Bounds,
    work: impl FnOnce(&mut Scene) -> Result<T>,
) -> Result<T> {
    let (outcome, reader) = scene.with(|scene| -> Result<_> {
        Ok((scene.in_one_step(id, work)?, scene.clouds[id].reader.share()))
    })?;
    reader.catch_up(&changed);
    Ok(outcome)
}
