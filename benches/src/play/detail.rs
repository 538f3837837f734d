//! The coast at a tenth of its points against all of them, still and moving; and what batching costs.

use super::stage::{self, Stage, orbit, view_of};
use crate::support::Table;
use crate::support::scans::COAST;
use anyhow::Result;
use mote_reference::{Agreement, compare};

const PATH_FRAMES: u32 = 60;

fn percent(share: f64) -> String {
    format!("{:.1}%", share * 100.0)
}

pub fn run() -> Result<()> {
    let scratch = tempfile::tempdir()?;
    let path = stage::import(&COAST, scratch.path())?;
    let budget = Some(COAST.points / 10);
    let (mut all, mut tenth) = (Stage::new(&path)?, Stage::new(&path)?);
    all.announce();
    all.set(|s| s.lod.point_budget = None)?;
    tenth.set(|s| s.lod.point_budget = budget)?;
    let bounds = all.bounds;

    let mut table = Table::new(&[
        "view",
        "points drawn",
        "of",
        "overlap",
        "colour error",
        "extra points when batched",
    ]);
    let views = [
        ("from above", orbit(&bounds, 0.0, 1.55, 0.65)),
        ("from above, close", orbit(&bounds, 0.0, 1.55, 0.3)),
        ("at 12 degrees", orbit(&bounds, 2.0, 0.21, 0.5)),
        ("at 3 degrees", orbit(&bounds, 0.8, 0.05, 0.45)),
    ];
    let mut batched = Stage::new(&path)?;
    for (name, camera) in views {
        let view = view_of(&camera);
        let ((picture, stats), (truth, all_stats)) = (tenth.picture(&view)?, all.picture(&view)?);
        let Agreement { overlap, color_error } = compare(&picture, &truth);
        batched.set(|s| {
            (s.lod.point_budget, s.lod.mode) = (budget, mote_runtime::scene::LodMode::Discrete)
        })?;
        let plain = batched.renderer.settle(0, &view)?.points_resident;
        batched.set(|s| (s.lod.point_budget, s.dynamic_batching) = (budget, true))?;
        let extra = batched.renderer.settle(0, &view)?.points_resident as f64 / plain as f64 - 1.0;
        table.row(&[
            &name,
            &stats.points_drawn,
            &all_stats.points_drawn,
            &percent(overlap),
            &percent(color_error),
            &percent(extra),
        ]);
    }
    println!(
        "{table}\nTargets: overlap at least 97%, colour error at most 3%, extra points at most 38%.\n"
    );

    let mut moving = Stage::new(&path)?;
    moving.set(|s| s.lod.point_budget = budget)?;
    let mut table = Table::new(&[
        "frame of a descent, from a cold start",
        "settled",
        "overlap",
        "colour error",
    ]);
    for frame in 1..=PATH_FRAMES {
        let t = f64::from(frame) / f64::from(PATH_FRAMES);
        let view = view_of(&orbit(&bounds, 3.0 * t, 1.2 - 1.05 * t, 0.7 - 0.45 * t));
        let stats = moving.frame(&view)?;
        if [3, 6].contains(&frame) || frame % 12 == 0 {
            let Agreement { overlap, color_error } =
                compare(&moving.renderer.read()?.rgba(), &all.picture(&view)?.0);
            table.row(&[&frame, &stats.settled, &percent(overlap), &percent(color_error)]);
        }
    }
    println!("{table}");
    Ok(())
}
