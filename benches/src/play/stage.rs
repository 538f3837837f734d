//! A cloud, a renderer and cameras to measure with.

use crate::support::Spread;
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

/// The milliseconds of a baseline and of what is measured beside it, in each of some rounds.
pub struct Pairs(pub Vec<[f64; 2]>);

impl Pairs {
    /// A ratio's spread is that of so many runs of rounds.
    const STRETCHES: usize = 5;

    pub fn medians(&self) -> [f64; 2] {
        Self::medians_of(&self.0)
    }

    fn medians_of(rounds: &[[f64; 2]]) -> [f64; 2] {
        [0, 1].map(|side| median(rounds.iter().map(|round| round[side]).collect()))
    }

    /// The spread of `ratio(baseline, measured)`.
    pub fn spread(&self, ratio: fn(f64, f64) -> f64) -> Spread {
        let stretches = self.0.chunks(self.0.len().div_ceil(Self::STRETCHES)).map(Self::medians_of);
        Spread::of(stretches.map(|[baseline, measured]| ratio(baseline, measured)))
    }
}

/// Times `work(0, round)` and `work(1, round)` in turns, so that any other load on the machine
/// falls on both alike.
pub fn in_turns(rounds: u32, mut work: impl FnMut(usize, u32) -> Result<()>) -> Result<Pairs> {
    let time = |round| Ok([milliseconds(|| work(0, round))?, milliseconds(|| work(1, round))?]);
    (0..rounds).map(time).collect::<Result<_>>().map(Pairs)
}

/// An evenly spread sequence of places in the unit square.
pub fn scatter(index: u32) -> glam::DVec2 {
    (glam::DVec2::new(0.754_877_666, 0.569_840_291) * f64::from(index + 1)).fract()
}
