//! How a frame's cost at eye level follows the point budget and the point size.

use super::contestant::Contest;
use super::places::{self, Place};
use super::race::{Case, Lane, race};
use anyhow::Result;

const BUDGETS: [&str; 4] = ["2000000", "1000000", "300000", "100000"];
const POINT_SIZES: [&str; 4] = ["0.5", "2", "4", "8"];

/// The default settings, and then each value of a flag.
fn sweep(place: &Place, flag: &str, values: &[&str]) -> Vec<Case> {
    let with = |value: &&str| {
        let flag = format!("{flag}={value}");
        Case { name: flag.clone(), place: place.clone(), flags: vec![flag] }
    };
    std::iter::once(Case::of(place.clone())).chain(values.iter().map(with)).collect()
}

pub fn budgets() -> Result<()> {
    let contest = Contest::new()?;
    for place in [places::any_hall(&contest)?, places::street(&contest)?] {
        let cases = sweep(&place, "--budget", &BUDGETS);
        let lanes = race(&contest, &cases)?;
        for (column, contestant) in contest.contestants.iter().enumerate() {
            let own: Option<Vec<&Lane>> = lanes.iter().map(|all| all[column].as_ref()).collect();
            let verdict = own.map(|own| worst_step_down(&cases, &own));
            let verdict = verdict.as_deref().unwrap_or("some budget was too SLOW to time.");
            println!("{}: {verdict}\n", contestant.name);
        }
    }
    println!(
        "Targets: a lower budget is never slower, and in the hall 100,000 takes at most 0.7x."
    );
    Ok(())
}

/// Of all pairs of budgets, the one in which the lower does worst beside the higher.
fn worst_step_down(cases: &[Case], lanes: &[&Lane]) -> String {
    let pairs = (0..lanes.len()).flat_map(|lower| (0..lower).map(move |higher| (lower, higher)));
    // Two budgets that are both too high to matter draw the same frame.
    let worst = pairs
        .filter(|&(lower, higher)| lanes[lower].work.points != lanes[higher].work.points)
        .map(|(lower, higher)| (lanes[lower].over(lanes[higher]), lower, higher))
        .max_by(|a, b| a.0.median.total_cmp(&b.0.median));
    let Some((ratio, lower, higher)) = worst else { return "no budget had any effect.".into() };
    let verdict = if ratio.least > 1.0 {
        "a lower budget was SLOWER in every round"
    } else if ratio.median > 1.0 {
        "a lower budget was slower in most rounds"
    } else {
        "no lower budget was slower"
    };
    format!("{verdict}. At worst, {} took {ratio} of {}.", cases[lower].name, cases[higher].name)
}

pub fn point_sizes() -> Result<()> {
    let contest = Contest::new()?;
    race(&contest, &sweep(&places::any_hall(&contest)?, "--point-size", &POINT_SIZES)).map(drop)
}
