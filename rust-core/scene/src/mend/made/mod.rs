//! Points that were made and not measured, as entries of the edit log.
//!
//! Each entry carries its points, and gives its cloud one more node with no parent and no children.
//! Only the entries after it act on that node.

mod grafts;
mod packed;

pub(crate) use grafts::Grafts;
pub(crate) use packed::{MadePoint, Packed};

use crate::edit::form::Form;
use crate::edit::{Operation, Region};
use crate::octree::Node;
use crate::{ClassSet, CloudId, CloudSnapshot, Scene};
use glam::DAffine3;
use mote_formats::Result;
use mote_store::{Bounds, NodeInfo, NodeKey};
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// The points of one entry. Cheap to clone.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(try_from = "Arc<Packed>", into = "Arc<Packed>")]
pub(crate) struct Made {
    packed: Arc<Packed>,
    pub node: Arc<Node>,
}

impl TryFrom<Arc<Packed>> for Made {
    type Error = &'static str;

    fn try_from(packed: Arc<Packed>) -> std::result::Result<Self, Self::Error> {
        let info = NodeInfo {
            key: NodeKey::default(),
            id: packed.id(),
            point_count: packed.count(),
            subtree_points: None,
            bounds: packed.bounds().ok_or("the made points are damaged")?,
            child_mask: 0,
            locator: [0; 4],
        };
        Ok(Self { node: Node::of_made(info, packed.clone()), packed })
    }
}

impl From<Made> for Arc<Packed> {
    fn from(made: Made) -> Self {
        made.packed
    }
}

impl PartialEq for Made {
    fn eq(&self, other: &Self) -> bool {
        self.packed == other.packed
    }
}

/// Made points that are ready to join a cloud.
#[derive(Clone, Default)]
pub(crate) struct Patch(Vec<Made>);

impl Patch {
    /// Packs `points` for a cloud that is, or is cut from, `snapshot`.
    pub fn new(mut points: Vec<MadePoint>, snapshot: &CloudSnapshot) -> Self {
        points.retain(|point| point.position.is_finite());
        let mut patch = Self::default();
        patch.add(points, snapshot.log.stamp().edits);
        patch
    }

    /// Halves the points across their longest side until they fit a node.
    fn add(&mut self, points: Vec<MadePoint>, serial: u64) {
        if points.len() <= packed::MOST_POINTS {
            let packed = (!points.is_empty()).then(|| Arc::new(Packed::new(&points, serial)));
            self.0.extend(packed.and_then(|packed| Made::try_from(packed).ok()));
            return;
        }
        let bounds = Bounds::of(points.iter().map(|point| point.position));
        let axis = bounds.size().max_position();
        let is_low = |point: &MadePoint| point.position[axis] < bounds.center()[axis];
        let (low, high): (Vec<_>, Vec<_>) = points.into_iter().partition(is_low);
        // Only points that all lie in one place fall on one side.
        if !low.is_empty() {
            self.add(low, serial);
            self.add(high, serial);
        }
    }

    pub fn extend(&mut self, other: Self) {
        self.0.extend(other.0);
    }

    pub fn points(&self) -> u64 {
        self.0.iter().map(|made| u64::from(made.packed.count())).sum()
    }

    pub fn bounds(&self) -> Bounds {
        self.0.iter().map(|made| made.node.info.bounds).fold(Bounds::EMPTY, Bounds::union)
    }
}

impl Scene {
    /// Adds the points of `patch` to `id`, as one undo step. It is brief, and reads nothing.
    pub(crate) fn add_patch(&mut self, id: CloudId, patch: &Patch) -> Result<()> {
        if patch.0.is_empty() {
            return Ok(());
        }
        self.in_one_step(id, |scene| {
            for made in &patch.0 {
                let snapshot = scene.present_cloud(id)?.snapshot();
                // Another thread may have mended the same place meanwhile.
                if snapshot.log.grafts().contains(&made.node) {
                    continue;
                }
                let count =
                    snapshot.known_point_count().map(|n| n + u64::from(made.packed.count()));
                let form = Form::Made(made.clone());
                let region =
                    Region::from_form(form, DAffine3::IDENTITY, ClassSet::ALL, Bounds::EMPTY)?;
                scene.commit(id, Operation::Make, region, count);
            }
            Ok(())
        })
    }

    /// Runs `work`, whose edits to `id` and its pieces are one undo step, or part of an open stroke.
    pub(crate) fn in_one_step<T>(
        &mut self,
        id: CloudId,
        work: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        if self.families[self.cloud(id)?.family].history.stroke.is_some() {
            return work(self);
        }
        self.begin_stroke(id)?;
        let outcome = work(self);
        self.end_stroke(id)?;
        outcome
    }
}
