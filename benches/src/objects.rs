//! Finding objects, scored against labelled scans, and shattering beside cutting boxes.

use crate::support::{Table, Timing, median_of, scans};
use anyhow::{Context, Result};
use glam::DVec3;
use mote_formats::generate::tripod::{Echo, Hall};
use mote_formats::{MemoryPoints, PointBatch, PointSource, Progress, ReadOptions, Scan};
use mote_runtime::World;
use mote_scene::{Access, Axes, CaptureMode, ClassSet, CloudId, Pick, Request, Shape};
use mote_store::{Bounds, BuildOptions};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

/// Each object is clicked nearest to its middle, and then at so many points spread over it.
const OTHER_CLICKS: usize = 2;
/// The hall's label for a stray.
const STRAY: u8 = 255;

/// A scan whose classes are 0 for the room, and otherwise one for each object.
type Labelled = Vec<(DVec3, [u8; 3], u8)>;

fn read(path: &Path, label: impl Fn(&PointBatch, usize) -> u8) -> Result<Labelled> {
    let mut options = ReadOptions::default();
    options.keep_attributes = true;
    let mut batches: Vec<PointBatch> = Vec::new();
    Scan::open(&[path.to_owned()], &options)?.read(&mut batches, &Progress::default())?;
    let mut points = Vec::new();
    for batch in &batches {
        let color = |index: usize| batch.colors.get(index).copied().unwrap_or_default();
        points.extend((0..batch.len()).map(|i| (batch.position(i), color(i), label(batch, i))));
    }
    Ok(points)
}

/// The hall keeps its labels in LAS's user data, which is the sixth byte after a point's position.
fn user_data(batch: &PointBatch, index: usize) -> u8 {
    const OFFSET: usize = 5;
    let label = batch.extra[index * (batch.extra.len() / batch.len()) + OFFSET];
    if label == STRAY { 0 } else { label }
}

fn generated_hall(seed: u64, points: u64) -> Labelled {
    const THINGS: [&str; 8] =
        ["table", "chair", "sofa", "cabinet", "vase", "pole", "railing", "plant"];
    let label = |echo: Echo| {
        THINGS.iter().position(|&name| echo == Echo::Surface(name)).map_or(0, |at| at as u8 + 1)
    };
    Hall::new(seed)
        .points(points)
        .map(|point| (point.position, point.color, label(point.echo)))
        .collect()
}

/// A world whose coordinates are the scan's own, with nothing loaded.
fn open(path: &Path) -> Result<(World, CloudId)> {
    let world = World::new(Axes::ZUp)?;
    let id = world.open(path)?;
    let local_to_scan = world.lock().cloud(id)?.scan_to_local().inverse();
    world.lock().set_transform(id, local_to_scan)?;
    Ok((world, id))
}

/// What the clicks on one set of scans gave.
#[derive(Default)]
struct Scores {
    middle: Vec<f64>,
    elsewhere: Vec<f64>,
    cold: Vec<Timing>,
    warm: Vec<Timing>,
    /// Of finding, cutting and mending together, with the points loaded.
    whole: Vec<Timing>,
}

impl Scores {
    fn add(&mut self, scan: Labelled, cloud: &Path) -> Result<()> {
        let mut batch =
            PointBatch::from_positions(scan.iter().map(|point| point.0.into()).collect());
        batch.colors = scan.iter().map(|point| point.1).collect();
        batch.classes = scan.iter().map(|point| point.2).collect();
        mote_store::build(
            &mut MemoryPoints::new(batch)?,
            cloud,
            &BuildOptions::default(),
            &Progress::default(),
        )?;
        let mut objects: BTreeMap<u8, Vec<DVec3>> = BTreeMap::new();
        for (place, _, label) in scan.into_iter().filter(|point| point.2 != 0) {
            objects.entry(label).or_default().push(place);
        }
        for (label, places) in objects {
            let mean = places.iter().sum::<DVec3>() / places.len() as f64;
            let middle = *places
                .iter()
                .min_by_key(|place| place.distance(mean).to_bits())
                .context("no points")?;
            let (world, id) = open(cloud)?;
            for times in [&mut self.cold, &mut self.warm] {
                times.push(median_of(1, || Ok(world.perform(id, Request::FindObject(middle))?))?);
            }
            self.middle.push(overlap(&world, id, middle, label, places.len())?);
            for click in 1..=OTHER_CLICKS {
                let place = places[click * places.len() / (OTHER_CLICKS + 1)];
                self.elsewhere.push(overlap(&world, id, place, label, places.len())?);
            }
            let cut = || Ok(world.perform(id, Request::CutObject { place: middle, mends: true })?);
            self.whole.push(median_of(1, cut)?);
        }
        Ok(())
    }
}

