//! Makes pieces: by cutting, copying, pasting, or from another file.

use crate::edit::history::Change;
use crate::edit::{Mask, Operation, Region};
use crate::placement::check_transform;
use crate::snapshot::{DEEPEST_PIECE, Subset};
use crate::{Access, ClassSet, Cloud, CloudId, CloudReader, CloudSnapshot, Scene, Shape};
use glam::DAffine3;
use mote_formats::{Error, Result};
use mote_store::{Bounds, NodeSource};
use std::path::PathBuf;
use std::sync::Arc;

/// Whether captured points leave their cloud.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum CaptureMode {
    /// They move to the piece.
    Cut,
    /// They are in both.
    Copy,
}

/// The visible points in `region`, and the bounds of all its points, erased ones too.
fn survey(reader: &mut CloudReader, region: &Region) -> Result<(u64, Bounds)> {
    let (mut visible, mut extent) = (0, Bounds::EMPTY);
    let snapshot = reader.snapshot.clone();
    snapshot.walk(|node, bounds| {
        if !region.bounds.intersects(&bounds) {
            return Ok(false);
        }
        if region.covers_all(&node.info.bounds)
            && let Some((points, state)) = snapshot.uniform_subtree(node)
        {
            visible += points * u64::from(state.is_visible());
            extent = extent.union(if state.is_cut_out() { Bounds::EMPTY } else { bounds });
            return Ok(false);
        }
        reader.with_node(node, Access::Full, |resident| {
            let (block, mask) = (&resident.loaded.block, &resident.loaded.mask);
            block.bvh().near_box(&region.bounds, |index| {
                let (position, state) = (block.position(index), Mask::state(mask, index));
                if !state.is_cut_out() && region.covers(position, block.class(index), state) {
                    visible += u64::from(state.is_visible());
                    extent = extent.union(Bounds::of([position]));
                }
            });
        })?;
        Ok(true)
    })?;
    Ok((visible, extent))
}

impl Scene {
    /// Makes a piece of the points of `id` that `shape` and `classes` cover, in place, with their
    /// paint. Returns `None`, and changes nothing, if none is visible. This may read the disk.
    pub fn capture(
        &mut self,
        id: CloudId,
        shape: &Shape,
        classes: ClassSet,
        mode: CaptureMode,
    ) -> Result<Option<CloudId>> {
        let mut region = self.region(id, shape, classes)?;
        let cloud = self.cloud_mut(id)?;
        let before = cloud.snapshot().clone();
        if before.depth() >= DEEPEST_PIECE {
            let cause = format!("this piece has been cut from pieces {DEEPEST_PIECE} times over");
            return Err(Error::invalid(
                cause,
                "Bake it into a file of its own, and load that as a piece",
            ));
        }
        before.spacing()?;
        let surveyed = survey(&mut cloud.reader, &region);
        self.evict(u64::MAX);
        let (visible, bounds) = surveyed?;
        if visible == 0 {
            return Ok(None);
        }
        region.bounds = bounds;

        let log = before.log.then(Operation::Keep, region.clone()).counted(Some(visible));
        let subset = Some(Subset::new(before.subset.clone(), log.clone()));
        let snapshot = CloudSnapshot { subset, log, bounds, ..before.clone() };
        let cloud = &self.clouds[id];
        let transform = *cloud.scan_to_world()
            * self.axes.scan_to_local(cloud.info(), bounds.center()).inverse();
        let piece = self.add_piece(id, snapshot, cloud.path.clone(), transform);
        self.warm_from_parent(piece, id);

        let mut changes = vec![Change::Made(piece)];
        if mode == CaptureMode::Cut {
            let left = before.known_point_count().map(|count| count.saturating_sub(visible));
            let after = before.log.then(Operation::CutOut, region).counted(left);
            self.clouds[id].reader.snapshot.log = after.clone();
            changes.push(Change::Edited { cloud: id, before: before.log, after });
        }
        self.record(id, changes);
        Ok(Some(piece))
    }

    /// Makes another piece with the points and edits of `id`, placed by `transform`. The two share
    /// their points, in memory and on the GPU, and are edited apart from now on.
    pub fn paste(&mut self, id: CloudId, transform: DAffine3) -> Result<CloudId> {
        check_transform(&transform)?;
        let original = self.present_cloud(id)?;
        let parent = original.parent.unwrap_or(id);
        let appearance = original.appearance.clone();
        let piece =
            self.add_piece(parent, original.snapshot().clone(), original.path.clone(), transform);
        self.clouds[piece].set_appearance(appearance);
        self.warm_from_parent(piece, id);
        self.record(id, vec![Change::Made(piece)]);
        Ok(piece)
    }

    /// Adds the cloud in `source` as a piece of `parent`, placed by `transform`.
    #[doc(hidden)]
    pub fn attach(
        &mut self,
        parent: CloudId,
        source: Arc<dyn NodeSource>,
        path: Option<PathBuf>,
        transform: DAffine3,
    ) -> Result<CloudId> {
        check_transform(&transform)?;
        self.present_cloud(parent)?;
        let piece = self.add_piece(parent, self.open_octree(source), path, transform);
        self.record(parent, vec![Change::Made(piece)]);
        Ok(piece)
    }

    pub(crate) fn add_piece(
        &mut self,
        parent: CloudId,
        snapshot: CloudSnapshot,
        path: Option<PathBuf>,
        transform: DAffine3,
    ) -> CloudId {
        let family = self.clouds[parent].family;
        let mut piece = Cloud::new(snapshot, path, family, self.axes);
        piece.parent = Some(parent);
        piece.set_appearance(self.clouds[parent].appearance.clone());
        piece.place(transform);
        let id = self.clouds.insert(piece);
        self.families[family].members.push(id);
        self.relink(id);
        id
    }

    /// Loads the nodes of a new piece that `parent` has in memory, so that no frame shows a hole.
    fn warm_from_parent(&mut self, piece: CloudId, parent: CloudId) {
        let Some([piece, parent]) = self.clouds.get_disjoint_mut([piece, parent]) else { return };
        let octree = piece.snapshot().octree.clone();
        let mut stack = vec![&octree.root];
        while let Some(node) = stack.pop() {
            if parent.reader.residents.contains_key(&node.info.id)
                && !piece.snapshot().bounds_in(node).is_empty()
            {
                // Nothing is read, since the parent holds the block.
                let _ = piece.reader.with_node(node, Access::Full, |_| ());
                stack.extend(node.loaded_children().unwrap_or_default());
            }
        }
    }
}
