//! Notes which clouds have changed, so that a host need not poll them all.

use crate::{CloudId, Scene};
use rustc_hash::FxHashSet;

#[derive(Default)]
pub(crate) struct Journal {
    in_order: Vec<CloudId>,
    noted: FxHashSet<CloudId>,
}

impl Scene {
    /// From now on, notes the clouds that change, for [`take_touched`](Self::take_touched).
    #[doc(hidden)]
    pub fn keep_journal(&mut self) {
        self.journal.get_or_insert_default();
    }

    /// The clouds that were added, removed, made present or absent, edited, or given another
    /// appearance or label since the last call: each once, in the order of its first change.
    /// Moves are not noted.
    #[doc(hidden)]
    pub fn take_touched(&mut self) -> Vec<CloudId> {
        self.journal.as_mut().map(std::mem::take).unwrap_or_default().in_order
    }

    pub(crate) fn note_in_journal(&mut self, id: CloudId) {
        if let Some(journal) = &mut self.journal
            && journal.noted.insert(id)
        {
            journal.in_order.push(id);
        }
    }
}
