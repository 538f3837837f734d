//! How the cost of a frame grows with the cloud and with a second eye.
//! `MOTE_LARGE_CLOUD` may name one more `.mote` to fly through.

use super::stage::{self, Stage, camera, in_turns, median, milliseconds, orbit, view_of};
use crate::support::Table;
use crate::support::scans::COAST;
use anyhow::Result;
use glam::{DMat4, DVec3};
use mote_runtime::render::Coverage;
use mote_runtime::scene::{Axes, View};
use mote_runtime::store::{self, Bounds, NodeSource, SimulatedTerrain};
use mote_runtime::{Renderer, World};
use std::sync::Arc;
use std::time::Duration;

type Opener<'a> = Box<dyn Fn() -> Result<Arc<dyn NodeSource>> + 'a>;

const FRAMES: u32 = 240;

pub fn run() -> Result<()> {
    let scratch = tempfile::tempdir()?;
    stereo_and_bytes(&mut Stage::new(&stage::import(&COAST, scratch.path())?)?)?;

    let file = |path: std::path::PathBuf| -> Opener { Box::new(move || Ok(store::open(&path)?)) };
    let mut clouds = vec![
        ("city", file(stage::city(COAST.points, scratch.path())?)),
        ("city of ten times the area", file(stage::city(COAST.points * 10, scratch.path())?)),
    ];
    clouds.extend(
        std::env::var_os("MOTE_LARGE_CLOUD").map(|path| ("MOTE_LARGE_CLOUD", file(path.into()))),
    );
    clouds.push((
        "terrain, simulated",
        Box::new(|| Ok(Arc::new(SimulatedTerrain::new(20_000_000_000)))),
    ));

    let headings = [
        "cloud",
        "points",
        "first points ms",
        "settled ms",
        "frame CPU ms",
        "99th percentile",
        "points drawn",
        "CPU MB",
        "GPU MB",
    ];
    let mut table = Table::new(&headings);
    for (name, open) in clouds {
        let (first, settled) =
            (0..5).map(|_| start(&open)).collect::<Result<(Vec<_>, Vec<_>)>>()?;
        let mut flight = Flight::new(&open)?;
        let mut times = flight.fly()?;
        times.sort_by(f64::total_cmp);
        let stats = flight.renderer.stats(0);
        let [first, settled, frame, slow] =
            [median(first), median(settled), times[times.len() / 2], times[times.len() * 99 / 100]]
                .map(|ms| format!("{ms:.2}"));
        let (cpu_mb, gpu_mb) =
            (flight.world.lock().cpu_bytes() / 1_000_000, stats.point_bytes / 1_000_000);
        table.row(&[
            &name,
            &flight.points,
            &first,
            &settled,
            &frame,
            &slow,
            &stats.points_drawn,
            &cpu_mb,
            &gpu_mb,
        ]);
    }
    println!(
        "{table}\nTarget: ten times the area takes at most 1.5x the frame CPU time and time to first points."
    );
    Ok(())
}

/// Selection, streaming and planning with no GPU: the work that falls on the game's own thread.
struct Flight {
    world: World,
    renderer: Renderer,
    bounds: Bounds,
    points: u64,
}

impl Flight {
    fn new(open: &Opener) -> Result<Self> {
        let (world, source) = (World::new(Axes::ZUp)?, open()?);
        let points = source.info().points;
        let cloud = world.lock().add(source, None);
        let bounds = stage::keep_coordinates(&world, cloud)?;
        Ok(Self { renderer: Renderer::planner(&world, 1 << 27)?, world, bounds, points })
    }

    /// The same circle over the middle of any cloud, looking 30 degrees down.
    fn view(&self, frame: u32) -> View {
        let angle = f64::from(frame) / f64::from(FRAMES) * 3.0;
        let eye = self.bounds.center().with_z(self.bounds.max.z + 20.0)
            + DVec3::new(angle.cos(), angle.sin(), 0.0) * 150.0;
        view_of(&camera(eye, eye + DVec3::new(-angle.cos(), -angle.sin(), -0.58)))
    }

    fn plan(&mut self, frame: u32) -> Result<()> {
        Ok(self.renderer.plan(0, &self.view(frame), Coverage::Bounds).map(drop)?)
    }

    fn plan_until(&mut self, done: impl Fn(&Renderer) -> bool) -> Result<()> {
        while !done(&self.renderer) {
            self.plan(0)?;
            std::thread::sleep(Duration::from_micros(200));
        }
        Ok(())
    }

    fn fly(&mut self) -> Result<Vec<f64>> {
        self.plan_until(|renderer| renderer.stats(0).settled)?;
        let frame = |frame| {
            std::thread::sleep(Duration::from_millis(16));
            milliseconds(|| self.plan(frame))
        };
        (0..FRAMES).map(frame).collect()
    }
}

/// The milliseconds from opening to the first points, and to all that the view wants.
fn start(open: &Opener) -> Result<(f64, f64)> {
    let mut flight = None;
    let first = milliseconds(|| {
        flight.insert(Flight::new(open)?).plan_until(|renderer| renderer.stats(0).points_drawn > 0)
    })?;
    let rest = milliseconds(|| {
        flight
            .iter_mut()
            .try_for_each(|flight| flight.plan_until(|renderer| renderer.stats(0).settled))
    })?;
    Ok((first, first + rest))
}

fn stereo_and_bytes(stage: &mut Stage) -> Result<()> {
    stage.announce();
    let mut both = view_of(&orbit(&stage.bounds, 0.5, 0.6, 0.5));
    let eyes = [0.032, -0.032].map(|side| {
        let mut eye = both;
        eye.projection *= DMat4::from_translation(DVec3::X * side);
        eye
    });
    (both.projection, both.right_projection) = (eyes[0].projection, Some(eyes[1].projection));
    stage.picture(&eyes[0])?;
    stage.picture(&both)?;
    let times = in_turns(15, |side, _| {
        let views = if side == 0 { &eyes[..] } else { std::slice::from_ref(&both) };
        views.iter().try_for_each(|view| stage.frame(view).map(drop))
    })?;
    let [apart, together] = times.medians();
    println!(
        "The coast in stereo: {together:.0} ms, against {apart:.0} ms for two frames: {}.",
        times.spread(|apart, together| together / apart)
    );

    stage.set(|s| s.lod.point_budget = None)?;
    let stats = stage.picture(&view_of(&orbit(&stage.bounds, 0.5, 0.6, 2.0)))?.1;
    let [used, all] =
        [stats.point_bytes, stats.gpu_bytes].map(|bytes| bytes as f64 / stats.points_drawn as f64);
    println!(
        "The whole coast on the GPU: {used:.1} bytes a point (target 12); {all:.1} with free room and the pixel buffers.\n"
    );
    Ok(())
}
