//! From a scan's coordinates to a cloud's local space, in the host's axes.

use crate::{CloudId, CloudSnapshot, Scene};
use glam::{DAffine3, DMat3, DVec3};
use mote_formats::{Error, Result};
use mote_store::CloudInfo;

/// The host's axes. A scan is never mirrored in any of them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Axes {
    /// Right-handed with z up, as in surveys.
    #[default]
    ZUp,
    /// Right-handed with y up, as in Godot: the scan's (x, y, z) is (x, z, -y).
    YUp,
    /// Left-handed with y up, as in Unity: the scan's (x, y, z) is (x, z, y).
    YUpLeftHanded,
}

impl Axes {
    /// Places the scan's point `origin` at zero, upright and at the scale chosen on import.
    pub(crate) fn scan_to_local(self, info: &CloudInfo, origin: DVec3) -> DAffine3 {
        let scale = DMat3::from_diagonal(info.metres_per_unit());
        DAffine3::from_mat3(self.z_up_to_host() * info.up.to_z_up() * scale)
            * DAffine3::from_translation(-origin)
    }

    /// From the scan's coordinates to the local space of a cloud or piece.
    pub(crate) fn local_space(self, snapshot: &CloudSnapshot) -> DAffine3 {
        let info = snapshot.info();
        let is_whole = snapshot.subset.is_none();
        let origin = if is_whole { info.origin_position() } else { snapshot.bounds.center() };
        self.scan_to_local(info, origin)
    }

    pub(crate) fn up(self) -> DVec3 {
        self.z_up_to_host() * DVec3::Z
    }

    fn z_up_to_host(self) -> DMat3 {
        match self {
            Self::ZUp => DMat3::IDENTITY,
            Self::YUp => DMat3::from_cols(DVec3::X, DVec3::NEG_Z, DVec3::Y),
            Self::YUpLeftHanded => DMat3::from_cols(DVec3::X, DVec3::Z, DVec3::Y),
        }
    }
}

impl Scene {
    /// Places the cloud `id` where its coordinates put it beside `other`, as neighbouring tiles of
    /// a survey lie. It takes on the size and the up axis of `other`. Returns its new transform.
    pub fn align_to(&mut self, id: CloudId, other: CloudId) -> Result<DAffine3> {
        let transform = self.aligned_transform(id, other)?;
        self.set_transform(id, transform)?;
        Ok(transform)
    }

    /// The transform that [`align_to`](Self::align_to) would give.
    #[doc(hidden)]
    pub fn aligned_transform(&self, id: CloudId, other: CloudId) -> Result<DAffine3> {
        let local_to_scan = self.cloud(id)?.scan_to_local().inverse();
        Ok(*self.cloud(other)?.scan_to_world() * local_to_scan)
    }
}

/// Refuses a transform that cannot be inverted.
pub(crate) fn check_transform(transform: &DAffine3) -> Result<()> {
    let m = &transform.matrix3;
    let volume_if_square = m.x_axis.length() * m.y_axis.length() * m.z_axis.length();
    if transform.is_finite()
        && m.determinant().abs() > volume_if_square * 1e-9
        && transform.inverse().is_finite()
    {
        return Ok(());
    }
    Err(Error::invalid(
        "the transform is not finite, or flattens space",
        "Give one with no NaN and no zero scale",
    ))
}

/// The most that `transform` stretches any of its axes.
pub(crate) fn largest_scale(transform: &DAffine3) -> f64 {
    let m = &transform.matrix3;
    m.x_axis.length_squared().max(m.y_axis.length_squared()).max(m.z_axis.length_squared()).sqrt()
}
