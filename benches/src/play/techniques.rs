//! Every technique on the lion: its time, its work, and its agreement with the CPU reference.

use super::stage::{self, Stage, median, milliseconds, orbit, view_of};
use crate::support::scans::LION;
use crate::support::{Spread, Table};
use anyhow::Result;
use mote_reference::compare;
use mote_runtime::render::{RenderSettings, SplatShape, Technique};
use mote_runtime::scene::LodMode;

/// Each times every technique once, so that other load falls on all of them.
const ROUNDS: usize = 5;

type Method = (&'static str, fn(&mut RenderSettings));

const METHODS: &[Method] = &[
    ("compute", |_| ()),
    ("compute, no blending", |s| s.blend = false),
    ("compute, squares", |s| s.splat_shape = SplatShape::Square),
    ("compute, paraboloids, no blending", |s| {
        (s.splat_shape, s.blend) = (SplatShape::Paraboloid, false)
    }),
    ("compute, continuous", |s| s.lod.mode = LodMode::Continuous),
    ("compute, discrete", |s| s.lod.mode = LodMode::Discrete),
    ("compute, dynamic batching", |s| s.dynamic_batching = true),
    ("points", |s| s.technique = Technique::Points),
    ("vertex", |s| s.technique = Technique::Vertex),
    ("vertex, unmerged", |s| (s.technique, s.merge_draws) = (Technique::Vertex, false)),
    ("geometry", |s| s.technique = Technique::Geometry),
];

pub fn run() -> Result<()> {
    let scratch = tempfile::tempdir()?;
    let path = stage::import(&LION, scratch.path())?;
    let first = Stage::new(&path)?;
    first.announce();
    let camera = orbit(&first.bounds, 0.45, 0.4, 0.8);
    let (view, reference) =
        (view_of(&camera), camera.render(stage::points_of(&LION, scratch.path())?));

    let mut table = Table::new(&[
        "method",
        "frame ms",
        "points drawn",
        "calls",
        "point MB",
        "GPU MB",
        "overlap",
        "colour error",
    ]);
    for (name, method) in METHODS {
        let mut stage = Stage::new(&path)?;
        stage.set(method)?;
        let (picture, stats) = stage.picture(&view)?;
        let frame_ms =
            median((0..3).map(|_| milliseconds(|| stage.frame(&view))).collect::<Result<_>>()?);
        let agreement = compare(&picture, &reference);
        let [point_mb, gpu_mb] =
            [stats.point_bytes, stats.gpu_bytes].map(|bytes| format!("{:.1}", bytes as f64 / 1e6));
        let [overlap, error] = [agreement.overlap, agreement.color_error]
            .map(|share| format!("{:.1}%", share * 100.0));
        table.row(&[
            name,
            &format!("{frame_ms:.0}"),
            &stats.points_drawn,
            &stats.draw_calls,
            &point_mb,
            &gpu_mb,
            &overlap,
            &error,
        ]);
    }
    println!("{table}");
    without_lod(first, &view)
}

fn without_lod(mut stage: Stage, view: &mote_runtime::scene::View) -> Result<()> {
    let mut table = Table::new(&[
        "every point",
        "compute ms",
        "vertex ms",
        "geometry ms",
        "speed-up over the faster",
    ]);
    for (name, blend) in [("blended", true), ("not blended", false)] {
        let mut rounds = [[0.0; 3]; ROUNDS];
        for round in &mut rounds {
            let techniques = [Technique::Compute, Technique::Vertex, Technique::Geometry];
            for (time, technique) in round.iter_mut().zip(techniques) {
                stage.set(|s| {
                    (s.lod.point_budget, s.technique, s.blend) = (None, technique, blend)
                })?;
                // The first frame of a technique makes its pipelines, and may have points to load.
                stage.picture(view)?;
                *time = milliseconds(|| stage.frame(view))?;
            }
        }
        let [compute, vertex, geometry] = [0, 1, 2]
            .map(|index| format!("{:.0}", median(rounds.map(|round| round[index]).into())));
        let speed_ups = rounds.map(|[compute, vertex, geometry]| vertex.min(geometry) / compute);
        table.row(&[&name, &compute, &vertex, &geometry, &Spread::of(speed_ups)]);
    }
    println!("{table}\nTarget: at least 5x.");
    Ok(())
}
