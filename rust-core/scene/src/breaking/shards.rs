//! Puts shards in a scene. Their cloud's log gets one entry, however many they are.

use crate::capture::{Identity, Subset};
use crate::edit::form::{Form, Shard};
use crate::edit::history::Change;
use crate::edit::peers::Message;
use crate::edit::{Operation, Region};
use crate::{ClassSet, CloudId, CloudReader, CloudSnapshot, Scene};
use glam::DAffine3;
use mote_store::Bounds;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// One cell of a fracture, and the piece that it becomes.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct PlacedShard {
    pub identity: Identity,
    pub shard: Arc<Shard>,
    /// The lowest and highest corners of its points, in the scan's coordinates.
    pub corners: [[f64; 3]; 2],
}

/// How a region breaks.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Fracture {
    /// The scan's place that is the origin of the shards' sites.
    pub origin: [f64; 3],
    pub shards: Vec<PlacedShard>,
}

impl PlacedShard {
    pub fn bounds(&self) -> Bounds {
        Bounds { min: self.corners[0].into(), max: self.corners[1].into() }
    }
}

impl Fracture {
    /// Holds every shard's points.
    pub fn bounds(&self) -> Bounds {
        self.shards.iter().map(PlacedShard::bounds).fold(Bounds::EMPTY, Bounds::union)
    }

    /// Widens the shards for points that may have appeared in `bounds`, such as a crater's.
    pub fn make_room_for(&mut self, bounds: Bounds) {
        for placed in self.shards.iter_mut().filter(|_| !bounds.is_empty()) {
            let Bounds { min, max } = placed.bounds().union(bounds);
            placed.corners = [min.into(), max.into()];
        }
    }

    /// Whether its numbers make sense for a cloud within `bounds`. A peer may send any.
    pub fn fits(&self, bounds: &Bounds) -> bool {
        let fits = |placed: &PlacedShard| {
            placed.shard.is_valid()
                && placed.corners.iter().all(|&corner| bounds.contains(corner.into()))
                && !placed.bounds().is_empty()
        };
        !self.shards.is_empty()
            && bounds.contains(self.origin.into())
            && self.shards.iter().all(fits)
    }

    /// A reader for each shard of `region` in the cloud `whole`, with no node loaded.
    pub fn readers(&self, whole: &CloudSnapshot, region: &Region) -> Vec<CloudReader> {
        let keep = |wider: &CloudSnapshot, region: Region| {
            let bounds = region.bounds;
            let log = wider.log.then(Operation::Keep, region);
            let subset = Some(Subset::new(wider.subset.clone(), log.clone()));
            CloudSnapshot { subset, log, bounds, ..wider.clone() }
        };
        let broken = keep(whole, Region { bounds: self.bounds(), ..region.clone() });
        let frame = DAffine3::from_translation(-glam::DVec3::from(self.origin));
        let reader = |placed: &PlacedShard| {
            let form = Form::Shard(placed.shard.clone());
            let region = Region { form, frame, classes: ClassSet::ALL, bounds: placed.bounds() };
            CloudReader::unbounded(keep(&broken, region))
        };
        self.shards.iter().map(reader).collect()
    }
}

impl Scene {
    /// Cuts `region` out of `id`, and makes a piece of each of `readers`, as one undo step.
    /// `visible` is the number of points that leave, if it is known.
    pub(crate) fn take_shards(
        &mut self,
        id: CloudId,
        region: &Region,
        fracture: &Fracture,
        readers: Vec<CloudReader>,
        visible: Option<u64>,
    ) -> Vec<CloudId> {
        let cloud = self.clouds[id].identity;
        self.announce(id, || Message::Shatter {
            cloud,
            region: region.into(),
            fracture: fracture.clone(),
        });
        let mut pieces = Vec::new();
        for (placed, reader) in fracture.shards.iter().zip(readers) {
            let piece = self.add_piece_in_place(id, reader.snapshot.clone(), placed.identity);
            self.clouds[piece].reader.residents = reader.residents;
            pieces.push(piece);
        }
        let counts = self.clouds[id].snapshot().known_point_count().zip(visible);
        let left = counts.map(|(all, taken)| all.saturating_sub(taken));
        let region = Region { bounds: fracture.bounds(), ..region.clone() };
        let mut changes: Vec<Change> = pieces.iter().copied().map(Change::Made).collect();
        changes.push(self.append(id, Operation::CutOut, region, left));
        self.record(id, changes);
        pieces
    }
}
