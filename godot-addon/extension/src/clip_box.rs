//! Boxes that clip their cloud, or mark where to cut it.

use crate::math;
use crate::region::MoteRegion;
use crate::roster::Roster;
use glam::{DAffine3, DVec3};
use godot::classes::notify::Node3DNotification;
use godot::prelude::*;
use mote_runtime::scene::Clip;
use std::collections::HashMap;

static IN_TREE: Roster<MoteBox3D> = Roster::new();

/// A box that hides part of its parent [MoteCloud3D] without editing it, or marks where to cut.
///
/// It acts while it is visible. Rays and bodies pass through what it hides, and a piece gets a copy of it. A cloud takes up to eight.
#[derive(GodotClass)]
#[class(tool, init, base = Node3D)]
pub struct MoteBox3D {
    base: Base<Node3D>,
    /// The length of each side.
    #[export]
    #[var(set = set_size)]
    #[init(val = Vector3::ONE)]
    size: Vector3,
    /// What is left to see of the cloud: one of the [code]CLIP_[/code] constants.
    #[export(enum = (None = 0, KeepInside = 1, KeepOutside = 2, KeepBelow = 3))]
    clip: i32,
}

#[godot_api]
impl MoteBox3D {
    /// Hides nothing.
    #[constant]
    const CLIP_NONE: i32 = 0;
    /// Shows only what is inside the box.
    #[constant]
    const CLIP_KEEP_INSIDE: i32 = 1;
    /// Shows only what is outside the box.
    #[constant]
    const CLIP_KEEP_OUTSIDE: i32 = 2;
    /// Shows only what is below the endless plane through the node's origin, along its own y axis.
    #[constant]
    const CLIP_KEEP_BELOW: i32 = 3;

    #[func]
    fn set_size(&mut self, size: Vector3) {
        self.size = size.abs().coord_max(Vector3::splat(1e-4));
        self.base_mut().update_gizmos();
    }

    /// The box where it is now, for [method MoteCloud3D.cut] and the other edits.
    #[func]
    fn get_region(&self) -> Gd<MoteRegion> {
        MoteRegion::oriented_box(math::global_transform(&self.base()), self.size)
    }
}

#[godot_api]
impl INode3D for MoteBox3D {
    fn on_notification(&mut self, what: Node3DNotification) {
        match what {
            Node3DNotification::ENTER_TREE => IN_TREE.add(self.base().instance_id()),
            Node3DNotification::EXIT_TREE => IN_TREE.remove(self.base().instance_id()),
            _ => {}
        }
    }

    fn get_configuration_warnings(&self) -> PackedStringArray {
        let has_cloud =
            self.base().get_parent().is_some_and(|parent| parent.is_class("MoteCloud3D"));
        let warning = "A MoteBox3D acts on its parent, which must be a MoteCloud3D.";
        (!has_cloud).then(|| GString::from(warning)).into_iter().collect()
    }
}

/// The clips in force, by the cloud that they act on.
pub type Clips = HashMap<InstanceId, Vec<Clip>>;

pub fn clips() -> Clips {
    clips_among(IN_TREE.nodes())
}

/// Those of one cloud.
pub fn clips_of(cloud: InstanceId) -> Clips {
    let is_child = |node: &Gd<MoteBox3D>| {
        node.get_parent().is_some_and(|parent| parent.instance_id() == cloud)
    };
    clips_among(IN_TREE.nodes().filter(is_child))
}

fn clips_among(boxes: impl Iterator<Item = Gd<MoteBox3D>>) -> Clips {
    let mut clips = Clips::new();
    for node in boxes.filter(|node| node.is_visible()) {
        let place = math::affine(node.get_global_transform());
        let cube = place * DAffine3::from_scale(math::point(node.bind().size) / 2.0);
        let normal = place.matrix3.inverse().transpose() * DVec3::NEG_Y;
        let clip = match node.bind().clip {
            MoteBox3D::CLIP_KEEP_INSIDE => Clip::KeepInside(cube),
            MoteBox3D::CLIP_KEEP_OUTSIDE => Clip::KeepOutside(cube),
            MoteBox3D::CLIP_KEEP_BELOW => {
                Clip::Plane { normal, distance: normal.dot(place.translation) }
            }
            _ => continue,
        };
        if let Some(parent) = node.get_parent() {
            clips.entry(parent.instance_id()).or_default().push(clip);
        }
    }
    clips
}

/// A box that does what `clip` does, for a cloud that is at `place` in the world.
pub fn of_clip(clip: Clip, place: DAffine3) -> Gd<MoteBox3D> {
    let kind = match clip {
        Clip::KeepInside(_) => MoteBox3D::CLIP_KEEP_INSIDE,
        Clip::KeepOutside(_) => MoteBox3D::CLIP_KEEP_OUTSIDE,
        _ => MoteBox3D::CLIP_KEEP_BELOW,
    };
    let mut node = MoteBox3D::new_alloc();
    node.set_name("Clip");
    node.set_transform(math::transform(&(place.inverse() * clip.frame(place.translation))));
    node.bind_mut().size = Vector3::splat(2.0);
    node.bind_mut().clip = kind;
    node
}
