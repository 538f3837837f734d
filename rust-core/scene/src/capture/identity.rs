//! Names a piece in saved edits and among peers.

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
