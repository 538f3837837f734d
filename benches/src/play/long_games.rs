//! What a log of 200,000 edits costs beside one of 2,000, and what cuts and undos cost a frame.
//!
//! Frames are planned and not drawn, since drawing does not depend on the log. Times are those of
//! the processor, for all threads.

use super::stage::{self, orbit, scatter, view_of};
use crate::support::scans::LION;
use crate::support::{Table, median_of};
use anyhow::{Context, Result};
use glam::{DAffine3, DVec3};
use mote_runtime::render::Coverage;
use mote_runtime::scene::{
    Access, Action, Brush, CaptureMode, ClassSet, CloudId, Ray, Shape, View,
};
use mote_runtime::store::Bounds;
use mote_runtime::{Renderer, World};
use std::path::Path;
use std::time::Duration;

const LARGEST_BUFFER: u64 = 128 << 20;
const DABS_A_FRAME: usize = 50;
const EDITS_FILE: &str = "game.edits";

struct Game {
    world: World,
    cloud: CloudId,
    bounds: Bounds,
    planner: Renderer,
    view: View,
}

impl Game {
    fn new(path: &Path) -> Result<Self> {
        let (world, cloud, bounds) = stage::open(path)?;
        let planner = Renderer::planner(&world, LARGEST_BUFFER)?;
        Ok(Self { world, cloud, bounds, planner, view: view_of(&orbit(&bounds, 0.45, 0.4, 0.8)) })
    }

    /// Plans a frame, and returns whether it lacked nothing.
    fn frame(&mut self) -> Result<bool> {
        self.planner.plan(0, &self.view, Coverage::Whole)?;
        Ok(self.planner.stats(0).settled)
    }

    fn settle(&mut self) -> Result<()> {
        while !self.frame()? {
            std::thread::sleep(Duration::from_millis(16));
        }
        Ok(())
    }

    fn spots(&self) -> Result<Vec<DVec3>> {
        let all = &Shape::Everything;
        let points = self.world.find_points(None, all, ClassSet::ALL, 50_000, Access::Full)?;
        Ok(points.iter().map(|point| point.position).collect())
    }

    fn dab_radius(&self) -> f64 {
        self.bounds.size().length() / 60.0
    }

    fn paint(&self, number: usize, shape: Shape) -> Result<()> {
        let brush = Brush::new(Action::Paint([number as u8, (number >> 8) as u8, 0]), shape);
        Ok(self.world.lock().edit_uncounted(self.cloud, &brush)?)
    }

    fn dab(&self, spots: &[DVec3], number: usize) -> Result<()> {
        let center = spots[(scatter(number as u32).x * spots.len() as f64) as usize];
        self.paint(number, Shape::Sphere { center, radius: self.dab_radius() })
    }

    fn undo(&self) -> Result<bool> {
        Ok(self.world.lock().undo(self.cloud)?)
    }

    fn box_at(&self, center: DVec3) -> Shape {
        Shape::aligned_box(Bounds::around(center, DVec3::splat(5.0 * self.dab_radius())))
    }
}

/// The mean milliseconds of `count` calls of `work`, which is told their number.
fn mean<T>(count: usize, mut work: impl FnMut(usize) -> Result<T>) -> Result<f64> {
    let all = median_of(1, || (0..count).try_for_each(|number| work(number).map(drop)))?;
    Ok(all.cpu * 1e3 / count as f64)
}

/// Waits until the background has nothing left to do, such as a compaction.
fn rest() -> Result<()> {
    let nap = || {
        std::thread::sleep(Duration::from_millis(300));
        Ok(())
    };
    while median_of(1, nap)?.cpu > 0.003 {}
    Ok(())
}

