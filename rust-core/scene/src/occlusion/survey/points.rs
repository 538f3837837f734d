//! Tests the points of nodes whose bounds are in sight. Most of such a box is air.

use super::{State, Visit, Walk};
use crate::occlusion::outline::{BoxTree, Cell};
use crate::occlusion::screen::Lens;

impl Walk<'_> {
    pub(super) fn test_points(&mut self) {
        // Children come after their parents.
        for index in (0..self.visits.len()).rev() {
            let Visit { state, ref children, .. } = self.visits[index];
            let has_seen_child =
                self.visits[children.clone()].iter().any(|child| child.state == State::Seen);
            if state == State::Open {
                let is_seen = has_seen_child || !self.hides_points(index);
                self.visits[index].state = if is_seen { State::Seen } else { State::Hidden };
            }
        }
    }

    /// Whether a node's own points are hidden.
    fn hides_points(&mut self, index: usize) -> bool {
        let Some(outline) = self.outline(index) else { return false };
        let Some(boxes) = &outline.boxes else { return false };
        let Visit { subject, refined, .. } = self.visits[index];
        let subject = &self.subjects[subject as usize];
        let point_size = subject.cloud.appearance().point_size;
        let lens = subject.lens.around(outline.origin, outline.spacing);
        boxes.octants.iter().enumerate().all(|(octant, cell)| {
            // Among finer points, which have been tested, its own are as small as those.
            let splat_size = if refined >> octant & 1 != 0 { 0.0 } else { point_size };
            cell.as_ref().is_none_or(|cell| self.hides_cell(&lens, boxes, cell, splat_size))
        })
    }

    fn hides_cell(&mut self, lens: &Lens, boxes: &BoxTree, cell: &Cell, splat_size: f32) -> bool {
        let margin = cell.reach * splat_size;
        let parts = boxes.parts(cell);
        self.hides(&self.survey.screen.sight(lens, cell.low - margin, cell.high + margin))
            || !parts.is_empty()
                && parts.iter().all(|part| self.hides_cell(lens, boxes, part, splat_size))
    }
}
