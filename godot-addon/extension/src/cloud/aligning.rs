//! Places the tiles of a survey beside one another.

use super::node::MoteCloud3D;
use crate::{math, report, world};
use godot::global::Error as Code;
use godot::prelude::*;
use mote_runtime::Error;

#[godot_api(secondary)]
impl MoteCloud3D {
    /// Places this cloud where its scan's coordinates put it beside [param other], as neighbouring tiles of a survey lie. It takes on the size and the turn of [param other]. Both must be open.
    #[func(gd_self)]
    fn align_to(this: Gd<Self>, other: Gd<Self>) -> Code {
        report::status(|| {
            let id = Self::required(&this)?;
            let other_id = Self::required(&other)?;
            let mut node = this.upcast::<Node3D>();
            if node.is_ancestor_of(&other) {
                let cause = "a cloud cannot be aligned to one that moves with it";
                return Err(Error::invalid(cause, "Align the child to its parent"));
            }
            let aligned = world::with_scene(|scene| scene.aligned_transform(id, other_id))?;
            let parent = node.get_parent().and_then(|parent| parent.try_cast::<Node3D>().ok());
            let parent = parent.filter(|_| !node.is_set_as_top_level());
            let around = parent.map_or(Transform3D::IDENTITY, |it| math::global_transform(&it));
            node.set_transform(math::transform(&(math::affine(around).inverse() * aligned)));
            Ok(())
        })
    }
}
