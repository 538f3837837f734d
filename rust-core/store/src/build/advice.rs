//! Tells the user what an import hides, and which way seems to be up.

use super::frame::Frame;
use super::outcasts::Outcasts;
use super::upright;
use crate::UpAxis;
use mote_formats::{Progress, ScanSummary};

/// Takes out of `summary` what only this advice needs.
pub(super) fn give(
    summary: &mut ScanSummary,
    outcasts: &Outcasts,
    frame: &Frame,
    up: UpAxis,
    progress: &Progress,
) {
    let hides = |what: String| progress.warn(format!("hid as strays {what}"));
    let are_old = std::mem::take(&mut summary.has_old_marks);
    let marked = if are_old { 0 } else { outcasts.census.marked };
    if marked > 0 && summary.has_own_radii {
        hides(format!("{marked} nearly transparent splats"));
    } else if marked > 0 {
        hides(format!("{marked} points that are classed as noise, withheld or empty"));
    }
    if outcasts.census.zeros > 0 {
        hides(format!("{} empty returns at 0 0 0", outcasts.census.zeros));
    }
    if outcasts.bulk.has_sky() {
        hides("a sky: a sphere of points far around the scan".into());
    }
    let near = frame.near_bounds();
    if frame.has_strays && near.union(outcasts.bounds_of_others()) != near {
        hides("a few points that lie very far from the rest".into());
    }
    let customary = summary.customary_up.take().and_then(UpAxis::named);
    if let Some(name) = upright::suggest(&outcasts.bulk.core, up, customary).map(UpAxis::name) {
        progress
            .warn(format!("{name} seems to point up. If the scan looks wrong, use --up {name}"));
    }
}
