//! Tests the points of nodes whose bounds are in sight, octant by octant. Most of such a box is air.

use super::{Hidden, State, Visit, Walk};
use crate::occlusion::outline::{BoxTree, Cell};
use crate::occlusion::screen::Lens;
use crate::octree::octants_in;

impl Walk<'_> {
    pub(super) fn test_points(&mut self) {
        // Children come after their parents.
        for index in (0..self.visits.len()).rev() {
            if self.visits[index].state == State::Open {
                self.visits[index].state = self.test_octants(index);
            }
        }
    }

    fn test_octants(&mut self, index: usize) -> State {
        let node = self.visits[index].node.clone();
        let Visit { ref children, has_descended, trusted, .. } = self.visits[index];
        let Some(spread) = node.spread().filter(|_| has_descended) else { return State::Seen };
        let children = self.visits[children.clone()].iter().filter(|child| !child.is_hidden());
        let with_seen_child: u8 = children.map(|child| 1 << child.node.info.key.octant()).sum();
        let mut hidden = 0;
        for octant in octants_in(spread.octants & !with_seen_child & !trusted.unwrap_or(0)) {
            hidden |= u8::from(self.hides_octant(index, octant)) << octant;
        }
        match hidden {
            _ if hidden == spread.octants && with_seen_child == 0 => State::Hidden(Hidden::Subtree),
            0 => State::Seen,
            _ => State::Hidden(Hidden::Octants(hidden)),
        }
    }

    fn hides_octant(&mut self, index: usize, octant: usize) -> bool {
        let node = self.visits[index].node.clone();
        let Visit { subject, refined, margin, .. } = self.visits[index];
        let Some(spread) = node.spread() else { return false };
        let point_size = self.subjects[subject as usize].cloud.appearance().point_size;
        // Among finer points, which have been tested, its own shrink to their size.
        let is_refined = refined >> octant & 1 != 0;
        let margin =
            if is_refined { f64::from(spread.largest_radius * point_size) } else { margin };
        if self.hides(&self.sight(subject, &spread.bounds[octant].grown(margin))) {
            return true;
        }
        let Some(outline) = self.outline(index) else { return false };
        let Some(boxes) = &outline.boxes else { return false };
        let lens = self.subjects[subject as usize].lens.around(outline.origin, outline.spacing);
        let moved = (self.subjects[subject as usize].reach / outline.spacing) as f32;
        let margin = |cell: &Cell| {
            moved + point_size * if is_refined { cell.own_radius } else { cell.reach }
        };
        boxes.octants[octant].iter().all(|cell| self.hides_cell(&lens, boxes, cell, &margin))
    }

    fn hides_cell(
        &mut self,
        lens: &Lens,
        boxes: &BoxTree,
        cell: &Cell,
        margin: &impl Fn(&Cell) -> f32,
    ) -> bool {
        let parts = boxes.parts(cell);
        let room = margin(cell);
        self.hides(&self.survey.screen.sight(lens, cell.low - room, cell.high + room))
            || !parts.is_empty()
                && parts.iter().all(|part| self.hides_cell(lens, boxes, part, margin))
    }
}
