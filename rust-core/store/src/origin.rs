//! The place in a scan that becomes the origin of its cloud.

use crate::CloudInfo;
use glam::DVec3;

/// Outliers that make the bounds this many times as large as the bulk no longer say where the centre is.
const OUTLYING: f64 = 2.0;

/// Which place in a scan stands at its cloud's position.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Origin {
    /// The centre of the bounds, or that of the bulk if outliers lie far from it.
    #[default]
    Center,
    /// The floor under the middle of the bulk, so that the scan stands on the ground.
    Floor,
    /// The centre of the bounds, however far outliers stretch them.
    Bounds,
}

impl Origin {
    /// The origin that options call `center`, `floor` or `bounds`.
    #[doc(hidden)]
    pub fn named(name: &str) -> Option<Self> {
        let all = [Self::Center, Self::Floor, Self::Bounds];
        let name = if name == "centre" { "center" } else { name };
        all.into_iter().find(|origin| origin.name() == name)
    }

    /// The name by which options give it.
    #[doc(hidden)]
    pub fn name(self) -> &'static str {
        match self {
            Self::Center => "center",
            Self::Floor => "floor",
            Self::Bounds => "bounds",
        }
    }
}

impl CloudInfo {
    /// Where the [`origin`](Self::origin) is, in the scan's coordinates.
    pub fn origin_position(&self) -> DVec3 {
        let middle = self.bulk.center();
        let up = self.up.direction();
        let has_outliers = self.bounds.size().length() > OUTLYING * self.bulk.size().length();
        match self.origin {
            Origin::Floor => middle + up * (self.floor - middle.dot(up)),
            Origin::Center if has_outliers => middle,
            Origin::Center | Origin::Bounds => self.bounds.center(),
        }
    }
}
