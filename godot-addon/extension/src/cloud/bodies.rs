//! Physics bodies for clouds and pieces.

use super::MoteCloud3D;
use crate::static_body::MoteStaticBody3D;
use crate::{math, report, world};
use glam::DAffine3;
use godot::classes::{CollisionShape3D, ConvexPolygonShape3D, RigidBody3D};
use godot::prelude::*;
use mote_runtime::scene::collider::{HullJob, HullQueue, Mesh, Winding, convex_hulls};
use mote_runtime::{Error, Result};
use parking_lot::Mutex;
use std::time::Duration;

/// Marks a rigid body that carries a cloud. Metadata survives saving the scene.
const CARRIES_CLOUD: &str = "_mote_carries_cloud";

static QUEUE: Mutex<Option<HullQueue>> = Mutex::new(None);

/// Shapes that a frozen body is waiting for.
pub struct PendingHulls {
    job: HullJob,
    scan_to_body: DAffine3,
}

/// The cloud that a static or rigid body stands for.
pub fn of_body(body: &Gd<Node>) -> Option<Gd<MoteCloud3D>> {
    if body.clone().try_cast::<MoteStaticBody3D>().is_ok() {
        return body.get_parent()?.try_cast().ok();
    }
    body.has_meta(CARRIES_CLOUD).then(|| child_of(body)).flatten()
}

pub fn rigid_body_of(cloud: &Gd<MoteCloud3D>) -> Option<Gd<RigidBody3D>> {
    cloud.get_parent().filter(|parent| parent.has_meta(CARRIES_CLOUD))?.try_cast().ok()
}

fn child_of<T: Inherits<Node>>(node: &Node) -> Option<Gd<T>> {
    node.get_children().iter_shared().find_map(|child| child.try_cast().ok())
}

pub fn shut_down() {
    drop(QUEUE.lock().take());
}

#[godot_api(secondary)]
impl MoteCloud3D {
    /// Makes the cloud solid, with a [MoteStaticBody3D] as a child, and returns that. It follows erases, cuts and undo by itself. A second call returns the same body.
    ///
    /// Without [param wait], its shapes arrive over the next frames. For a large scan, add a [MoteStaticBody3D] with a [member MoteStaticBody3D.focus_group] instead.
    #[func(gd_self)]
    fn make_static_body(this: Gd<Self>, #[opt(default = true)] wait: bool) -> Gd<MoteStaticBody3D> {
        let mut this = this;
        let body = child_of(this.upcast_ref()).unwrap_or_else(|| {
            let mut body = MoteStaticBody3D::new_alloc();
            body.bind_mut().hold_physics = wait;
            body.set_name("StaticBody");
            this.add_child(&body);
            body
        });
        if wait && !Self::is_in_editor() {
            MoteStaticBody3D::wait_until_settled(body.clone());
        }
        body
    }

    /// Puts a [RigidBody3D] in this node's place in the tree, with this node as its child, and returns it. Nothing moves. Its shape is the convex hull of the points, or with [param max_parts] above 1 a convex decomposition. A second call gives the same body new shapes.
    ///
    /// Without [param wait], the body stays frozen until its shapes are ready.
    #[func(gd_self)]
    fn make_rigid_body(
        this: Gd<Self>,
        #[opt(default = 1)] max_parts: i32,
        #[opt(default = true)] wait: bool,
    ) -> Option<Gd<RigidBody3D>> {
        report::or_empty(|| {
            Self::try_make_rigid_body(this, max_parts.max(0) as u32, wait).map(Some)
        })
    }
}

