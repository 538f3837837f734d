//! The scans that frames are drawn of, and where the camera stands in each.

use super::contestant::Contest;
use super::is_small;
use crate::support::scans::{self, COAST, HALL, LION, Scan};
use anyhow::Result;
use glam::UVec2;
use mote_formats::generate::tripod::{EyeLevelView, Hall};
use mote_reference::Camera;

pub const HD: UVec2 = UVec2::new(1280, 720);
pub const QUAD_HD: UVec2 = UVec2::new(2560, 1440);
/// What `mote generate` takes by default.
pub const SEED: u64 = 0;
const CITY_POINTS: u64 = 30_000_000;

/// A scan that every contestant has imported, and a camera in it.
#[derive(Clone)]
pub struct Place {
    pub name: String,
    pub scan: String,
    pub camera: Camera,
}

impl Place {
    pub fn sized(&self, size: UVec2) -> Self {
        Self { camera: Camera { size: reduced(size), ..self.camera }, ..self.clone() }
    }
}

fn reduced(size: UVec2) -> UVec2 {
    if is_small() { size / 4 } else { size }
}

fn camera(eye: [f64; 3], target: [f64; 3], degrees: f64) -> Camera {
    Camera { eye: eye.into(), target: target.into(), fov: degrees.to_radians(), size: reduced(HD) }
}

fn generated(
    contest: &Contest,
    kind: &str,
    points: u64,
    name: &str,
    camera: Camera,
) -> Result<Place> {
    let points = if is_small() { points / 16 } else { points };
    let scan = format!("{kind}-{points}");
    if !contest.has_imported(&scan) {
        let file = contest.scratch().join(&scan).with_extension("laz");
        scans::generate(kind, points, &file)?;
        contest.import(&scan, &file)?;
    }
    Ok(Place { name: name.to_owned(), scan, camera })
}

/// A scan from beside the checkout, if it is there.
fn shared(contest: &Contest, scan: &Scan, name: &str, camera: Camera) -> Result<Option<Place>> {
    let Some(file) = scan.real() else { return Ok(None) };
    let scan = file.file_stem().unwrap_or_default().to_string_lossy().into_owned();
    contest.import(&scan, &file)?;
    Ok(Some(Place { name: name.to_owned(), scan, camera }))
}

/// The shared scan, or else its stand-in, which needs a camera of its own.
fn either(contest: &Contest, scan: &Scan, name: &str, cameras: [Camera; 2]) -> Result<Place> {
    let stand_in = format!("generated `{}` for {name}", scan.stand_in);
    match shared(contest, scan, name, cameras[0])? {
        Some(place) => Ok(place),
        None => generated(contest, scan.stand_in, scan.points, &stand_in, cameras[1]),
    }
}

pub fn shared_hall(contest: &Contest) -> Result<Option<Place>> {
    shared(contest, &HALL, "the shared hall", camera([1.0, 8.8, 1.7], [9.0, 3.0, 0.6], 70.0))
}

pub fn tripod(contest: &Contest, view: &EyeLevelView) -> Result<Place> {
    let camera = camera(view.eye.into(), view.target.into(), 70.0);
    generated(contest, "tripod", HALL.points, &format!("tripod, {}", view.name), camera)
}

/// The whole length of the generated hall.
pub fn tripod_hall(contest: &Contest) -> Result<Place> {
    tripod(contest, &Hall::new(SEED).views()[0])
}

/// The shared hall if it is there, and otherwise the generated one.
pub fn any_hall(contest: &Contest) -> Result<Place> {
    shared_hall(contest)?.map_or_else(|| tripod_hall(contest), Ok)
}

pub fn street(contest: &Contest) -> Result<Place> {
    let camera = camera([0.0, 0.0, 1.7], [100.0, 30.0, 5.0], 75.0);
    generated(contest, "city", CITY_POINTS, "a street of the city", camera)
}

pub fn coast_from_the_air(contest: &Contest) -> Result<Place> {
    let real = camera([693_600.0, 3_916_100.0, 330.0], [693_900.0, 3_916_380.0, 40.0], 75.0);
    let stand_in = camera([-300.0, -280.0, 290.0], [0.0; 3], 75.0);
    either(contest, &COAST, "the coast from the air", [real, stand_in])
}

pub fn lion(contest: &Contest) -> Result<Place> {
    let real = camera([6.0, -9.0, 9.0], [0.8, -0.6, 4.6], 60.0);
    let stand_in = camera([1.5, -3.5, 2.0], [0.0, 0.0, 0.3], 60.0);
    either(contest, &LION, "the lion", [real, stand_in])
}
