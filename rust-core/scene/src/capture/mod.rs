//! Capture nodes: pieces cut or copied from a cloud, which move on their own.

mod identity;
mod links;
mod piece;
mod subset;
mod survey;

pub(crate) use identity::Identity;
pub(crate) use links::Link;
pub use piece::{CaptureMode, capture};
pub(crate) use piece::{capture_region, capture_regions};
pub(crate) use subset::{DEEPEST_PIECE, Subset};
pub(crate) use survey::Survey;

use crate::edit::history::History;
use crate::{Cloud, CloudId, Scene};
use glam::DAffine3;
use links::Links;
use mote_formats::Result;
use mote_store::Bounds;
use parking_lot::Mutex;
use std::sync::Arc;

slotmap::new_key_type! {
    pub(crate) struct FamilyId;
}

/// A cloud and all its pieces. They share one undo history, so that undoing a cut can never leave
/// a point in two places.
pub(crate) struct Family {
    pub root: CloudId,
    /// The root first, then the pieces, oldest first.
    pub members: Vec<CloudId>,
    /// The root's, kept here since pieces may outlive it.
    pub scan_to_world: DAffine3,
    pub world_to_scan: DAffine3,
    pub fingerprint: u128,
    pub links: Links,
    pub history: History,
    /// Held by the request that is searching and changing it.
    pub turn: Arc<Mutex<()>>,
}

impl Family {
    pub fn new(root: CloudId, cloud: &Cloud) -> Self {
        Self {
            root,
            members: vec![root],
            scan_to_world: *cloud.scan_to_world(),
            world_to_scan: *cloud.world_to_scan(),
            fingerprint: cloud.info().fingerprint,
            links: Links::new(cloud.info().cube),
            history: History::default(),
            turn: Arc::default(),
        }
    }

    /// Visits the root, and the pieces in cells that `accept` lets in. Cells are given in the root's
    /// scan coordinates. The root may have been removed.
    pub fn visit(&self, accept: impl Fn(&Bounds) -> bool, mut visit: impl FnMut(CloudId)) {
        visit(self.root);
        self.links.visit(&accept, &mut visit);
    }
}

impl Scene {
    /// Brings the links up to date after `id` has moved.
    pub(crate) fn relink(&mut self, id: CloudId) {
        self.touch(id);
        let family = &mut self.families[self.clouds[id].family];
        let moved = if id == family.root {
            (family.scan_to_world, family.world_to_scan) =
                (*self.clouds[id].scan_to_world(), *self.clouds[id].world_to_scan());
            &family.members[1..]
        } else {
            std::slice::from_ref(&id)
        };
        for &id in moved {
            let piece = &mut self.clouds[id];
            let bounds =
                piece.reach().transformed(&(family.world_to_scan * *piece.scan_to_world()));
            piece.link = Some(family.links.relink(id, piece.link, &bounds));
        }
    }

    /// The pieces of `id`, and theirs, oldest first. Those that are undone are included.
    pub fn pieces(&self, id: CloudId) -> Result<Vec<CloudId>> {
        let members = self.families[self.cloud(id)?.family].members.iter().copied();
        Ok(members.filter(|&member| member != id && self.descends_from(member, id)).collect())
    }

    /// As [`pieces`](Self::pieces), without those that are undone. Saved edits hold these, in this order.
    pub fn present_pieces(&self, id: CloudId) -> Result<Vec<CloudId>> {
        let mut pieces = self.pieces(id)?;
        pieces.retain(|&piece| self.clouds[piece].present);
        Ok(pieces)
    }

    /// The furthest cloud that `id` descends from and that has not been freed, or else `id`.
    pub fn first_ancestor(&self, id: CloudId) -> CloudId {
        self.lineage(id).last().unwrap_or(id)
    }

    fn lineage(&self, id: CloudId) -> impl Iterator<Item = CloudId> {
        std::iter::successors(Some(id), |&id| self.clouds.get(id)?.parent)
    }

    pub(crate) fn descends_from(&self, id: CloudId, ancestor: CloudId) -> bool {
        self.lineage(id).any(|id| id == ancestor)
    }
}