/// The intersection over the union of the object at `place` and the `count` points of `label`.
fn overlap(world: &World, id: CloudId, place: DVec3, label: u8, count: usize) -> Result<f64> {
    let copy = Request::Capture(CaptureMode::Copy, Pick::Object(place), ClassSet::ALL);
    let Some(&piece) = world.perform(id, copy)?.pieces.first() else { return Ok(0.0) };
    let found = world.find_points(
        Some(piece),
        &Shape::Everything,
        ClassSet::ALL,
        usize::MAX,
        Access::Full,
    )?;
    let right = found.iter().filter(|point| point.class == label).count();
    Ok(right as f64 / (count + found.len() - right) as f64)
}

fn score(
    name: &str,
    scans: impl Iterator<Item = Result<Labelled>>,
    table: &mut Table,
) -> Result<()> {
    let scratch = tempfile::tempdir()?;
    let mut scores = Scores::default();
    for scan in scans {
        scores.add(scan?, &scratch.path().join("cloud.mote"))?;
    }
    if scores.middle.is_empty() {
        println!("{name} is not here, and is left out.\n");
        return Ok(());
    }
    let mean =
        |overlaps: &[f64]| format!("{:.3}", overlaps.iter().sum::<f64>() / overlaps.len() as f64);
    let least = format!("{:.3}", scores.middle.iter().copied().fold(1.0, f64::min));
    let median = |mut times: Vec<Timing>| {
        times.sort_by(|a, b| a.cpu.total_cmp(&b.cpu));
        times[times.len() / 2]
    };
    let Scores { middle, elsewhere, cold, warm, whole } = scores;
    table.row(&[
        &name,
        &middle.len(),
        &mean(&middle),
        &least,
        &mean(&elsewhere),
        &median(cold),
        &median(warm),
        &median(whole),
    ]);
    Ok(())
}

/// The files of mOSD's `learn` set, if `MOTE_MOSD` names their folder.
fn tabletops() -> Result<Vec<PathBuf>> {
    let Some(folder) = std::env::var_os("MOTE_MOSD") else { return Ok(Vec::new()) };
    let mut paths: Vec<PathBuf> =
        std::fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect::<Result<_>>()?;
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "pcd"));
    Ok(paths)
}

pub fn run() -> Result<()> {
    let mut table = Table::new(&[
        "scans",
        "objects",
        "overlap",
        "least",
        "clicked elsewhere",
        "from disk",
        "loaded",
        "cut and mended",
    ]);
    score("hall", scans::HALL.real().iter().map(|path| read(path, user_data)), &mut table)?;
    let class = |batch: &PointBatch, index: usize| batch.classes[index];
    score("office", scans::OFFICE.real().iter().map(|path| read(path, class)), &mut table)?;
    // Labels under 20 are the table's, and the rest are ten to an object.
    let object = |batch: &PointBatch, index| {
        Some(class(batch, index) / 10).filter(|&id| id >= 2).unwrap_or(0)
    };
    score("mOSD learn", tabletops()?.iter().map(|path| read(path, object)), &mut table)?;
    for (name, points) in [("generated hall, 1M", 1_000_000), ("generated hall, 16M", 16_000_000)] {
        score(name, std::iter::once(Ok(generated_hall(4, points))), &mut table)?;
    }
    print!("{table}");
    Ok(())
}

pub fn run_shatter() -> Result<()> {
    const ACROSS: u32 = 9;
    let scratch = tempfile::tempdir()?;
    let cloud = scratch.path().join("cloud.mote");
    let lion = [scans::LION.path(scratch.path())?];
    mote_store::import(
        &lion,
        &cloud,
        &ReadOptions::default(),
        &BuildOptions::default(),
        &Progress::default(),
    )?;

    let mut boxes = 0;
    let in_boxes = median_of(1, || {
        let (world, id) = open(&cloud)?;
        let bounds = world.lock().cloud(id)?.snapshot().bounds();
        let size = bounds.size() / f64::from(ACROSS);
        for index in 0..ACROSS.pow(3) {
            let cell = glam::UVec3::new(index, index / ACROSS, index / ACROSS.pow(2)) % ACROSS;
            let min = bounds.min + cell.as_dvec3() * size;
            let shape = Shape::aligned_box(Bounds { min, max: min + size });
            boxes += world.capture(id, &shape, ClassSet::ALL, CaptureMode::Cut)?.iter().count();
        }
        Ok(())
    })?;
    let mut shards = 0;
    let shattered = median_of(3, || {
        let (world, id) = open(&cloud)?;
        shards = world.shatter(id, Pick::Shape(Shape::Everything), 200)?.wait()?.pieces.len();
        Ok(world)
    })?;
    let mut table = Table::new(&["the lion, from disk", "pieces", "time", "against boxes"]);
    table.row(&[&"a cut for each box", &boxes, &in_boxes, &""]);
    table.row(&[&"shatter", &shards, &shattered, &format!("{:.2}", shattered.cpu / in_boxes.cpu)]);
    print!("{table}");
    Ok(())
}
