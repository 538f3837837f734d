//! The sprite path: its pictures in Godot's Mobile renderer against the truth, and its work in a
//! standalone headset beside the compute technique's.

mod pictures;
mod work;

use crate::support::scans::HALL;
use crate::support::{output_of, program};
use anyhow::{Context, Result};
use glam::{DVec3, UVec2};
use mote_formats::generate::tripod::Hall;
use mote_reference::{Camera, Sight, TruePicture, TruePixel};
use serde_json::Value;
use std::path::Path;

/// What `mote generate` takes by default.
const SEED: u64 = 0;

pub fn run() -> Result<()> {
    let scratch = tempfile::tempdir()?;
    let cloud = scratch.path().join("hall.mote");
    let scan = HALL.path(scratch.path())?;
    output_of(program("MOTE_CLI")?.arg("import").arg(scan).arg("-o").arg(&cloud))?;
    let truths = match HALL.real() {
        Some(scan) => shared_truths(scan.parent().context("the hall has no folder")?)?,
        None => traced_truths(),
    };
    work::count(&cloud, &truths[0].camera)?;
    pictures::score(&cloud, &truths, scratch.path())
}

fn traced_truths() -> Vec<TruePicture> {
    let hall = Hall::new(SEED);
    let cameras = hall.views().iter().map(|view| Camera {
        eye: view.eye,
        target: view.target,
        fov: 70f64.to_radians(),
        size: UVec2::new(960, 540),
    });
    cameras.map(|camera| TruePicture::trace(&hall, &camera, 16)).collect()
}

/// The views of `hall.json`, and the true pictures beside it.
fn shared_truths(folder: &Path) -> Result<Vec<TruePicture>> {
    let description: Value = serde_json::from_slice(&std::fs::read(folder.join("hall.json"))?)?;
    let views = description["views"].as_array().context("hall.json has no views")?;
    let truth = |(index, view): (usize, &Value)| {
        let field = |name: &str| view[name].clone();
        let camera = Camera {
            eye: DVec3::from_array(serde_json::from_value(field("eye"))?),
            target: DVec3::from_array(serde_json::from_value(field("target"))?),
            fov: serde_json::from_value::<f64>(field("fov"))?.to_radians(),
            size: UVec2::from_array(serde_json::from_value(field("size"))?),
        };
        let pixels = pictures::read(&folder.join(format!("truth-{index}.png")))?;
        Ok(TruePicture { camera, pixels: pixels.into_iter().map(true_pixel).collect() })
    };
    views.iter().enumerate().map(truth).collect()
}

fn true_pixel([red, green, blue, alpha]: [u8; 4]) -> TruePixel {
    let sight = match alpha {
        255 => Sight::Scanned,
        0 => Sight::Window,
        _ => Sight::Unscanned,
    };
    TruePixel { color: DVec3::new(red.into(), green.into(), blue.into()), sight, hit: None }
}
