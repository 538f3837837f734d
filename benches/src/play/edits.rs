//! What painting, moving pieces, rays and brushes cost.

use super::stage::{self, Pairs, Stage, in_turns, milliseconds, orbit, scatter, view_of};
use crate::support::scans::{COAST, LION};
use crate::support::{Spread, Table};
use anyhow::{Context, Result, ensure};
use glam::{DAffine3, DVec3};
use mote_runtime::scene::{Access, Action, Brush, CaptureMode, ClassSet, Ray, Shape};
use mote_runtime::store::Bounds;
use std::path::Path;

const PIECES: usize = 1000;

pub fn run() -> Result<()> {
    let scratch = tempfile::tempdir()?;
    let lion = stage::import(&LION, scratch.path())?;
    Stage::new(&lion)?.announce();
    let mut table = Table::new(&["what", "ms", "beside", "its ms", "ratio", "target"]);
    let mut row = |what: &str, beside: &str, target: &str, times: Pairs| {
        let [baseline, measured] = times.medians();
        let ratio = if measured * 10.0 < baseline {
            format!("{} faster", times.spread(|baseline, measured| baseline / measured))
        } else {
            times.spread(|baseline, measured| measured / baseline).to_string()
        };
        table.row(&[
            &what,
            &format!("{measured:.3}"),
            &beside,
            &format!("{baseline:.3}"),
            &ratio,
            &target,
        ]);
    };
    row("a frame of the lion, painted every frame", "unpainted", "1.05x", painting(&lion)?);
    row("a frame of the lion as 1,000 moving pieces", "one still cloud", "1.5x", pieces(&lion)?);
    row("a ray on the coast", "brute force", "1,000x faster", rays(scratch.path())?);
    row("a dab on a city of 40 M points", "a tenth of the area", "1.5x", dabs(scratch.path())?);
    println!("\n{table}");
    Ok(())
}

fn painting(lion: &Path) -> Result<Pairs> {
    let mut stages = [Stage::new(lion)?, Stage::new(lion)?];
    let camera = orbit(&stages[0].bounds, 0.45, 0.4, 0.8);
    let (view, radius) = (view_of(&camera), stages[0].bounds.size().length() / 60.0);
    stages.iter_mut().try_for_each(|stage| stage.picture(&view).map(drop))?;
    let mut places = Vec::new();
    for frame in 0..120 {
        let sweep = f64::from(frame) / 120.0;
        let aim = camera.target
            + stages[0].bounds.size()
                * DVec3::new(0.15 * (sweep * 9.0).sin(), 0.0, 0.6 * sweep - 0.35);
        let hit = stages[1].world.lock().raycast(
            None,
            &Ray::new(camera.eye, aim - camera.eye),
            Access::Loaded,
        )?;
        places.extend(hit.map(|hit| hit.position));
    }
    ensure!(places.len() > 20, "the brush misses the scan");
    let mut uploaded = 0;
    stages[1].world.lock().begin_stroke(stages[1].cloud)?;
    let times = in_turns(places.len() as u32, |side, frame| {
        let stage = &mut stages[side];
        if side == 1 {
            let brush = Brush::new(
                Action::Paint([255, frame as u8, 0]),
                Shape::Sphere { center: places[frame as usize], radius },
            );
            stage.world.lock().edit_uncounted(stage.cloud, &brush)?;
        }
        uploaded += stage.frame(&view)?.uploaded_bytes;
        Ok(())
    })?;
    println!("Painting uploads {} kB a frame.", uploaded / places.len() as u64 / 1000);
    Ok(times)
}

/// Slices `bounds` into `count` boxes of about as many of `places` each.
fn slice(bounds: Bounds, places: &mut [DVec3], count: usize, boxes: &mut Vec<Bounds>) {
    if count == 1 {
        return boxes.push(bounds);
    }
    let (axis, middle) = (
        Bounds::of(places.iter().copied()).size().max_position(),
        places.len() * (count / 2) / count,
    );
    let wall = places.select_nth_unstable_by(middle, |a, b| a[axis].total_cmp(&b[axis])).1[axis];
    // Off the scan's lattice, so that no point lies on a wall.
    let wall = wall + 1.234e-5;
    let (mut low, mut high) = (bounds, bounds);
    (low.max[axis], high.min[axis]) = (wall, wall);
    let (before, after) = places.split_at_mut(middle);
    slice(low, before, count / 2, boxes);
    slice(high, after, count - count / 2, boxes);
}

