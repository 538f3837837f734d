//! The nodes of one class that are in the tree.

use godot::classes::Engine;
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

    /// Removes and returns the nodes.
    pub fn take(&self) -> impl Iterator<Item = Gd<T>> + use<T> {
        let ids = std::mem::take(&mut *self.0.lock());
        ids.into_iter().filter_map(|id| Gd::try_from_instance_id(id).ok())
    }

    pub fn count(&self) -> usize {
        self.0.lock().len()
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

impl<T: Inherits<Node>> Roster<T> {
    /// For a class of Godot's own: adds the nodes in `tree`, and returns what to connect to its `node_added`.
    pub fn watch(&'static self, tree: &Gd<SceneTree>) -> Callable {
        if let Some(root) = tree.get_root() {
            let class = T::class_id().to_gstring();
            let found = root.find_children_ex("*").type_(&class).owned(false).done();
            found.iter_shared().for_each(|node| self.add(node.instance_id()));
        }
        Callable::from_sync_fn("node_added", |arguments| {
            let node = arguments.first().and_then(|node| node.try_to::<Gd<Node>>().ok());
            if let Some(node) = node.and_then(|node| node.try_cast::<T>().ok()) {
                // Nobody may be reading the roster, and then nothing else would forget freed nodes.
                if self.count().is_power_of_two() {
                    self.retain(|_| true);
                }
                self.add(node.instance_id());
            }
        })
    }
}

pub fn tree() -> Option<Gd<SceneTree>> {
    Engine::singleton().get_main_loop()?.try_cast().ok()
}