fn costs_after(lion: &Path, dabs: usize) -> Result<Vec<(&'static str, f64)>> {
    let mut game = Game::new(lion)?;
    let spots = game.spots()?;
    game.settle()?;
    for number in 0..dabs {
        game.dab(&spots, number)?;
        // No game paints faster than its log can be compacted, but this loop would.
        if number % 20_000 == 17_000 {
            rest()?;
        }
        if number % (DABS_A_FRAME * dabs / 2000) == 0 {
            game.frame()?;
        }
    }
    rest()?;
    game.settle()?;
    let edits = game.world.edits_to_bytes(game.cloud, EDITS_FILE.as_ref())?;
    let mut costs = vec![("a still frame, ms", mean(100, |_| game.frame())?)];
    // For the long log that is a whole round of compaction, whose cost is counted in.
    let frames = (dabs / 20).min(3000);
    let painting = mean(frames, |number| game.dab(&spots, dabs + number).and(game.frame()))?;
    costs.push(("a frame with a dab, ms", painting));
    rest()?;
    costs.push(("undoing a dab, until settled, ms", mean(50, |_| game.undo().and(game.settle()))?));
    game.paint(0, Shape::Everything)?;
    game.settle()?;
    rest()?;
    let whole = mean(1, |_| game.undo().and(game.settle()))?;
    costs.push(("undoing paint over everything, until settled, ms", whole));
    let copy = |number: usize| {
        let shape = game.box_at(spots[number * 997]);
        Ok(game.world.capture(game.cloud, &shape, ClassSet::ALL, CaptureMode::Copy)?)
    };
    costs.push(("copying a box, ms", mean(20, copy)?));

    let mut game = Game::new(lion)?;
    rest()?;
    let load =
        mean(1, |_| Ok(game.world.edits_from_bytes(game.cloud, &edits, EDITS_FILE.as_ref())?))?;
    costs.push(("loading, until settled, ms", load + mean(1, |_| game.settle())?));
    costs.push(("of which the call, ms", load));
    costs.push(("the edits file, kB", edits.len() as f64 / 1e3));
    Ok(costs)
}

/// What the calls that never wait cost the game's thread, in wall time.
fn hitches(lion: &Path) -> Result<Table> {
    let mut game = Game::new(lion)?;
    let spots = game.spots()?;
    let mut times = [const { Vec::new() }; 4];
    for round in 0..20 {
        game.settle()?;
        let shape = game.box_at(spots[round * 997]);
        times[0].push(stage::milliseconds(|| {
            let mut scene = game.world.lock();
            Ok(scene.capture_uncounted(game.cloud, &shape, ClassSet::ALL, CaptureMode::Cut)?)
        })?);
        times[1].push(stage::milliseconds(|| game.frame())?);
        game.settle()?;
        times[2].push(stage::milliseconds(|| game.undo().and(game.frame()))?);
        game.settle()?;
        times[3].push(stage::milliseconds(|| game.frame())?);
    }
    let mut table = Table::new(&["what", "median ms", "worst ms"]);
    let names =
        ["a cut that does not wait", "the frame after", "an undo and its frame", "a still frame"];
    for (name, times) in names.iter().zip(times) {
        let worst = times.iter().copied().fold(0.0, f64::max);
        table.row(&[name, &format!("{:.2}", stage::median(times)), &format!("{worst:.2}")]);
    }
    Ok(table)
}

/// The milliseconds of a ray with no pieces, and with 1,000 that lie around and that it does not pass.
fn rays_among_pieces(lion: &Path) -> Result<[f64; 2]> {
    let game = Game::new(lion)?;
    let spots = game.spots()?;
    let size = game.bounds.size().length();
    let cast = |number: usize| {
        let from = spots[number % 1000 * 47].with_z(game.bounds.max.z + size);
        Ok(game.world.raycast(None, &Ray::new(from, DVec3::NEG_Z), Access::Full)?)
    };
    mean(1000, cast)?;
    let alone = mean(10_000, cast)?;
    for number in 0..1000 {
        let ball = Shape::Sphere { center: spots[number * 43], radius: game.dab_radius() };
        let piece = game.world.capture(game.cloud, &ball, ClassSet::ALL, CaptureMode::Copy)?;
        let [turn, reach] = scatter(number as u32).to_array();
        let away = glam::DVec2::from_angle(turn * std::f64::consts::TAU) * size * (0.7 + reach);
        let place = DAffine3::from_translation(game.bounds.center() + away.extend(0.0));
        game.world.lock().set_transform(piece.context("an empty ball")?, place)?;
    }
    Ok([alone, mean(10_000, cast)?])
}

pub fn run() -> Result<()> {
    let scratch = tempfile::tempdir()?;
    let lion = stage::import(&LION, scratch.path())?;
    let mut table = Table::new(&["on the lion", "2,000 edits", "200,000 edits", "ratio"]);
    for ((what, short), (_, long)) in
        costs_after(&lion, 2000)?.iter().zip(costs_after(&lion, 200_000)?)
    {
        let ratio = format!("{:.2}x", long / short);
        table.row(&[what, &format!("{short:.2}"), &format!("{long:.2}"), &ratio]);
    }
    println!("{table}\n{}", hitches(&lion)?);
    let [alone, among] = rays_among_pieces(&lion)?;
    println!(
        "A ray takes {alone:.4} ms, and {among:.4} ms among 1,000 pieces: {:.2}x.",
        among / alone
    );
    Ok(())
}
