//! A cloud, a renderer and cameras to measure with.

use crate::support::scans::Scan;
use anyhow::{Context, Result};
use glam::{DVec3, UVec2};
use mote_reference::{Camera, ColoredPoint, read_points};
use mote_runtime::formats::PointSource;
use mote_runtime::formats::generate::{Generator, Kind};
use mote_runtime::render::{FrameStats, RenderSettings};
use mote_runtime::scene::{Axes, CloudId, View};
use mote_runtime::store::{self, Bounds, BuildOptions};
use mote_runtime::{Progress, Renderer, World};
use std::path::{Path, PathBuf};
use std::time::Instant;

pub fn import(scan: &Scan, scratch: &Path) -> Result<PathBuf> {
    let source = scan.path(scratch)?;
    let name = source.file_stem().context("a scan has a name")?;
    build(
        &mut *store::open_points(std::slice::from_ref(&source), &Default::default())?,
        scratch.join(name),
    )
}

/// A city, whose area grows with its points.
pub fn city(points: u64, scratch: &Path) -> Result<PathBuf> {
    build(&mut Generator::new(Kind::City, points, 1), scratch.join(format!("city-{points}")))
}

fn build(source: &mut dyn PointSource, path: PathBuf) -> Result<PathBuf> {
    let path = path.with_extension("mote");
    store::build(source, &path, &BuildOptions::default(), &Progress::default())?;
    Ok(path)
}

/// The scan's points, straight from its file.
pub fn points_of(scan: &Scan, scratch: &Path) -> Result<Vec<ColoredPoint>> {
    Ok(read_points(&mut *store::open_points(&[scan.path(scratch)?], &Default::default())?)?)
}

/// A world whose coordinates are the scan's own.
pub fn open(path: &Path) -> Result<(World, CloudId, Bounds)> {
    let world = World::new(Axes::ZUp)?;
    let cloud = world.open(path)?;
    let bounds = keep_coordinates(&world, cloud)?;
    Ok((world, cloud, bounds))
}

pub fn keep_coordinates(world: &World, cloud: CloudId) -> Result<Bounds> {
    let mut scene = world.lock();
    let local_to_scan = scene.cloud(cloud)?.scan_to_local().inverse();
    scene.set_transform(cloud, local_to_scan)?;
    Ok(scene.cloud(cloud)?.info().bounds)
}

pub fn camera(eye: DVec3, target: DVec3) -> Camera {
    Camera { eye, target, fov: 60f64.to_radians(), size: UVec2::new(1280, 720) }
}

/// A camera on a circle around the cloud, `distance` of its diagonals away and `rise` radians up.
pub fn orbit(bounds: &Bounds, angle: f64, rise: f64, distance: f64) -> Camera {
    let outwards = DVec3::new(angle.sin() * rise.cos(), -angle.cos() * rise.cos(), rise.sin());
    camera(bounds.center() + outwards * bounds.size().length() * distance, bounds.center())
}

pub fn view_of(camera: &Camera) -> View {
    View::perspective(
        View::look_at(camera.eye, camera.target, DVec3::Z),
        camera.fov,
        camera.size,
        0.05,
        1e5,
    )
}

pub struct Stage {
    pub world: World,
    pub cloud: CloudId,
    pub bounds: Bounds,
    pub renderer: Renderer,
}

impl Stage {
    pub fn new(path: &Path) -> Result<Self> {
        let (world, cloud, bounds) = open(path)?;
        Ok(Self { renderer: Renderer::standalone(&world)?, world, cloud, bounds })
    }

    pub fn announce(&self) {
        println!(
            "Device: {}. Pictures are 1280x720.\n",
            self.renderer.device().map_or("none", |device| device.name())
        );
    }

    /// Changes the default settings.
    pub fn set(&self, change: impl FnOnce(&mut RenderSettings)) -> Result<()> {
        let mut settings = RenderSettings::default();
        change(&mut settings);
        Ok(self.world.lock().set_settings(settings)?)
    }

    /// The settled picture, as RGBA bytes.
    pub fn picture(&mut self, view: &View) -> Result<(Vec<u8>, FrameStats)> {
        let stats = self.renderer.settle(0, view)?;
        Ok((self.renderer.read()?.rgba(), stats))
    }

    /// Draws one frame, and waits for the GPU.
    pub fn frame(&mut self, view: &View) -> Result<FrameStats> {
        let stats = self.renderer.draw(0, view)?;
        self.renderer.wait()?;
        Ok(stats)
    }
}

pub fn milliseconds<T>(work: impl FnOnce() -> Result<T>) -> Result<f64> {
    let start = Instant::now();
    std::hint::black_box(work()?);
    Ok(start.elapsed().as_secs_f64() * 1e3)
}

pub fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

/// The median milliseconds of `work(0, round)` and of `work(1, round)`, run in turns so that any
/// other load on the machine falls on both alike.
pub fn in_turns(rounds: u32, mut work: impl FnMut(usize, u32) -> Result<()>) -> Result<[f64; 2]> {
    let mut times = [Vec::new(), Vec::new()];
    for round in 0..rounds {
        for (side, times) in times.iter_mut().enumerate() {
            times.push(milliseconds(|| work(side, round))?);
        }
    }
    Ok(times.map(median))
}

/// An evenly spread sequence of places in the unit square.
pub fn scatter(index: u32) -> glam::DVec2 {
    (glam::DVec2::new(0.754_877_666, 0.569_840_291) * f64::from(index + 1)).fract()
}
