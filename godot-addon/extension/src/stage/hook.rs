//! A compositor of Mote's own, which stands in for the user's at the rendering server.
//!
//! It runs Mote's effects and then the user's. No resource is touched, so nothing reaches a saved scene.

use godot::classes::RenderingServer;
use godot::prelude::*;

pub struct Hook {
    compositor: Rid,
    effects: Vec<Rid>,
}

impl Default for Hook {
    fn default() -> Self {
        Self { compositor: RenderingServer::singleton().compositor_create(), effects: Vec::new() }
    }
}

impl Hook {
    /// The compositor, with `ours` and then the effects of `theirs`.
    pub fn with(&mut self, ours: &[Rid], theirs: Option<&Gd<Resource>>) -> Rid {
        let mut effects = ours.to_vec();
        if let Some(theirs) = theirs {
            // Untyped, since the inspector leaves empty slots in this array.
            let slots = theirs.get("compositor_effects");
            let count = slots.call("size", &[]).to::<i64>();
            let slots = (0..count).map(|index| slots.call("get", &[index.to_variant()]));
            effects.extend(
                slots
                    .filter_map(|slot| slot.try_to::<Gd<Resource>>().ok())
                    .map(|effect| effect.get_rid()),
            );
        }
        if effects != self.effects {
            let listed = effects.iter().copied().collect();
            RenderingServer::singleton()
                .compositor_set_compositor_effects(self.compositor, &listed);
            self.effects = effects;
        }
        self.compositor
    }
}

impl Drop for Hook {
    fn drop(&mut self) {
        RenderingServer::singleton().free_rid(self.compositor);
    }
}

/// What the server should have when Mote lets go.
pub fn rid_of(theirs: Option<Gd<Resource>>) -> Rid {
    theirs.map_or(Rid::Invalid, |theirs| theirs.get_rid())
}

/// The compositor of a camera or a WorldEnvironment. By name, since the bindings leave the class out.
pub fn compositor_of(node: &Node) -> Option<Gd<Resource>> {
    node.get("compositor").try_to().ok()
}
