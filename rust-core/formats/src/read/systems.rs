//! One coordinate system for a cloud whose files may each have their own.

use crate::PointBatch;
use crate::crs::{CoordinateSystem, Kind, Units};
use glam::DVec3;
use std::path::Path;

/// How many positions are kept of each batch, and of a whole file.
const SAMPLES_OF_BATCH: usize = 9;
const MOST_SAMPLES: usize = 1 << 12;

/// A few of a file's positions.
#[derive(Default)]
pub struct Places(Vec<DVec3>);

impl Places {
    pub fn see(&mut self, batch: &PointBatch) {
        let indices = (0..batch.len()).step_by(batch.len() / SAMPLES_OF_BATCH + 1);
        // Zeros stand for beams that met nothing.
        let places = indices.map(|index| batch.position(index)).filter(|p| *p != DVec3::ZERO);
        self.0.extend(places.take(MOST_SAMPLES - self.0.len()));
    }

    /// The median on each axis, which no outlier moves.
    pub fn middle(&self) -> DVec3 {
        DVec3::from([0, 1, 2].map(|axis| {
            let mut values: Vec<f64> = self.0.iter().map(|place| place[axis]).collect();
            values.sort_by(f64::total_cmp);
            values.get(values.len() / 2).copied().unwrap_or(0.0)
        }))
    }
}

/// What one file says of its coordinates, and what they look like.
pub struct FileSystem<'a> {
    pub path: &'a Path,
    pub system: &'a CoordinateSystem,
    pub middle: DVec3,
    pub looks_like_degrees: bool,
}

impl FileSystem<'_> {
    /// Only coordinates from the Earth's centre have a z that puts them on its surface.
    fn is_geocentric(&self) -> bool {
        let is_on_surface = (6.35e6..6.39e6).contains(&self.middle.length());
        self.system.kind() == Kind::Geocentric || is_on_surface && self.middle.z.abs() > 5e4
    }
}

/// The system and the units of the whole cloud: those of the first file that has units.
pub fn common(files: &[FileSystem]) -> (CoordinateSystem, Option<Units>) {
    let units = files.iter().find_map(|file| file.system.units());
    let candidates = || files.iter().filter(|file| file.system.units() == units);
    let placed = candidates().find(|file| !file.system.is_local());
    let Some(chosen) = placed.or_else(|| candidates().find(|file| !file.system.is_empty())) else {
        return Default::default();
    };
    let alike = files.iter().filter(|file| file.system == chosen.system);
    let middle = Places(alike.map(|file| file.middle).collect()).middle();
    (chosen.system.clone(), chosen.system.units_at(middle))
}

/// What may be wrong with the cloud's size or place. `uses_units` is false if they were overruled.
pub fn warnings(files: &[FileSystem], uses_units: bool) -> Vec<String> {
    let found = [shape_warning(files, uses_units), place_warning(files)];
    found.into_iter().flatten().chain(unit_warnings(files, uses_units)).collect()
}

fn shape_warning(files: &[FileSystem], uses_units: bool) -> Option<String> {
    let remedy = "it to a local system in metres (UTM, say) with PDAL or QGIS";
    files.iter().find_map(|file| {
        let path = file.path.display();
        if file.is_geocentric() {
            return Some(format!(
                "{path}: the coordinates are geocentric, measured from the centre of the Earth, \
                 so the ground will be tilted. Reproject {remedy}"
            ));
        }
        if file.looks_like_degrees || file.system.kind() == Kind::Degrees {
            return Some(format!(
                "{path}: x and y appear to be degrees of longitude and latitude, so the cloud \
                 will look like a needle. Reproject {remedy}"
            ));
        }
        let stretch = 1.0 / file.system.units_at(file.middle)?.ground_scale();
        let outcome = match uses_units {
            true => "They are shown at their true length, to within 1% in the middle of the scan",
            false => "With a scale given, that is not corrected",
        };
        (stretch > 1.01).then(|| {
            format!(
                "{path}: Web Mercator stretches x and y here by {stretch:.2}. {outcome}. \
                 For exact lengths, reproject {remedy}"
            )
        })
    })
}

fn place_warning(files: &[FileSystem]) -> Option<String> {
    let mut placed = files.iter().filter(|file| !file.system.is_local());
    let first = placed.next()?;
    let other = placed.find(|file| !file.system.agrees_with(first.system))?;
    Some(format!(
        "the files disagree on their coordinate system and may not line up: {} has {} and {} has \
         {}. The first is kept; reproject the others to match it",
        first.path.display(),
        first.system.name(),
        other.path.display(),
        other.system.name()
    ))
}

fn unit_warnings(files: &[FileSystem], uses_units: bool) -> Vec<String> {
    let declared = || files.iter().filter_map(|file| Some((file.path, file.system.units()?)));
    let Some((first, units)) = declared().next() else { return Vec::new() };
    let first = first.display();
    let mut warnings = Vec::new();
    if let Some((path, other)) = declared().find(|(_, other)| *other != units) {
        let outcome = match uses_units {
            true => "All are converted to the first",
            false => "They are converted to match only if no scale is given",
        };
        warnings.push(format!(
            "the files disagree on their units: {first} is in {units}, and {} in {other}. {outcome}",
            path.display()
        ));
    }
    let undeclared = files.iter().find(|file| file.system.units().is_none());
    if let Some(file) = undeclared.filter(|_| units.metres_per_unit() != DVec3::ONE) {
        warnings.push(format!(
            "{}: the file declares no unit, and is taken to be in {units} like {first}. \
             If it is not, import it on its own",
            file.path.display()
        ));
    }
    warnings
}
