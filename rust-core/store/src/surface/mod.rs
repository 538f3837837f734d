//! Estimates each point's radius, normal and stray mark.
//!
//! [`samples`] along a Morton curve are grouped into [`cells`] that halve in size. [`descent`] goes
//! down them until the [`patch`] of cells around a point holds few samples. Its [`plane`] gives the normal,
//! and the point's [`voronoi`] cell in that plane the radius. Most points are settled a [`block`] at a
//! time. For the rest, [`judge`] decides what to believe.
//!
//! Every threshold is a count or a ratio of lengths, so the scan's units and density do not matter.

mod block;
mod cells;
mod columns;
mod descent;
mod grid;
mod judge;
mod loaded;
mod moments;
mod patch;
mod plane;
mod projection;
mod rows;
pub(crate) mod samples;
mod voronoi;

pub(crate) use descent::estimate;
pub(crate) use samples::Sample;

/// Strays are told by the surfaces that they are off, and are few. This says whether a cloud of
/// `points`, of which `flat` have a normal and `alone` are marked, has any.
pub(crate) fn has_true_strays(points: u64, flat: u64, alone: u64) -> bool {
    flat >= points / 25 && alone <= (points / 50).min(flat / 5)
}