impl MoteCloud3D {
    fn try_make_rigid_body(mut this: Gd<Self>, parts: u32, wait: bool) -> Result<Gd<RigidBody3D>> {
        let id = Self::required(&this)?;
        let (snapshot, scan_to_world) = world::with_scene(|scene| {
            scene.cloud(id).map(|cloud| (cloud.snapshot().clone(), *cloud.scan_to_world()))
        })?;
        let (mut hulls, mut job) = (Vec::new(), None);
        if wait {
            hulls = convex_hulls(&snapshot, parts)?;
            if hulls.iter().all(Mesh::is_empty) {
                return Err(Error::invalid(
                    "the cloud has no points left to make a body of",
                    "Undo the erasing first",
                ));
            }
        } else {
            job = Some(QUEUE.lock().get_or_insert_default().start(snapshot, parts)?);
        }

        let mut body = rigid_body_of(&this).unwrap_or_else(|| Self::put_in_body(this.clone()));
        let scan_to_body = math::affine(math::global_transform(&body)).inverse() * scan_to_world;
        match job {
            Some(_) => body.set_freeze_enabled(true),
            None => set_hulls(&mut body, &hulls, &scan_to_body),
        }
        this.bind_mut().hulls = job.map(|job| PendingHulls { job, scan_to_body });
        Ok(body)
    }

    /// Physics engines want bodies without scale, so the cloud keeps that.
    fn put_in_body(mut this: Gd<Self>) -> Gd<RigidBody3D> {
        if let Some(mut still) = child_of::<MoteStaticBody3D>(this.upcast_ref()) {
            this.remove_child(&still);
            still.queue_free();
        }
        let place = math::global_transform(this.upcast_ref());
        let turn = place.basis.orthonormalized();
        let upright = Transform3D::new(turn * turn.determinant().signum(), place.origin);
        let to_parent = this.get_transform() * place.affine_inverse();

        let mut body = RigidBody3D::new_alloc();
        body.set_name(&format!("{}Body", this.get_name().to_string().replace('@', "")));
        body.set_meta(CARRIES_CLOUD, &true.to_variant());
        // A scanned floor is a thin shell, which a fast body would pass between two steps.
        body.set_use_continuous_collision_detection(true);
        body.set_as_top_level(this.is_set_as_top_level());
        body.set_transform(to_parent * upright);
        let owner = this.get_owner();
        if let Some(mut parent) = this.get_parent() {
            parent.add_child(&body);
            parent.move_child(&body, this.get_index());
            body.set_owner(owner.as_ref());
            this.reparent_ex(&body).keep_global_transform(false).done();
        } else {
            body.add_child(&this);
        }
        this.set_as_top_level(false);
        this.set_transform(upright.affine_inverse() * place);
        body.reset_physics_interpolation();
        body
    }

    pub(super) fn poll_hulls(this: &Gd<Self>) -> Option<()> {
        let hulls = this.bind().hulls.as_ref()?.job.take(Duration::ZERO)?;
        let pending = this.clone().bind_mut().hulls.take()?;
        let mut body = rigid_body_of(this)?;
        set_hulls(
            &mut body,
            &hulls.inspect_err(|error| _ = report::error(error)).ok()?,
            &pending.scan_to_body,
        );
        body.set_freeze_enabled(false);
        Some(())
    }
}

fn set_hulls(body: &mut Gd<RigidBody3D>, hulls: &[Mesh], scan_to_body: &DAffine3) {
    const IS_HULL: &str = "_mote_hull";
    body.get_children().iter_shared().filter(|child| child.has_meta(IS_HULL)).for_each(Gd::free);
    for hull in hulls {
        // Each about its own middle, from which Godot Physics takes the centre of mass.
        let mesh = hull.for_engine(scan_to_body, Winding::Reversed);
        let mut shape = ConvexPolygonShape3D::new_gd();
        shape.set_points(&mesh.vertices.iter().copied().map(Vector3::from_array).collect());
        let mut node = CollisionShape3D::new_alloc();
        node.set_shape(&shape);
        node.set_position(math::vector3(mesh.origin));
        node.set_meta(IS_HULL, &true.to_variant());
        node.set_name("Hull");
        body.add_child_ex(&node).force_readable_name(true).done();
        node.set_owner(body.get_owner().as_ref());
    }
}
