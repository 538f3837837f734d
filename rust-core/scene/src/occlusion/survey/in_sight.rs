//! Remembers what was in sight. Failed tests cost the most, and to skip one can only draw too much.

use crate::CloudId;
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::hash::BuildHasher;

/// What is in sight is tested again once in this many frames.
const FRAMES_A_TURN: u64 = 8;

/// The nodes that recent frames found in sight, each with the octants of it that were.
#[derive(Default)]
pub(crate) struct InSight {
    earlier: FxHashMap<(CloudId, u64), u8>,
    present: FxHashMap<(CloudId, u64), u8>,
    frame: u64,
}

impl InSight {
    /// Starts a frame in which nothing is taken on trust.
    pub fn forget(&mut self) {
        self.earlier.clear();
        self.present.clear();
    }

    /// Starts a frame that trusts the one before.
    pub fn carry_over(&mut self) {
        std::mem::swap(&mut self.earlier, &mut self.present);
        self.present.clear();
        self.frame += 1;
    }

    /// The octants of a node that were in sight, if it was, and it is not its turn to be tested.
    pub(super) fn trusted(&self, cloud: CloudId, node: u64) -> Option<u8> {
        let turn = FxBuildHasher.hash_one(node).wrapping_add(self.frame) % FRAMES_A_TURN;
        self.earlier.get(&(cloud, node)).copied().filter(|_| turn != 0)
    }

    pub(super) fn note(&mut self, cloud: CloudId, node: u64, octants: u8) {
        self.present.insert((cloud, node), octants);
    }
}
