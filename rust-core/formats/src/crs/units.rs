//! Units of length, and how long a scan's units are along each axis.

use crate::scalar::at;
use glam::DVec3;

/// The radius of Web Mercator's sphere, in metres.
const EARTH_RADIUS: f64 = 6_378_137.0;
const US_FOOT: f64 = 1200.0 / 3937.0;

/// Each unit's name, its length in metres, and its spellings without case, spaces or punctuation.
const NAMED: [(&str, f64, &str); 10] = [
    ("metre", 1.0, "m metre metres meter meters"),
    ("millimetre", 0.001, "mm millimetre millimetres millimeter millimeters"),
    ("centimetre", 0.01, "cm centimetre centimetres centimeter centimeters"),
    ("decimetre", 0.1, "dm decimetre decimetres decimeter decimeters"),
    ("micrometre", 1e-6, "um µm μm micron microns micrometre micrometres micrometer micrometers"),
    ("kilometre", 1000.0, "km kilometre kilometres kilometer kilometers"),
    ("inch", 0.0254, "in inch inches"),
    ("yard", 0.9144, "yd yard yards"),
    ("foot", 0.3048, "ft ift foot feet intlft intft footintl internationalfoot internationalfeet"),
    (
        "US survey foot",
        US_FOOT,
        "usft ftus sft usfoot usfeet footus feetus surveyft surveyfoot surveyfeet ussurveyft \
         ussurveyfoot ussurveyfeet footussurvey",
    ),
];

/// The metres in the unit of this name, in any usual spelling.
pub fn named(name: &str) -> Option<f64> {
    let name: String = name.to_lowercase().chars().filter(|c| c.is_alphanumeric()).collect();
    let unit = NAMED.iter().find(|(_, _, spellings)| spellings.split(' ').any(|s| s == name));
    unit.map(|&(_, metres, _)| metres)
}

/// A length that a file states, if it can be one. Writers round the same unit differently, so one
/// that is close to a named unit becomes exactly that. The two feet differ by two in a million.
pub fn stated(metres: f64) -> Option<f64> {
    let mut lengths = NAMED.iter().map(|&(_, length, _)| length);
    let exact = lengths.find(|length| (metres / length - 1.0).abs() < 5e-7);
    exact.or((1e-12..1e12).contains(&metres).then_some(metres))
}

/// What to call a unit of so many metres.
pub fn name_of(metres: f64) -> String {
    let unit = NAMED.iter().find(|&&(_, length, _)| length == metres);
    unit.map_or_else(|| format!("{metres} m"), |(name, ..)| (*name).to_owned())
}

/// How long a scan says that its units are.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Units {
    /// The length of a unit along each axis of the map.
    metres: DVec3,
    /// Metres on the ground to a metre of the map, along x and y. Only Mercator's is far from one.
    ground_scale: f64,
}

// No constructor lets a NaN in.
impl Eq for Units {}

impl Units {
    pub(crate) fn new(metres: DVec3) -> Self {
        Self { metres, ground_scale: 1.0 }
    }

    /// The true length of a unit along each axis.
    pub fn metres_per_unit(&self) -> DVec3 {
        self.metres * DVec3::new(self.ground_scale, self.ground_scale, 1.0)
    }

    /// What turns coordinates in these units into `target`'s, or `None` if they are the same.
    pub fn factors_to(&self, target: &Self) -> Option<DVec3> {
        (self.metres != target.metres).then(|| self.metres / target.metres)
    }

    /// These units on a Mercator map, around the coordinate `y`.
    pub(crate) fn on_mercator_at(self, y: f64) -> Self {
        let latitude = (y * self.metres.y / EARTH_RADIUS).sinh().atan().to_degrees();
        // Rounded to about a kilometre, so that different samples of one scan agree.
        let latitude = (latitude.clamp(-89.0, 89.0) * 100.0).round() / 100.0;
        Self { ground_scale: latitude.to_radians().cos(), ..self }
    }

    pub(crate) fn ground_scale(&self) -> f64 {
        self.ground_scale
    }

    /// The stored form: four `f64`.
    pub fn to_bytes(&self) -> Vec<u8> {
        bytemuck::bytes_of(&self.metres.extend(self.ground_scale).to_array()).to_vec()
    }

    /// From the stored form, if that is sound.
    pub fn from_bytes(bytes: &[u8]) -> Option<Self> {
        let numbers: [f64; 4] = at(bytes.get(..32)?, 0);
        let units = Self { metres: DVec3::from_slice(&numbers), ground_scale: numbers[3] };
        numbers.iter().all(|&number| stated(number).is_some()).then_some(units)
    }
}

impl std::fmt::Display for Units {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self.metres.to_array().map(name_of) {
            [x, y, z] if x == y && y == z => write!(f, "{x}"),
            [x, y, z] if x == y => write!(f, "{x} with z in {z}"),
            [x, y, z] => write!(f, "{x} with y in {y} and z in {z}"),
        }
    }
}
