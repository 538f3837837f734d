//! The game's own bodies, which must not fall through a scan.

use crate::roster::Roster;
use crate::{math, world};
use glam::DVec3;
use godot::classes::physics_server_3d::BodyState;
use godot::classes::{CharacterBody3D, PhysicsBody3D, PhysicsServer3D, RigidBody3D};
use godot::prelude::*;
use mote_runtime::lifecycle::{Key, Mover};

/// Every body in the tree, and some that have left it.
pub static BODIES: Roster<PhysicsBody3D> = Roster::new();

/// Names the physics world that a body is in. It is 0 for one that is disabled.
pub fn space_of(body: &PhysicsBody3D) -> u64 {
    PhysicsServer3D::singleton().body_get_space(body.get_rid()).to_u64()
}

pub fn gather() -> Vec<Mover> {
    let can_move = |body: &Gd<PhysicsBody3D>| {
        body.is_inside_tree() && (body.is_class("RigidBody3D") || body.is_class("CharacterBody3D"))
    };
    BODIES.retain(can_move);
    BODIES.nodes().filter_map(describe).collect()
}

fn describe(body: Gd<PhysicsBody3D>) -> Option<Mover> {
    let velocity = match body.clone().try_cast::<RigidBody3D>() {
        Ok(rigid) if rigid.is_freeze_enabled() => return None,
        Ok(rigid) => velocity_of(&rigid),
        Err(other) => other.try_cast::<CharacterBody3D>().ok()?.get_velocity(),
    };
    let position = math::point(body.get_global_position());
    let mut mover = Mover::new(world::key(&body), position, math::point(velocity));
    mover.space = space_of(&body);
    (mover.space != 0).then_some(mover)
}

/// From the server, since the node does not know of an impulse until after the next step.
pub fn velocity_of(body: &RigidBody3D) -> Vector3 {
    let server = PhysicsServer3D::singleton();
    server.body_get_state(body.get_rid(), BodyState::LINEAR_VELOCITY).try_to().unwrap_or_default()
}

pub fn put_back(key: Key, position: DVec3, velocity: DVec3) -> Option<()> {
    let mut body = world::node::<PhysicsBody3D>(key)?;
    body.set_global_position(math::vector3(position));
    match body.try_cast::<RigidBody3D>() {
        Ok(mut rigid) => rigid.set_linear_velocity(math::vector3(velocity)),
        Err(other) => {
            other.try_cast::<CharacterBody3D>().ok()?.set_velocity(math::vector3(velocity))
        }
    }
    Some(())
}

pub fn let_pass(key: Key, through: Key, passes: bool) -> Option<()> {
    let mut body = world::node::<PhysicsBody3D>(key)?;
    let other = world::node::<PhysicsBody3D>(through)?;
    match passes {
        true => body.add_collision_exception_with(&other),
        false => body.remove_collision_exception_with(&other),
    }
    Some(())
}
