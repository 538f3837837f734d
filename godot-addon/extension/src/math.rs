//! Godot's types to Mote's, and back.

use glam::{DAffine3, DMat4, DVec3, DVec4};
use godot::prelude::*;
use mote_runtime::store::Bounds;

pub fn point(v: Vector3) -> DVec3 {
    DVec3::new(v.x.into(), v.y.into(), v.z.into())
}

pub fn vector3(v: DVec3) -> Vector3 {
    Vector3::new(v.x as real, v.y as real, v.z as real)
}

pub fn affine(t: Transform3D) -> DAffine3 {
    let [x, y, z] = t.basis.to_cols().map(point);
    DAffine3::from_cols(x, y, z, point(t.origin))
}

pub fn transform(t: &DAffine3) -> Transform3D {
    let [x, y, z, origin] = [t.x_axis, t.y_axis, t.z_axis, t.translation].map(vector3);
    Transform3D::from_cols(x, y, z, origin)
}

pub fn matrix(projection: Projection) -> DMat4 {
    let [x, y, z, w] =
        projection.cols.map(|c| DVec4::new(c.x.into(), c.y.into(), c.z.into(), c.w.into()));
    DMat4::from_cols(x, y, z, w)
}

pub fn aabb(bounds: Bounds) -> Aabb {
    if bounds.is_empty() {
        return Aabb::default();
    }
    Aabb::new(vector3(bounds.min), vector3(bounds.size()))
}

pub fn rgb(color: Color) -> [u8; 3] {
    [color.r, color.g, color.b].map(|channel| (channel * 255.0).round() as u8)
}

pub fn color([r, g, b]: [u8; 3]) -> Color {
    Color::from_rgba8(r, g, b, 255)
}

/// A node's global transform. Unlike Godot's own, it has an answer outside the tree.
pub fn global_transform(node: &Node3D) -> Transform3D {
    if node.is_inside_tree() {
        return node.get_global_transform();
    }
    let parent = node.get_parent().and_then(|parent| parent.try_cast::<Node3D>().ok());
    let parent = parent.filter(|_| !node.is_set_as_top_level());
    parent.map_or(Transform3D::IDENTITY, |parent| global_transform(&parent)) * node.get_transform()
}
