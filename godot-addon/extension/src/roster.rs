//! The nodes of one class that are in the tree.

use godot::prelude::*;
use parking_lot::Mutex;
use std::collections::BTreeSet;
use std::marker::PhantomData;

/// Work on nodes is driven from a roster and not from their own callbacks, which a user's script
/// would replace, and during which the node is borrowed.
pub struct Roster<T>(Mutex<BTreeSet<InstanceId>>, PhantomData<fn() -> T>);

impl<T: GodotClass> Roster<T> {
    pub const fn new() -> Self {
        Self(Mutex::new(BTreeSet::new()), PhantomData)
    }

    pub fn add(&self, node: InstanceId) {
        self.0.lock().insert(node);
    }

    pub fn remove(&self, node: InstanceId) {
        self.0.lock().remove(&node);
    }

    /// Forgets the nodes that have been freed, and those that `keep` refuses.
    pub fn retain(&self, keep: impl Fn(&Gd<T>) -> bool) {
        self.0.lock().retain(|&id| Gd::try_from_instance_id(id).is_ok_and(|node| keep(&node)));
    }

    /// The nodes. One that is freed while the caller works through them is left out.
    pub fn nodes(&self) -> impl Iterator<Item = Gd<T>> + use<T> {
        let ids: Vec<_> = self.0.lock().iter().copied().collect();
        ids.into_iter().filter_map(|id| Gd::try_from_instance_id(id).ok())
    }
}
