//! Clouds whose objects are out of the host's world for now.

use crate::Result;
use mote_scene::{ClassSet, Cloud, CloudId, Scene};

/// Has a cloud neither drawn nor found, until it is next given an appearance. Its bodies stay.
pub fn withdraw(scene: &mut Scene, id: CloudId) -> Result<()> {
    let cloud = scene.cloud(id)?;
    if is_withdrawn(cloud) {
        return Ok(());
    }
    let mut look = cloud.appearance().clone();
    look.visible = false;
    look.classes = ClassSet::NONE;
    scene.set_appearance(id, look)
}

pub(super) fn is_withdrawn(cloud: &Cloud) -> bool {
    !cloud.appearance().visible && cloud.appearance().classes == ClassSet::NONE
}
