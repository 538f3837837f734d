//! Names a piece in saved edits and among peers.

use crate::{CloudId, Scene};
use mote_formats::Result;
use serde::{Deserialize, Serialize};
use std::hash::{BuildHasher, RandomState};

/// Tells the members of a family apart, on every machine and from one run to the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct Identity(pub u64);

impl Identity {
    /// That of a family's first cloud.
    pub const FIRST: Self = Self(0);

    /// A random one, so that peers need not agree on it before they cut.
    pub fn new() -> Self {
        Self(RandomState::new().hash_one(std::time::SystemTime::now()).max(1))
    }
}

impl Scene {
    /// A number that names the piece among those of its cloud. It is the same on every peer and in
    /// every saved game, and is zero for a cloud that was opened.
    pub fn piece_id(&self, id: CloudId) -> Result<u64> {
        Ok(self.cloud(id)?.identity.0)
    }

    /// The member of the family of `id` that has this [`piece_id`](Self::piece_id), unless it is
    /// undone or freed.
    pub fn find_piece(&self, id: CloudId, piece_id: u64) -> Result<Option<CloudId>> {
        let members = &self.families[self.cloud(id)?.family].members;
        let is_named = |&member: &CloudId| {
            self.clouds.get(member).is_some_and(|it| it.present && it.identity.0 == piece_id)
        };
        Ok(members.iter().copied().find(is_named))
    }
}
