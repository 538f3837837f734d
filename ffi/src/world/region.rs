//! The regions that edits, cuts and queries cover.

use crate::geometry::{MoteClassSet, MoteVec3};
use crate::support::prelude::*;
use glam::{DAffine3, DVec3};
use mote_runtime::scene::{ClassSet, Lasso, Pick, Shape};

/// Which fields of a region count.
#[repr(u32)]
#[derive(Clone, Copy)]
pub enum MoteRegionKind {
    /// `radius` around `center`.
    Sphere = 0,
    /// `radius` around the line from `center` to `end`.
    Capsule = 1,
    /// `half_size` each way from `center`, along the three axes.
    Box = 2,
    /// The selected points.
    Selection = 3,
    /// Every point.
    Everything = 4,
    /// The object at `center`. This kind and those after it take a search, so they are only for
    /// `mote_cloud_start_request`.
    Object = 5,
    /// What a camera at `center`, which looks along `z_axis`, sees within the polygon of `corners`.
    Lasso = 6,
    /// The points within `radius` of a selected one. Select them to grow the selection.
    NearSelected = 7,
    /// The points within `radius` of one that is not selected. Deselect them to shrink it.
    NearUnselected = 8,
}

/// Some points, by their place in the world and their class.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct MoteRegion {
    pub size: u32,
    pub kind: MaybeUninit<MoteRegionKind>,
    pub center: MoteVec3,
    pub radius: f64,
    pub end: MoteVec3,
    pub half_size: MoteVec3,
    /// The box's axes. Their lengths multiply `half_size`.
    pub x_axis: MoteVec3,
    pub y_axis: MoteVec3,
    pub z_axis: MoteVec3,
    /// Points of other classes are left out.
    pub classes: MoteClassSet,
    /// A lasso's polygon, in the world, on the camera's near plane.
    pub corners: *const MoteVec3,
    pub corner_count: u64,
    /// Whether the lasso's camera has no perspective.
    pub orthographic: MoteBool,
    /// Whether the lasso also takes the points that others hide.
    pub takes_hidden: MoteBool,
}

// SAFETY: it starts with its size, and has only numbers and a pointer.
unsafe impl Input for MoteRegion {
    fn defaults() -> Self {
        Self {
            size: 0,
            kind: MaybeUninit::new(MoteRegionKind::Sphere),
            center: DVec3::ZERO.into(),
            radius: 1.0,
            end: DVec3::ZERO.into(),
            half_size: DVec3::ONE.into(),
            x_axis: DVec3::X.into(),
            y_axis: DVec3::Y.into(),
            z_axis: DVec3::Z.into(),
            classes: MoteClassSet { words: ClassSet::ALL.0 },
            corners: std::ptr::null(),
            corner_count: 0,
            orthographic: 0,
            takes_hidden: 0,
        }
    }
}

/// A region that needs no search.
pub(super) unsafe fn read_region(region: *const MoteRegion) -> Result<(Shape, ClassSet)> {
    match read_pick(region)? {
        (Pick::Shape(shape), classes) => Ok((shape, classes)),
        _ => Err(Error::invalid("this region kind takes a search", "Use mote_cloud_start_request")),
    }
}

pub(super) unsafe fn read_pick(region: *const MoteRegion) -> Result<(Pick, ClassSet)> {
    use MoteRegionKind as Kind;
    let given = sized::read(region, "region")?;
    let (center, radius) = (given.center.into(), given.radius);
    let kinds = [
        Kind::Sphere,
        Kind::Capsule,
        Kind::Box,
        Kind::Selection,
        Kind::Everything,
        Kind::Object,
        Kind::Lasso,
        Kind::NearSelected,
        Kind::NearUnselected,
    ];
    let pick = match choice::one_of(given.kind, kinds, "region kind")? {
        Kind::Sphere => Pick::Shape(Shape::Sphere { center, radius }),
        Kind::Capsule => Pick::Shape(Shape::Capsule { from: center, to: given.end.into(), radius }),
        Kind::Box => {
            let [x, y, z] = [given.x_axis, given.y_axis, given.z_axis].map(DVec3::from);
            let transform = DAffine3::from_cols(x, y, z, center);
            Pick::Shape(Shape::Box { transform, half_size: given.half_size.into() })
        }
        Kind::Selection => Pick::Shape(Shape::Selection),
        Kind::Everything => Pick::Shape(Shape::Everything),
        Kind::Object => Pick::Object(center),
        Kind::Lasso => {
            let corners = pointer::array(given.corners, given.corner_count, "corners")?;
            let corners = corners.iter().map(|&corner| corner.into()).collect();
            let mut lasso = Lasso::new(center, given.z_axis.into(), corners);
            lasso.has_perspective = given.orthographic == 0;
            lasso.takes_hidden = given.takes_hidden != 0;
            Pick::Lasso(lasso)
        }
        Kind::NearSelected => Pick::NearSelected(radius),
        Kind::NearUnselected => Pick::NearUnselected(radius),
    };
    Ok((pick, ClassSet(given.classes.words)))
}

/// Fills `region` with a sphere of radius 1 at the origin, the world's axes, and every class.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_default_region(region: *mut MoteRegion, size: u32) -> MoteResult {
    call(|| sized::give(region, size, "region", Input::defaults()))
}
