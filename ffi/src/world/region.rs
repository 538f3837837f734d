//! The regions that edits, cuts and queries cover.

use crate::geometry::{MoteClassSet, MoteVec3};
use crate::support::prelude::*;
use glam::{DAffine3, DVec3};
use mote_runtime::scene::{ClassSet, Shape};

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
}

// SAFETY: it starts with its size, and has only numbers.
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
        }
    }
}

pub(super) unsafe fn read_region(region: *const MoteRegion) -> Result<(Shape, ClassSet)> {
    use MoteRegionKind::{Box, Capsule, Everything, Selection, Sphere};
    let given = sized::read(region, "region")?;
    let (center, radius) = (given.center.into(), given.radius);
    let kinds = [Sphere, Capsule, Box, Selection, Everything];
    let shape = match choice::one_of(given.kind, kinds, "region kind")? {
        Sphere => Shape::Sphere { center, radius },
        Capsule => Shape::Capsule { from: center, to: given.end.into(), radius },
        Box => {
            let [x, y, z] = [given.x_axis, given.y_axis, given.z_axis].map(DVec3::from);
            let transform = DAffine3::from_cols(x, y, z, center);
            Shape::Box { transform, half_size: given.half_size.into() }
        }
        Selection => Shape::Selection,
        Everything => Shape::Everything,
    };
    Ok((shape, ClassSet(given.classes.words)))
}

/// Fills `region` with a sphere of radius 1 at the origin, the world's axes, and every class.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_default_region(region: *mut MoteRegion, size: u32) -> MoteResult {
    call(|| sized::give(region, size, "region", Input::defaults()))
}