fn pieces(lion: &Path) -> Result<Pairs> {
    let mut stages = [Stage::new(lion)?, Stage::new(lion)?];
    let (world, cloud, bounds) = (stages[1].world.clone(), stages[1].cloud, stages[1].bounds);
    let sample =
        world.lock().find_points(None, &Shape::Everything, ClassSet::ALL, 200_000, Access::Full)?;
    let mut boxes = Vec::new();
    slice(
        bounds.grown(1e-3),
        &mut sample.iter().map(|point| point.position).collect::<Vec<_>>(),
        PIECES,
        &mut boxes,
    );
    let mut pieces = Vec::new();
    let cutting = milliseconds(|| {
        let mut scene = world.lock();
        for bounds in boxes {
            let piece = scene
                .capture(cloud, &Shape::aligned_box(bounds), ClassSet::ALL, CaptureMode::Cut)?
                .context("an empty box")?;
            pieces.push((piece, *scene.cloud(piece)?.transform()));
        }
        Ok(())
    })?;
    ensure!(world.lock().point_count(cloud, Access::Full)? == 0, "points were left uncut");

    let view = view_of(&orbit(&bounds, 0.45, 0.4, 0.8));
    stages.iter_mut().try_for_each(|stage| stage.picture(&view).map(drop))?;
    let times = in_turns(31, |side, frame| {
        for (index, (piece, home)) in pieces.iter().enumerate().filter(|_| side == 1) {
            let phase = f64::from(frame) * 0.3 + index as f64;
            let sway = DAffine3::from_translation(bounds.size() * 0.004 * phase.sin())
                * DAffine3::from_rotation_z(0.2 * phase.cos());
            world.lock().set_transform(*piece, *home * sway)?;
        }
        stages[side].frame(&view).map(drop)
    })?;
    let [still, moving] = stages.each_ref().map(|stage| stage.renderer.stats(0));
    println!(
        "A cut takes {:.1} ms.\nOne cloud: {still:?}\nPieces: {moving:?}",
        cutting / PIECES as f64
    );
    Ok(times)
}

fn rays(scratch: &Path) -> Result<Pairs> {
    let coast = stage::import(&COAST, scratch)?;
    let (world, _, bounds) = stage::open(&coast)?;
    let places: Vec<DVec3> =
        stage::points_of(&COAST, scratch)?.into_iter().map(|point| point.0).collect();
    let rays: Vec<Ray> = (0..2000)
        .map(|index| {
            let from = (bounds.min + bounds.size() * scatter(index).extend(0.0))
                .with_z(bounds.max.z + 50.0);
            Ray::new(from, (places[index as usize * 6007 % places.len()] - from).normalize())
        })
        .collect();
    let first_ray = |ray| {
        let (fresh, ..) = stage::open(&coast)?;
        milliseconds(|| Ok(fresh.raycast(None, ray, Access::Full)?))
    };
    let cold = Spread::of(rays[..100].iter().map(first_ray).collect::<Result<Vec<_>>>()?);
    println!(
        "The first ray into a scan that has just opened takes {:.1} ms ({:.1} to {:.1}).",
        cold.median, cold.least, cold.most
    );
    let mut scene = world.lock();
    let mut cast_all = || {
        let cast = |ray| {
            milliseconds(|| {
                scene.raycast(None, ray, Access::Full)?.context("a ray aimed at a point missed")
            })
        };
        rays.iter()
            .map(cast)
            .collect::<Result<Vec<_>>>()
            .map(|times| times.iter().sum::<f64>() / times.len() as f64)
    };
    // This loads all that the rays need.
    cast_all()?;
    let brute_force = |ray: &Ray| {
        let along_if_near = |place: &DVec3| {
            let along = (*place - ray.from).dot(ray.direction);
            if (*place - ray.from - ray.direction * along).length_squared() < 0.09 && along >= 0.0 {
                along
            } else {
                f64::MAX
            }
        };
        milliseconds(|| Ok(places.iter().map(along_if_near).fold(f64::MAX, f64::min)))
    };
    let rounds = rays[..5].iter().map(|ray| Ok([brute_force(ray)?, cast_all()?]));
    rounds.collect::<Result<_>>().map(Pairs)
}

fn dabs(scratch: &Path) -> Result<Pairs> {
    let cities = [
        stage::open(&stage::city(4_000_000, scratch)?)?,
        stage::open(&stage::city(40_000_000, scratch)?)?,
    ];
    let mut places = [Vec::new(), Vec::new()];
    for ((world, _, bounds), places) in cities.iter().zip(&mut places) {
        for index in 0..200 {
            let above = bounds.min + bounds.size() * scatter(index).extend(0.0);
            places.push(
                world
                    .lock()
                    .find_nearest(None, above, f64::INFINITY, Access::Full)?
                    .context("an empty city")?
                    .position,
            );
        }
    }
    let mut changed = [0; 2];
    // The first lap loads the nodes, and the others are the greater part.
    let times = in_turns(1000, |side, round| {
        let shape = Shape::Sphere { center: places[side][round as usize % 200], radius: 2.0 };
        changed[side] += cities[side].0.lock().edit(
            cities[side].1,
            &Brush::new(Action::Paint([(round / 200) as u8, 0, 255]), shape),
        )?;
        Ok(())
    })?;
    println!(
        "A dab changes {} points on the small city, and {} on the large.",
        changed[0] / 1000,
        changed[1] / 1000
    );
    Ok(times)
}
