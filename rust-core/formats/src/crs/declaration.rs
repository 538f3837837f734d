//! What Mote needs to know of a coordinate system, whichever way a file describes it.

use super::Units;
use glam::{DVec2, DVec3};

/// How coordinates relate to the ground.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Kind {
    /// A map or a local frame whose lengths are true, or nearly.
    #[default]
    Plane,
    /// A world map, whose lengths grow towards the poles.
    Mercator,
    /// Longitude and latitude.
    Degrees,
    /// Measured from the centre of the Earth.
    Geocentric,
}

/// A coordinate system's kind, code and units. What it leaves unsaid is `None`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Declaration {
    pub kind: Kind,
    /// The EPSG code of the horizontal system.
    pub code: Option<u32>,
    /// The metres in a unit of x and of y.
    pub across: Option<DVec2>,
    /// The metres in a unit of z.
    pub height: Option<f64>,
}

impl Declaration {
    /// This one, with `other` for what it leaves unsaid.
    pub fn or(self, other: Self) -> Self {
        let says_nothing = self.kind == Kind::Plane && self.across.is_none();
        let knows_less = self.kind == Kind::Plane && other.kind == Kind::Mercator;
        Self {
            kind: if says_nothing || knows_less && self.code.is_none() {
                other.kind
            } else {
                self.kind
            },
            code: self.code.or(other.code),
            across: self.across.or(other.across),
            height: self.height.or(other.height),
        }
    }

    /// Whether the two give an axis different units.
    pub fn contradicts(&self, other: &Self) -> bool {
        self.across.zip(other.across).is_some_and(|(ours, theirs)| ours != theirs)
            || self.height.zip(other.height).is_some_and(|(ours, theirs)| ours != theirs)
    }

    /// An axis without a unit has that of the others. Degrees have no length.
    pub fn units(&self) -> Option<Units> {
        let across = self.across.or(self.height.map(DVec2::splat))?;
        let metres = DVec3::new(across.x, across.y, self.height.unwrap_or(across.x));
        (self.kind != Kind::Degrees).then(|| Units::new(metres))
    }
}
