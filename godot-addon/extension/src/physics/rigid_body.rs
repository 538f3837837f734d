//! The `RigidBody3D` that carries a cloud. Its marks are metadata, which survives saving the scene.

use super::{movers, tunnelling};
use crate::math;
use godot::classes::{CollisionShape3D, ConvexPolygonShape3D, RigidBody3D};
use godot::prelude::*;
use mote_runtime::lifecycle::RigidOptions;
use mote_runtime::scene::collider::EngineMesh;

const CARRIES_CLOUD: &str = "_mote_carries_cloud";
const MAX_PARTS: &str = "_mote_max_parts";
const IS_HULL: &str = "_mote_hull";

pub fn is_carrier(node: &Node) -> bool {
    node.has_meta(CARRIES_CLOUD)
}

pub fn carrier_of(cloud: &Node) -> Option<Gd<RigidBody3D>> {
    cloud.get_parent().filter(|parent| is_carrier(parent))?.try_cast().ok()
}

fn hull_nodes(body: &RigidBody3D) -> Vec<Gd<CollisionShape3D>> {
    let children = body.get_children();
    let hulls = children.iter_shared().filter(|child| child.has_meta(IS_HULL));
    hulls.filter_map(|hull| hull.try_cast().ok()).collect()
}

pub fn set_max_parts(body: &mut Gd<RigidBody3D>, max_parts: u32) {
    body.set_meta(MAX_PARTS, &max_parts.to_variant());
}

/// The body as it is, which may come from a saved scene.
pub fn options(body: &RigidBody3D, density: f64) -> RigidOptions {
    let hulls = hull_nodes(body).len() as u32;
    let asked = body.has_meta(MAX_PARTS).then(|| body.get_meta(MAX_PARTS).try_to().ok()).flatten();
    let mut options = RigidOptions::default();
    options.max_parts = asked.unwrap_or(hulls.max(1));
    options.density = density;
    options.has_shapes = hulls > 0;
    options
}

/// Puts a body in the cloud's place, with the cloud as its child. Physics engines want bodies
/// without scale, so the cloud keeps that.
pub fn put_in_body(mut cloud: Gd<Node3D>, max_parts: u32) -> Gd<RigidBody3D> {
    let place = math::global_transform(&cloud);
    let turn = place.basis.orthonormalized();
    let upright = Transform3D::new(turn * turn.determinant().signum(), place.origin);

    let mut body = RigidBody3D::new_alloc();
    body.set_name(&format!("{}Body", cloud.get_name().to_string().replace('@', "")));
    body.set_meta(CARRIES_CLOUD, &true.to_variant());
    set_max_parts(&mut body, max_parts);
    // A scanned floor is a thin shell, which a fast body would pass between two steps.
    body.set_use_continuous_collision_detection(true);

    // A chunk of a flying chunk goes beside that, so that it neither follows it nor dies with it.
    let above = std::iter::successors(cloud.get_parent(), |node| node.get_parent());
    let flying: Vec<Gd<RigidBody3D>> =
        above.filter(|node| is_carrier(node)).filter_map(|node| node.try_cast().ok()).collect();
    let outermost = flying.last().filter(|body| body.get_parent().is_some());
    let beside = outermost.map_or(cloud.clone(), |body| body.clone().upcast());
    let to_parent = beside.get_transform() * math::global_transform(&beside).affine_inverse();
    body.set_as_top_level(beside.is_set_as_top_level());
    body.set_transform(to_parent * upright);

    cloud.set_as_top_level(false);
    cloud.set_transform(upright.affine_inverse() * place);
    let owner = cloud.get_owner();
    if let Some(mut parent) = beside.get_parent() {
        parent.add_child(&body);
        if beside == cloud {
            parent.move_child(&body, cloud.get_index());
        }
        body.set_owner(owner.as_ref());
        cloud.reparent_ex(&body).keep_global_transform(false).done();
    } else {
        body.add_child(&cloud);
    }
    body.reset_physics_interpolation();
    if let Some(source) = flying.first() {
        let spin = source.get_angular_velocity();
        let arm = place.origin - math::global_transform(source).origin;
        body.set_linear_velocity(movers::velocity_of(source) + spin.cross(arm));
        body.set_angular_velocity(spin);
    }
    body
}

/// Gives the body `hulls`, which `to_body` places, instead of those that it has.
pub fn set_hulls(body: &mut Gd<RigidBody3D>, hulls: &[EngineMesh], to_body: Transform3D) {
    let mut nodes = hull_nodes(body).into_iter();
    for hull in hulls {
        let corner = |&vertex: &[f32; 3]| to_body.basis * Vector3::from_array(vertex);
        let mut shape = ConvexPolygonShape3D::new_gd();
        shape.set_points(&hull.vertices.iter().map(corner).collect());
        let mut node = nodes.next().unwrap_or_else(CollisionShape3D::new_alloc);
        node.set_shape(&shape);
        // Each about its own middle, from which Godot Physics takes the centre of mass.
        node.set_position(to_body * math::vector3(hull.origin));
        if node.get_parent().is_none() {
            node.set_meta(IS_HULL, &true.to_variant());
            node.set_name("Hull");
            body.add_child_ex(&node).force_readable_name(true).done();
            node.set_owner(body.get_owner().as_ref());
        }
    }
    nodes.for_each(Gd::free);
    watch(body);
}

/// Keeps a body, with the shapes that it has now, from slipping through scans.
pub fn watch(body: &Gd<RigidBody3D>) {
    if godot::sys::is_main_thread() {
        tunnelling::watch(body, hull_nodes(body).first());
    }
}
