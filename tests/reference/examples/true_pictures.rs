//! `true_pictures SEED WIDTH HEIGHT FOLDER` ray-traces the views of a generated tripod scan, for
//! tests that are not written in Rust.
//!
//! It writes `NAME.rgba` for each, with an alpha of 255 on scanned surface and 0 elsewhere, and
//! prints a line of its name, eye, target and field of view in degrees.

use glam::UVec2;
use mote_formats::generate::tripod::Hall;
use mote_reference::{Camera, Sight, TruePicture};
use std::error::Error;
use std::path::Path;

const DEGREES: f64 = 70.0;
const RAYS_A_PIXEL: u32 = 8;

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [seed, width, height, folder] = arguments.as_slice() else {
        return Err("usage: true_pictures SEED WIDTH HEIGHT FOLDER".into());
    };
    let hall = Hall::new(seed.parse()?);
    let size = UVec2::new(width.parse()?, height.parse()?);
    for view in hall.views().iter() {
        let (eye, target) = (view.eye, view.target);
        let camera = Camera { eye, target, fov: DEGREES.to_radians(), size };
        let truth = TruePicture::trace(&hall, &camera, RAYS_A_PIXEL);
        let mut bytes = truth.rgba();
        for (pixel, truth) in bytes.chunks_mut(4).zip(&truth.pixels) {
            pixel[3] = if truth.sight == Sight::Scanned { 255 } else { 0 };
        }
        std::fs::write(Path::new(folder).join(format!("{}.rgba", view.name)), bytes)?;
        println!("[{:?}, {eye}, {target}, {DEGREES}]", view.name);
    }
    Ok(())
}
