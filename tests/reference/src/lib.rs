//! Plain CPU renderers that tests and benchmarks check pictures against. They share no code with
//! Mote's octree, selection or shaders. [`Camera::render`] puts every point of a scan on one pixel,
//! and the nearest wins. [`TruePicture`] traces rays at the shape behind a generated tripod scan.

mod flicker;
mod limits;
mod octree_files;
mod truth;

pub use flicker::{flicker, unsteadiness};
pub use limits::Limits;
pub use octree_files::write_octrees;
pub use truth::{Score, Sight, TruePicture, TruePixel};

use glam::{DMat3, DVec2, DVec3, UVec2};
use mote_formats::{PointBatch, PointSource, Progress, Result};
use std::path::{Path, PathBuf};

/// A position and an sRGB colour.
pub type ColoredPoint = (DVec3, [u8; 3]);

/// A path in `../shared`, the folder of real scans beside the checkout. A test that calls this is
/// marked `#[ignore = "needs ../shared"]`, and `cargo xtask test` runs it if the folder is there.
#[track_caller]
pub fn shared(name: &str) -> PathBuf {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../shared").join(name);
    assert!(path.exists(), "../shared/{name} is missing");
    path
}

/// Every point of `source`.
pub fn read_points(source: &mut dyn PointSource) -> Result<Vec<ColoredPoint>> {
    let mut batches: Vec<PointBatch> = Vec::new();
    source.read(&mut batches, &Progress::default())?;
    let points = |batch: PointBatch| {
        (0..batch.len())
            .map(move |i| (batch.position(i), batch.colors.get(i).copied().unwrap_or_default()))
    };
    Ok(batches.into_iter().flat_map(points).collect())
}

/// A perspective camera with z up.
#[derive(Clone, Copy, Debug)]
pub struct Camera {
    /// Where it is.
    pub eye: DVec3,
    /// What it looks at.
    pub target: DVec3,
    /// The vertical field of view, in radians.
    pub fov: f64,
    /// The picture's size.
    pub size: UVec2,
}

impl Camera {
    /// A place's column and row, from the top left, and its depth.
    pub fn project(&self, place: DVec3) -> DVec3 {
        self.projector()(place)
    }

    /// The direction in which a column and row look, with a depth of 1.
    pub fn ray(&self, place: DVec2) -> DVec3 {
        let [right, down, forward] = self.axes();
        let slope = (place - self.size.as_dvec2() / 2.0) / self.focal_length();
        forward + right * slope.x + down * slope.y
    }

    /// The same camera, turned left about the vertical by the angle of this many central pixels.
    pub fn panned(&self, pixels: f64) -> Self {
        let turn = DMat3::from_rotation_z(pixels / self.focal_length());
        Self { target: self.eye + turn * (self.target - self.eye), ..*self }
    }

    /// The directions right, down and forward.
    pub fn axes(&self) -> [DVec3; 3] {
        let forward = (self.target - self.eye).normalize();
        let right = forward.cross(DVec3::Z).normalize();
        [right, forward.cross(right), forward]
    }

    /// In pixels.
    fn focal_length(&self) -> f64 {
        f64::from(self.size.y) / 2.0 / (self.fov / 2.0).tan()
    }

    fn projector(self) -> impl Fn(DVec3) -> DVec3 {
        let [right, down, forward] = self.axes();
        let half = self.size.as_dvec2() / 2.0;
        let focal = self.focal_length();
        move |place| {
            let offset = place - self.eye;
            let depth = offset.dot(forward);
            DVec3::new(
                half.x + focal * offset.dot(right) / depth,
                half.y + focal * offset.dot(down) / depth,
                depth,
            )
        }
    }

    /// The picture as RGBA bytes, transparent where there is no point.
    pub fn render(&self, points: impl IntoIterator<Item = ColoredPoint>) -> Vec<u8> {
        let mut pixels = vec![(f64::INFINITY, [0; 4]); self.size.element_product() as usize];
        let project = self.projector();
        for (place, [red, green, blue]) in points {
            let at = project(place);
            if at.min_element() > 0.0 && at.truncate().cmplt(self.size.as_dvec2()).all() {
                let pixel = &mut pixels[at.y as usize * self.size.x as usize + at.x as usize];
                if at.z < pixel.0 {
                    *pixel = (at.z, [red, green, blue, 255]);
                }
            }
        }
        pixels.into_iter().flat_map(|pixel| pixel.1).collect()
    }
}

/// How alike two pictures are, each figure from 0 to 1.
#[derive(Clone, Copy, Debug)]
pub struct Agreement {
    /// The pixels covered in both, over those covered in either.
    pub overlap: f64,
    /// The mean difference of a channel, over the pixels covered in both.
    pub color_error: f64,
}

/// Compares two pictures of RGBA bytes.
pub fn compare(first: &[u8], second: &[u8]) -> Agreement {
    assert_eq!(first.len(), second.len(), "the pictures differ in size");
    let (mut both, mut either, mut error) = (0.0, 0.0, 0.0);
    for (a, b) in first.chunks(4).zip(second.chunks(4)) {
        either += f64::from(a[3] > 0 || b[3] > 0);
        if a[3] > 0 && b[3] > 0 {
            both += 1.0;
            error += (0..3).map(|channel| f64::from(a[channel].abs_diff(b[channel]))).sum::<f64>();
        }
    }
    Agreement { overlap: both / either, color_error: error / (both * 3.0 * 255.0) }
}
