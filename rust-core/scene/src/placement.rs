//! From a scan's coordinates to a cloud's local space, in the host's axes.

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
        DAffine3::from_mat3(self.z_up_to_host() * info.up.to_z_up() * info.scale)
            * DAffine3::from_translation(-origin)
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
