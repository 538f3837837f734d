//! A ray-traced picture of the true shape behind a tripod scan, and how near a picture comes to it.

use crate::Camera;
use glam::{DVec2, DVec3, UVec2};
use mote_formats::generate::tripod::{Hall, Hit};
use rayon::prelude::*;

/// Pictures are compared over mid grey, so a hole is an error like any other.
const BACKDROP: f64 = 128.0;
const GOLDEN_RATIO: f64 = 1.618_033_988_749_895;

/// What a pixel looks at.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sight {
    /// A surface that some tripod saw.
    Scanned,
    /// A surface that no tripod saw, or the window's rim. Nothing is expected here.
    Unscanned,
    /// Nothing at all.
    Window,
}

/// One pixel of the truth.
#[derive(Clone, Copy, Debug)]
pub struct TruePixel {
    /// The mean of its rays' sRGB colours, from 0 to 255.
    pub color: DVec3,
    /// What it looks at.
    pub sight: Sight,
    /// What the ray through its middle meets.
    pub hit: Option<Hit>,
}

/// What a camera would see of the hall itself.
pub struct TruePicture {
    /// The camera.
    pub camera: Camera,
    /// Rows from the top.
    pub pixels: Vec<TruePixel>,
}

/// How near a picture comes to the truth.
#[derive(Clone, Copy, Debug)]
pub struct Score {
    /// The peak signal-to-noise ratio over scanned surface, in decibels.
    pub psnr: f64,
    /// The share of the pixels of scanned surface that are less than half covered.
    pub holes: f64,
    /// The share of the window's pixels that are at least half covered, if it is in view.
    pub window_covered: Option<f64>,
}

impl TruePicture {
    /// Averages `rays` evenly spread rays in each pixel. 16 give smooth edges.
    pub fn trace(hall: &Hall, camera: &Camera, rays: u32) -> Self {
        let width = camera.size.x;
        let trace =
            |index| trace_pixel(hall, camera, UVec2::new(index % width, index / width), rays);
        let pixels = (0..camera.size.element_product()).into_par_iter().map(trace).collect();
        Self { camera: *camera, pixels }
    }

    /// The picture as RGBA bytes, transparent in the window.
    pub fn rgba(&self) -> Vec<u8> {
        let bytes = |pixel: &TruePixel| {
            let alpha = if pixel.sight == Sight::Window { 0.0 } else { 255.0 };
            pixel.color.extend(alpha).round().to_array().map(|channel| channel as u8)
        };
        self.pixels.iter().flat_map(bytes).collect()
    }

    /// Scores a picture of RGBA bytes from the same camera. Alpha is the share that is covered.
    pub fn score(&self, rgba: &[u8]) -> Score {
        assert_eq!(rgba.len(), 4 * self.pixels.len(), "the pictures differ in size");
        let pairs = |sight| {
            let all = self.pixels.iter().zip(rgba.as_chunks::<4>().0);
            all.filter(move |(truth, _)| truth.sight == sight)
        };
        let covered = |sight| mean(pairs(sight).map(|(_, drawn)| f64::from(drawn[3] >= 128)));
        let errors = pairs(Sight::Scanned).map(|(truth, drawn)| on_backdrop(*drawn) - truth.color);
        Score {
            psnr: 20.0 * (255.0 / root_mean_square(errors)).log10(),
            holes: covered(Sight::Scanned).map_or(f64::NAN, |share| 1.0 - share),
            window_covered: covered(Sight::Window),
        }
    }
}

fn trace_pixel(hall: &Hall, camera: &Camera, pixel: UVec2, rays: u32) -> TruePixel {
    let cast = |within: DVec2| hall.cast(camera.eye, camera.ray(pixel.as_dvec2() + within));
    let mut sum = DVec3::ZERO;
    let mut misses = 0;
    for ray in 0..rays {
        // A lattice about the middle, with no two rays in one row or column.
        let rank = f64::from(ray) - f64::from(rays - 1) / 2.0;
        let within = DVec2::new(rank / f64::from(rays), rank * GOLDEN_RATIO) + 0.5;
        let hit = cast(within.fract_gl());
        sum += hit.map_or(DVec3::splat(BACKDROP), |hit| hit.color.map(f64::from).into());
        misses += u32::from(hit.is_none());
    }
    let hit = cast(DVec2::splat(0.5));
    let sight = match hit {
        None if misses == rays => Sight::Window,
        Some(hit) if misses == 0 && hall.is_scanned(&hit) => Sight::Scanned,
        _ => Sight::Unscanned,
    };
    TruePixel { color: sum / f64::from(rays), sight, hit }
}

pub(crate) fn on_backdrop([red, green, blue, alpha]: [u8; 4]) -> DVec3 {
    let color = DVec3::new(red.into(), green.into(), blue.into());
    DVec3::splat(BACKDROP).lerp(color, f64::from(alpha) / 255.0)
}

fn mean(values: impl Iterator<Item = f64>) -> Option<f64> {
    let (sum, count) = values.fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    (count > 0.0).then(|| sum / count)
}

/// Over all three channels. NaN if there are no colours, so that no limit is met by default.
pub(crate) fn root_mean_square(colors: impl Iterator<Item = DVec3>) -> f64 {
    mean(colors.map(|color| color.length_squared() / 3.0)).map_or(f64::NAN, f64::sqrt)
}
