//! Brings back a thin piece that has slipped through a scan.
//!
//! The continuous collision detection of Godot Physics ignores spin. So a plate that topples passes
//! the thin shell of a floor within one step, and the floor's underside then pushes it on.

use crate::math;
use godot::classes::{
    CollisionShape3D, ConvexPolygonShape3D, PhysicsRayQueryParameters3D, RigidBody3D,
};
use godot::prelude::*;
use std::cell::RefCell;
use std::collections::HashMap;

/// How far above the surface a body's middle is put, in metres.
const CLEARANCE: f32 = 0.002;
/// A body that goes this many metres further than its speed explains was placed there.
const LONGEST_SLIP: f32 = 0.05;

struct Watched {
    /// A place within its hull, in its own space.
    middle: Vector3,
    /// Where that was at the last step, and the body's speed.
    last: Option<(Vector3, f32)>,
}

thread_local!(static WATCHED: RefCell<HashMap<InstanceId, Watched>> = RefCell::default());

/// Starts to watch a body by the middle of one of its hulls, or with none stops.
pub fn watch(body: &Gd<RigidBody3D>, hull: Option<&Gd<CollisionShape3D>>) {
    let middle_of = |hull: &Gd<CollisionShape3D>| {
        let points = hull.get_shape()?.try_cast::<ConvexPolygonShape3D>().ok()?.get_points();
        let sum = points.as_slice().iter().fold(Vector3::ZERO, |sum, &point| sum + point);
        Some(hull.get_transform() * (sum / points.len().max(1) as f32))
    };
    let middle = hull.and_then(middle_of);
    WATCHED.with_borrow_mut(|all| match middle {
        Some(middle) => _ = all.insert(body.instance_id(), Watched { middle, last: None }),
        None => _ = all.remove(&body.instance_id()),
    });
}

/// Takes back each crossing of the last physics step, which took `seconds`.
pub fn bring_back_all(seconds: f32) {
    // Taken out, since moving a body may run a script.
    let mut all = WATCHED.take();
    all.retain(|&id, watched| {
        let body = Gd::<RigidBody3D>::try_from_instance_id(id);
        body.map(|body| watched.follow(body, seconds)).is_ok()
    });
    WATCHED.with_borrow_mut(|newer| *newer = all.into_iter().chain(newer.drain()).collect());
}

impl Watched {
    fn follow(&mut self, mut body: Gd<RigidBody3D>, seconds: f32) -> Option<()> {
        let last = self.last.take();
        (body.is_inside_tree() && !body.is_sleeping() && !body.is_freeze_enabled()).then_some(())?;
        let (place, velocity) = (math::global_transform(&body), body.get_linear_velocity());
        let now = place * self.middle;
        self.last = Some((now, velocity.length()));
        let (before, speed_before) = last?;
        let explained = (speed_before + velocity.length()) * seconds + LONGEST_SLIP;
        (before != now && before.distance_to(now) <= explained).then_some(())?;

        let mut ray = PhysicsRayQueryParameters3D::create(before, now)?;
        ray.set_collision_mask(body.get_collision_mask());
        ray.set_hit_back_faces(false);
        ray.set_exclude(&array![body.get_rid()]);
        let hit = body.get_world_3d()?.get_direct_space_state()?.intersect_ray(&ray);
        let ground = hit.get("collider")?.try_to::<Gd<Node>>().ok()?;
        let passed = body.get_collision_exceptions();
        let may_pass =
            passed.iter_shared().any(|other| other.instance_id() == ground.instance_id());
        (ground.is_class("MoteStaticBody3D") && !may_pass).then_some(())?;

        let normal = hit.get("normal")?.try_to::<Vector3>().ok()?;
        let above = hit.get("position")?.try_to::<Vector3>().ok()? + normal * CLEARANCE;
        body.set_global_position(place.origin + above - now);
        body.set_linear_velocity(velocity - normal * velocity.dot(normal).min(0.0));
        self.last = Some((above, velocity.length()));
        Some(())
    }
}
