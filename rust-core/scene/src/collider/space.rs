//! Where a surface may spread beyond its points.
//!
//! It keeps out of what was erased, cut or clipped, or a piece would be wedged in its own hole.

use super::hidden::Hidden;
use crate::edit::{Entry, Operation};
use crate::{Action, ClassSet, CloudSnapshot, PointState};
use glam::DVec3;
use mote_store::Bounds;

/// A border is found to within 2^-this of the way to it.
const HALVINGS: u32 = 6;

pub(super) struct Space<'a> {
    limits: Bounds,
    clips: Option<&'a Hidden>,
    /// The edits of all classes that take points away or bring them back, oldest first, and where
    /// each counts.
    edits: Vec<(Bounds, &'a Entry)>,
}

impl<'a> Space<'a> {
    /// All that lies within `limits`.
    pub fn within(limits: Bounds) -> Self {
        Self { limits, clips: None, edits: Vec::new() }
    }

    /// What `snapshot` leaves of `limits`, for places in `near`. An edit knows only the bounds of
    /// its points, and counts up to `slack` beyond them.
    pub fn of(snapshot: &'a CloudSnapshot, limits: Bounds, near: &Bounds, slack: f64) -> Self {
        let matters = |entry: &&Entry| {
            entry.region.classes == ClassSet::ALL
                && !matches!(
                    entry.operation,
                    Operation::Keep | Operation::Brush(Action::Paint(_) | Action::SoftPaint(_))
                )
        };
        let entries = snapshot.log.touching(near.grown(slack));
        let placed = |entry: &'a Entry| (entry.region.bounds.grown(slack), entry);
        let mut edits: Vec<_> = entries.filter(matters).map(placed).collect();
        edits.reverse();
        Self { limits, clips: Some(&snapshot.hidden).filter(|hidden| hidden.clips(near)), edits }
    }

    /// The same, and quicker to ask, for places in `near`. None if all of that is open.
    #[inline]
    pub fn narrowed(&self, near: &Bounds) -> Option<Self> {
        let mut edits = self.edits.iter().filter(|(bounds, _)| bounds.intersects(near)).peekable();
        let is_all_open = edits.peek().is_none()
            && self.clips.is_none()
            && self.limits.contains(near.min)
            && self.limits.contains(near.max);
        (!is_all_open).then(|| Self { edits: edits.copied().collect(), ..*self })
    }

    #[inline]
    fn is_open(&self, place: DVec3) -> bool {
        let apply = |state: PointState, (bounds, entry): &(Bounds, &Entry)| {
            let is_covered = bounds.contains(place) && entry.region.covers(place, 0, state);
            if is_covered { state.after(entry.operation) } else { state }
        };
        self.limits.contains(place)
            && self.clips.is_none_or(|clips| clips.shows_place(place))
            && self.edits.iter().fold(PointState::default(), apply).is_visible()
    }

    /// Whether the surface at `from` may spread to `to`. Points that were made to fill a hole lie
    /// where others were taken away, and spread freely.
    #[inline]
    pub fn allows(&self, from: DVec3, to: DVec3) -> bool {
        self.is_open(to) || !self.is_open(from)
    }

    /// The share of the way from `from` to `to` that the surface may spread.
    pub fn allowed_share(&self, from: DVec3, to: DVec3) -> f64 {
        if self.allows(from, to) {
            return 1.0;
        }
        let mut share = 0.0;
        for halving in 1..=HALVINGS {
            let further = share + 1.0 / f64::from(1 << halving);
            if self.is_open(from.lerp(to, further)) {
                share = further;
            }
        }
        share
    }
}
