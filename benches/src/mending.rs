//! Mending beside the truth and a flat colour, and what made points cost beside having none.

use crate::support::{Table, median_of, output_of, program, scans};
use anyhow::{Context, Result};
use glam::{DVec2, DVec3, UVec2};
use mote_formats::generate::tripod::Hall;
use mote_formats::{PointBatch, PointSource, Progress, ReadOptions, Scan};
use mote_reference::Camera;
use mote_runtime::World;
use mote_scene::{Access, Axes, CaptureMode, ClassSet, CloudId, Crater, Point, Ray, Shape};
use mote_store::Bounds;
use std::path::Path;

/// The floor is tested at places this far apart, and is filled where a point is twice as near.
const STEP: f64 = 0.01;
const CRATERS: u32 = 500;

/// What is known of a hall whose floor is at z = 0.
struct Truth {
    things: Vec<(String, Bounds)>,
    floor_color: Box<dyn Fn(DVec3) -> Option<[u8; 3]>>,
}

pub fn run() -> Result<()> {
    let scratch = tempfile::tempdir()?;
    let scan = scans::HALL.path(scratch.path())?;
    let truth = if scans::HALL.real().is_some() { traced_truth(&scan)? } else { generated_truth() };
    let cloud = scratch.path().join("hall.mote");
    let import = |flags: &[&str]| {
        median_of(1, || {
            output_of(
                program("MOTE_CLI")?.arg("import").arg(&scan).args(flags).arg("-o").arg(&cloud),
            )
        })
    };
    let (mended, plain) = (import(&["--mend"])?, import(&[])?);
    println!("Importing takes {plain}, and with `--mend` {mended}.\n");
    print!("{}\n{}", under_things(&cloud, &truth)?, craters(&cloud)?);
    Ok(())
}

/// A world whose coordinates are the scan's own.
fn open(cloud: &Path) -> Result<(World, CloudId)> {
    let world = World::new(Axes::ZUp)?;
    let id = world.open(cloud)?;
    let local_to_scan = world.lock().cloud(id)?.scan_to_local().inverse();
    world.lock().set_transform(id, local_to_scan)?;
    Ok((world, id))
}

fn under_things(cloud: &Path, truth: &Truth) -> Result<Table> {
    let mut table = Table::new(&[
        "under the",
        "filled before",
        "after",
        "colour error",
        "of a flat colour",
        "cut",
        "cut and mend",
    ]);
    for (name, bounds) in &truth.things {
        let (world, id) = open(cloud)?;
        let shape = Shape::aligned_box(Bounds {
            min: (bounds.min - STEP).with_z(0.006),
            max: bounds.max + STEP,
        });
        let floor = Bounds {
            min: (bounds.min - 2.0 * STEP).with_z(-STEP),
            max: (bounds.max + 2.0 * STEP).with_z(STEP),
        };
        let floor_points = || -> Result<Vec<Point>> {
            let all = world.find_points(
                Some(id),
                &Shape::aligned_box(floor),
                ClassSet::ALL,
                usize::MAX,
                Access::Full,
            )?;
            Ok(all.into_iter().filter(|point| point.cloud == id).collect())
        };
        let cut = median_of(3, || {
            world.lock().undo(id)?;
            Ok(world.capture(id, &shape, ClassSet::ALL, CaptureMode::Cut)?)
        })?;
        let before = filled_share(&floor_points()?, bounds);
        let mend = median_of(3, || {
            world.lock().undo(id)?;
            Ok(world.cut_and_mend(id, &shape, ClassSet::ALL)?)
        })?;
        let points = floor_points()?;
        let [error, flat] = color_errors(&points, truth).map(|error| format!("{error:.1}"));
        table.row(&[name, &before, &filled_share(&points, bounds), &error, &flat, &cut, &mend]);
    }
    Ok(table)
}

fn filled_share(points: &[Point], under: &Bounds) -> String {
    let steps = (under.size() / STEP).as_uvec3();
    let place = |index: u32| {
        under.min.truncate() + UVec2::new(index % steps.x, index / steps.x).as_dvec2() * STEP
    };
    let is_filled = |place: &DVec2| {
        points.iter().any(|point| point.position.truncate().distance(*place) < 2.0 * STEP)
    };
    let filled = (0..steps.x * steps.y).map(place).filter(is_filled).count();
    format!("{:.1}%", 100.0 * filled as f64 / f64::from(steps.x * steps.y))
}

/// The mean error of a channel, in levels: of the made points, and of the true mean colour.
fn color_errors(points: &[Point], truth: &Truth) -> [f64; 2] {
    let levels = |color: [u8; 3]| DVec3::from(color.map(f64::from));
    let pair =
        |point: &Point| Some((levels(point.color), levels((truth.floor_color)(point.position)?)));
    let pairs: Vec<_> = points.iter().filter(|point| point.synthetic).filter_map(pair).collect();
    let count = pairs.len() as f64;
    let mean = pairs.iter().map(|pair| pair.1).sum::<DVec3>() / count;
    let error = |guess: &dyn Fn(DVec3) -> DVec3| {
        pairs.iter().map(|pair| (guess(pair.0) - pair.1).abs().element_sum()).sum::<f64>()
            / count
            / 3.0
    };
    [error(&|made| made), error(&|_| mean)]
}

