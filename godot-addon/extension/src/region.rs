//! The shapes that edits, cuts and queries cover.

use crate::math;
use godot::prelude::*;
use mote_runtime::scene::{ClassSet, Shape};
use mote_runtime::store::Bounds;
use mote_runtime::{Error, Result};

/// A part of global space, for [MoteCloud3D]'s edits, cuts and queries.
///
/// ```gdscript
/// var trees: MoteRegion = MoteRegion.sphere(place, 20.0)
/// trees.classes = [3, 4, 5]
/// cloud.erase(trees)
/// ```
#[derive(GodotClass)]
#[class(no_init, base = RefCounted)]
pub struct MoteRegion {
    shape: Shape,
    /// Only points of these classes are covered. Empty means every class.
    #[var]
    classes: PackedInt32Array,
}

#[godot_api]
impl MoteRegion {
    /// A ball.
    #[func]
    fn sphere(center: Vector3, radius: f64) -> Gd<Self> {
        Self::of(sphere(center, radius))
    }

    /// All that a ball covers as it moves in a straight line.
    #[func]
    fn capsule(from: Vector3, to: Vector3, radius: f64) -> Gd<Self> {
        Self::of(Shape::Capsule { from: math::point(from), to: math::point(to), radius })
    }

    /// A box whose middle and axes are those of [param transform].
    #[func(rename = box)]
    pub fn oriented_box(transform: Transform3D, size: Vector3) -> Gd<Self> {
        let half_size = math::point(size) / 2.0;
        Self::of(Shape::Box { transform: math::affine(transform), half_size })
    }

    /// The points that [method MoteCloud3D.select] has selected.
    #[func]
    fn selection() -> Gd<Self> {
        Self::of(Shape::Selection)
    }

    /// The whole cloud.
    #[func]
    fn everything() -> Gd<Self> {
        Self::of(Shape::Everything)
    }
}

impl MoteRegion {
    fn of(shape: Shape) -> Gd<Self> {
        Gd::from_object(Self { shape, classes: PackedInt32Array::new() })
    }
}

/// A shape, and the classes that it acts on.
pub type Covered = (Shape, ClassSet);

pub fn sphere(center: Vector3, radius: f64) -> Shape {
    Shape::Sphere { center: math::point(center), radius }
}

pub fn aligned_box(aabb: Aabb) -> Shape {
    let (corner, size) = (math::point(aabb.position), math::point(aabb.size));
    Shape::aligned_box(Bounds::around(corner + size / 2.0, size.abs() / 2.0))
}

pub fn covered(region: Option<Gd<MoteRegion>>) -> Result<Covered> {
    let region =
        region.ok_or_else(|| Error::invalid("the region is null", "Make one with MoteRegion"))?;
    let MoteRegion { shape, classes } = &*region.bind();
    let listed = classes.as_slice().iter().filter_map(|&class| u8::try_from(class).ok());
    Ok((*shape, if classes.is_empty() { ClassSet::ALL } else { listed.collect() }))
}
