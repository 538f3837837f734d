//! Which body goes with which cloud.

use super::node::MoteCloud3D;
use crate::physics::rigid_body;
use crate::physics::static_body::MoteStaticBody3D;
use godot::classes::RigidBody3D;
use godot::prelude::*;

/// The cloud that a static or rigid body stands for.
pub fn of_body(body: &Gd<Node>) -> Option<Gd<MoteCloud3D>> {
    if body.clone().try_cast::<MoteStaticBody3D>().is_ok() {
        return body.get_parent()?.try_cast().ok();
    }
    rigid_body::is_carrier(body).then(|| child_of(body)).flatten()
}

pub fn child_of<T: Inherits<Node>>(node: &Node) -> Option<Gd<T>> {
    node.get_children().iter_shared().find_map(|child| child.try_cast().ok())
}

/// The node to move, hide or free for a cloud: its rigid body, if it has one.
pub fn holder_of(cloud: &Gd<MoteCloud3D>) -> Gd<Node3D> {
    rigid_body::carrier_of(cloud.upcast_ref()).map_or(cloud.clone().upcast(), Gd::upcast)
}

/// The cloud's rigid body, made if it has none. Its shapes come as events.
pub fn make_rigid(cloud: &mut Gd<MoteCloud3D>, max_parts: u32) -> Gd<RigidBody3D> {
    if let Some(mut still) = child_of::<MoteStaticBody3D>(cloud.upcast_ref()) {
        cloud.remove_child(&still);
        still.queue_free();
    }
    let mut body = rigid_body::carrier_of(cloud.upcast_ref())
        .unwrap_or_else(|| rigid_body::put_in_body(cloud.clone().upcast(), max_parts));
    rigid_body::set_max_parts(&mut body, max_parts);
    cloud.bind_mut().follow_carrier();
    body
}