fn craters(cloud: &Path) -> Result<Table> {
    let (world, id) = open(cloud)?;
    let bounds = world.lock().cloud(id)?.snapshot().shown_bounds();
    let place = |index: u32| {
        let share = (DVec2::new(0.754_877_7, 0.569_840_3) * f64::from(index)).fract();
        (bounds.min + bounds.size() * (0.1 + 0.8 * share).extend(0.0)).with_z(0.0)
    };
    let rays = || {
        let cast = |index| {
            world.raycast(Some(id), &Ray::new(place(index) + DVec3::Z, -DVec3::Z), Access::Full)
        };
        median_of(3, || Ok((5000..6000).map(cast).collect::<Result<Vec<_>, _>>()?))
    };
    let mut table = Table::new(&["craters of 15 cm", "digging one", "saved bytes", "1,000 rays"]);
    table.row(&[&0, &"", &world.edits_to_bytes(id, cloud)?.len(), &rays()?]);
    let mut places = (0..).map(place);
    let dig = median_of(CRATERS as usize, || {
        let crater = Crater::new(places.next().context("no place")?, 0.15).with_normal(DVec3::Z);
        Ok(world.erase_crater(id, &crater, Access::Full)?)
    })?;
    table.row(&[&CRATERS, &dig, &world.edits_to_bytes(id, cloud)?.len(), &rays()?]);
    Ok(table)
}

/// From the labels in the scan, and from the pictures of the empty hall beside it.
fn traced_truth(scan: &Path) -> Result<Truth> {
    /// Where LAS's `user_data` is among the kept fields.
    const LABEL: usize = 5;
    let folder = scan.parent().context("no folder")?;
    let hall: serde_json::Value =
        serde_json::from_slice(&std::fs::read(folder.join("hall.json"))?)?;
    let mut options = ReadOptions::default();
    options.keep_attributes = true;
    let mut batches: Vec<PointBatch> = Vec::new();
    Scan::open(&[scan.to_owned()], &options)?.read(&mut batches, &Progress::default())?;
    let mut boxes = [Bounds::EMPTY; 256];
    for batch in &batches {
        for (index, fields) in batch.extra.chunks_exact(batch.extra.len() / batch.len()).enumerate()
        {
            let own = &mut boxes[usize::from(fields[LABEL])];
            *own = own.union(Bounds::of([batch.position(index)]));
        }
    }
    let thing = |object: &serde_json::Value| {
        let name =
            object["name"].as_str().filter(|name| ["crate", "barrel", "cabinet"].contains(name))?;
        Some((name.to_owned(), *boxes.get(object["label"].as_u64()? as usize)?))
    };
    let things =
        hall["objects"].as_array().context("no objects")?.iter().filter_map(thing).collect();

    let mut views = Vec::new();
    for (index, view) in hall["views"].as_array().context("no views")?.iter().enumerate() {
        let place =
            |name: &str| serde_json::from_value::<[f64; 3]>(view[name].clone()).map(DVec3::from);
        let file = std::fs::File::open(folder.join(format!("empty-{index}.png")))?;
        let mut reader = png::Decoder::new(std::io::BufReader::new(file)).read_info()?;
        let mut bytes = vec![0; reader.output_buffer_size().context("too large")?];
        let frame = reader.next_frame(&mut bytes)?;
        let fov = view["fov"].as_f64().context("no fov")?.to_radians();
        let size = UVec2::new(frame.width, frame.height);
        views.push((Camera { eye: place("eye")?, target: place("target")?, fov, size }, bytes));
    }
    let floor_color = move |place: DVec3| {
        let seen = views.iter().map(|(camera, bytes)| (camera.project(place), camera.size, bytes));
        let seen = seen.filter(|(at, size, _)| {
            at.min_element() > 0.0 && at.truncate().cmplt(size.as_dvec2()).all()
        });
        let (at, size, bytes) = seen.min_by(|a, b| a.0.z.total_cmp(&b.0.z))?;
        let channels = bytes.len() / size.element_product() as usize;
        bytes[(at.y as usize * size.x as usize + at.x as usize) * channels..].first_chunk().copied()
    };
    Ok(Truth { things, floor_color: Box::new(floor_color) })
}

fn generated_truth() -> Truth {
    let hall = Hall::new(0);
    let thing = |name: &str| {
        hall.landmark(name).map(|it| (name.to_owned(), Bounds { min: it.min, max: it.max }))
    };
    let things = ["cabinet", "sofa", "vase"].into_iter().filter_map(thing).collect();
    let floor_color = move |place: DVec3| {
        hall.cast(place.with_z(1e-3), -DVec3::Z)
            .filter(|hit| hit.object == "floor")
            .map(|hit| hit.color)
    };
    Truth { things, floor_color: Box::new(floor_color) }
}
