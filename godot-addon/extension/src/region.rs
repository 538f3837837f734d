//! The shapes that edits, cuts and queries cover.

use crate::math;
use godot::classes::Camera3D;
use godot::classes::camera_3d::ProjectionType;
use godot::prelude::*;
use mote_runtime::scene::{ClassSet, Lasso, Pick, Shape};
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
    pick: Pick,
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

    /// The object at a place: off its floor, table or wall, and apart from its neighbours. On the ground or a wall it covers nothing, and [method MoteCloud3D.get_no_object_reason] says why.
    ///
    /// It is searched for each time that it is used. A call that does not wait does that in the background.
    #[func]
    fn object(position: Vector3) -> Gd<Self> {
        Self::picking(Pick::Object(math::point(position)))
    }

    /// What [param camera], as it now stands, sees within a [param polygon] in its viewport's coordinates. With [param takes_hidden], also what lies behind that.
    #[func]
    fn lasso(
        camera: Gd<Camera3D>,
        polygon: PackedVector2Array,
        #[opt(default = false)] takes_hidden: bool,
    ) -> Gd<Self> {
        let place = math::affine(camera.get_camera_transform());
        let near = f64::from(camera.get_near());
        let has_perspective = camera.get_projection() != ProjectionType::ORTHOGONAL;
        // Single precision is too coarse for places so close to a camera that is far from the origin.
        let on_near_plane = |&spot: &Vector2| {
            if has_perspective {
                let ray = math::point(camera.project_local_ray_normal(spot));
                place.transform_point3(ray * (near / -ray.z))
            } else {
                math::point(camera.project_ray_origin(spot))
            }
        };
        let corners = polygon.as_slice().iter().map(on_near_plane).collect();
        let mut lasso = Lasso::new(place.translation, -place.matrix3.z_axis, corners);
        lasso.has_perspective = has_perspective;
        lasso.takes_hidden = takes_hidden;
        Self::picking(Pick::Lasso(lasso))
    }
}

impl MoteRegion {
    fn of(shape: Shape) -> Gd<Self> {
        Self::picking(Pick::Shape(shape))
    }

    fn picking(pick: Pick) -> Gd<Self> {
        Gd::from_object(Self { pick, classes: PackedInt32Array::new() })
    }
}

/// Some points, and the classes among them that are acted on.
pub type Covered = (Pick, ClassSet);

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
    let MoteRegion { pick, classes } = &*region.bind();
    let listed = classes.as_slice().iter().filter_map(|&class| u8::try_from(class).ok());
    Ok((pick.clone(), if classes.is_empty() { ClassSet::ALL } else { listed.collect() }))
}

/// The same for a query, which cannot search.
pub fn shape_of(region: Option<Gd<MoteRegion>>) -> Result<(Shape, ClassSet)> {
    match covered(region)? {
        (Pick::Shape(shape), classes) => Ok((shape, classes)),
        _ => Err(Error::invalid(
            "this call takes no object or lasso",
            "Select the region first, and give MoteRegion.selection()",
        )),
    }
}
