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

/// How far above the surface a body is put, in metres.
const CLEARANCE: f32 = 0.002;
/// A shorter ray, in metres, can miss a small triangle. Moves add up until they are this long.
const SHORTEST_RAY: f32 = 0.01;

struct Watched {
    /// The corners of its hull and their mean, in its own space.
    corners: Vec<Vector3>,
    middle: Vector3,
    /// The hull's width. Physics may push a body that far in one step, to get it out of a surface.
    width: f32,
    /// Where that was when it was last followed, and the body's speed.
    last: Option<(Vector3, f32)>,
}

thread_local!(static WATCHED: RefCell<HashMap<InstanceId, Watched>> = RefCell::default());

/// Starts to watch a body by the middle of one of its hulls, or with none stops.
pub fn watch(body: &Gd<RigidBody3D>, hull: Option<&Gd<CollisionShape3D>>) {
    let watched = hull.and_then(Watched::of);
    WATCHED.with_borrow_mut(|all| match watched {
        Some(watched) => _ = all.insert(body.instance_id(), watched),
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
    fn of(hull: &Gd<CollisionShape3D>) -> Option<Self> {
        let points = hull.get_shape()?.try_cast::<ConvexPolygonShape3D>().ok()?.get_points();
        let place = hull.get_transform();
        let corners: Vec<Vector3> = points.as_slice().iter().map(|&point| place * point).collect();
        let middle = corners.iter().sum::<Vector3>() / corners.len() as f32;
        let radius = corners.iter().map(|corner| corner.distance_to(middle)).reduce(f32::max)?;
        Some(Self { corners, middle, width: 2.0 * radius, last: None })
    }

    fn follow(&mut self, mut body: Gd<RigidBody3D>, seconds: f32) -> Option<()> {
        (body.is_inside_tree() && !body.is_sleeping() && !body.is_freeze_enabled()).then_some(())?;
        let (place, velocity) = (math::global_transform(&body), body.get_linear_velocity());
        let now = place * self.middle;
        let (before, speed_before) = *self.last.get_or_insert((now, velocity.length()));
        (before.distance_to(now) >= SHORTEST_RAY).then_some(())?;
        self.last = Some((now, velocity.length()));
        // A body that has gone further was placed there by the game.
        let explained = (speed_before + velocity.length()) * seconds + self.width;
        (before.distance_to(now) <= explained).then_some(())?;

        // A plate at rest sinks in a little, so its middle may have been inside already.
        let from = before + Vector3::UP * SHORTEST_RAY;
        let mut ray = PhysicsRayQueryParameters3D::create(from, now)?;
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
        let surface = hit.get("position")?.try_to::<Vector3>().ok()?;
        let depths = self.corners.iter().map(|&corner| normal.dot(surface - place * corner));
        let lift = normal * (depths.fold(0.0, f32::max) + CLEARANCE);
        body.set_global_position(place.origin + lift);
        body.set_linear_velocity(velocity - normal * velocity.dot(normal).min(0.0));
        self.last = Some((now + lift, velocity.length()));
        Some(())
    }
}
