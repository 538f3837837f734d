//! GeoTIFF keys, which describe the coordinate system of most LAS files before version 1.4.

use super::declaration::{Declaration, Kind};
use super::{epsg, units};
use crate::scalar::at;
use glam::DVec2;

/// The ids of the records: the keys, and the numbers and the text that they point to.
pub const RECORDS: [u16; 3] = [34735, 34736, 34737];

const MODEL: u16 = 1024;
const GEODETIC_SYSTEM: u16 = 2048;
const GEOCENTRIC_UNIT: u16 = 2052;
const PROJECTED_SYSTEM: u16 = 3072;
const PROJECTED_UNIT: u16 = 3076;
const VERTICAL_SYSTEM: u16 = 4096;
const VERTICAL_UNIT: u16 = 4099;

const GEOGRAPHIC_MODEL: u16 = 2;
const GEOCENTRIC_MODEL: u16 = 3;
const USER_DEFINED: u16 = 32767;

pub struct GeoKeys<'a> {
    pub directory: &'a [u8],
    pub doubles: &'a [u8],
}

impl GeoKeys<'_> {
    /// The value of a key that is kept in the record `place`, or in the directory itself if zero.
    fn entry(&self, id: u16, place: u16) -> Option<u16> {
        let mut keys = self.directory.chunks_exact(8).skip(1).map(|key| at::<[u16; 4]>(key, 0));
        keys.find(|key| key[0] == id && key[1] == place).map(|key| key[3])
    }

    fn code(&self, id: u16) -> Option<u32> {
        self.entry(id, 0).filter(|code| (1..USER_DEFINED).contains(code)).map(u32::from)
    }

    /// The metres in a unit given by its code or, in the next key, by its length.
    fn unit(&self, id: u16) -> Option<f64> {
        self.code(id).and_then(epsg::unit).or_else(|| {
            let index = self.entry(id + 1, RECORDS[1])?;
            units::stated(at(self.doubles.chunks_exact(8).nth(index.into())?, 0))
        })
    }

    pub fn vertical_code(&self) -> Option<u32> {
        self.code(VERTICAL_SYSTEM)
    }

    /// A unit's key wins over the unit that a system's code implies.
    pub fn declaration(&self) -> Declaration {
        let model = self.entry(MODEL, 0);
        let geodetic = self.code(GEODETIC_SYSTEM);
        let is_projected = self.entry(PROJECTED_SYSTEM, 0).is_some_and(|code| code != 0);
        let is_geocentric = geodetic.is_some_and(|c| epsg::system(c).kind == Kind::Geocentric);
        if model == Some(GEOCENTRIC_MODEL) || is_geocentric && !is_projected {
            let across = Some(DVec2::splat(self.unit(GEOCENTRIC_UNIT).unwrap_or(1.0)));
            return Declaration { kind: Kind::Geocentric, code: geodetic, across, height: None };
        }
        let height = self.unit(VERTICAL_UNIT).or_else(|| epsg::height(self.vertical_code()?));
        if model == Some(GEOGRAPHIC_MODEL) && !is_projected {
            return Declaration { kind: Kind::Degrees, code: geodetic, across: None, height };
        }
        let implied = self.code(PROJECTED_SYSTEM).map(epsg::system).unwrap_or_default();
        let across = self.unit(PROJECTED_UNIT).map(DVec2::splat).or(implied.across);
        Declaration { across, height, ..implied }
    }
}
