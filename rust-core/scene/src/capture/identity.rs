//! Names a piece in saved edits and among peers.

use crate::{CloudId, Scene};
use mote_store::Bounds;
use serde::{Deserialize, Serialize};
use siphasher::sip::SipHasher13;
use std::hash::{BuildHasher, RandomState};

/// Tells the members of a family apart, on every machine and from one run to the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct Identity(pub u64);

impl Identity {
    /// That of a family's first cloud.
    pub const FIRST: Self = Self(0);

    /// For a piece that is named before its family is at hand.
    pub fn random() -> Self {
        Self(RandomState::new().hash_one(std::time::SystemTime::now()).max(1))
    }
}

impl Scene {
    /// For a new piece of `id` that lies at `place`. The same calls give the same identities, so
    /// that a replayed game saves the same bytes. Peers that make different pieces at once get
    /// different ones, without having to agree first.
    pub(crate) fn new_identity(&self, id: CloudId, place: Bounds) -> Identity {
        let cloud = &self.clouds[id];
        let hasher =
            SipHasher13::new_with_keys(cloud.identity.0, cloud.snapshot().log.stamp().hash);
        let corners = [place.min.to_array(), place.max.to_array()];
        let bytes: Vec<u8> =
            corners.as_flattened().iter().flat_map(|it| it.to_le_bytes()).collect();
        let members = &self.families[cloud.family].members;
        let mut identity = Identity(hasher.hash(&bytes).wrapping_add(members.len() as u64));
        let is_taken = |identity| members.iter().any(|&id| self.clouds[id].identity == identity);
        while identity == Identity::FIRST || is_taken(identity) {
            identity.0 = identity.0.wrapping_add(1);
        }
        identity
    }
}
