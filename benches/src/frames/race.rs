//! Times cases in rounds. A round runs every contestant on every case, and a ratio is taken within
//! a round, so other load on the machine falls on both of its sides.

use super::contestant::{Contest, Report};
use super::is_small;
use super::places::Place;
use crate::support::{Spread, Table};
use anyhow::Result;
use std::time::{Duration, Instant};

const LEAST_ROUNDS: usize = 3;
const MOST_ROUNDS: usize = 7;
/// After the least rounds, no further one starts later than this.
const PATIENCE: Duration = Duration::from_secs(60);
/// A run draws about as many frames as fit in this time.
const RUN_MS: f64 = 500.0;
const MOST_FRAMES: f64 = 25.0;

/// One row of a table: a place, and flags for `mote render`.
pub struct Case {
    pub name: String,
    pub place: Place,
    pub flags: Vec<String>,
}

impl Case {
    pub fn of(place: Place) -> Self {
        let name = format!("{}, {}x{}", place.name, place.camera.size.x, place.camera.size.y);
        Self { name, place, flags: Vec::new() }
    }
}

/// One contestant on one case.
pub struct Lane {
    /// A frame's milliseconds in each round.
    times: Vec<f64>,
    pub work: Report,
}

impl Lane {
    /// How many times as long as `other` a frame takes.
    pub fn over(&self, other: &Self) -> Spread {
        Spread::of(self.times.iter().zip(&other.times).map(|(own, other)| own / other))
    }
}

/// Runs the cases and prints their table. Returns the lanes of each case, by contestant.
pub fn race(contest: &Contest, cases: &[Case]) -> Result<Vec<Vec<Lane>>> {
    let mut lanes = Vec::new();
    let mut order = Vec::new();
    for (row, case) in cases.iter().enumerate() {
        let mut of_case = Vec::new();
        for (column, contestant) in contest.contestants.iter().enumerate() {
            let work = contestant.render(&case.place, &case.flags, 1)?;
            let frames = (RUN_MS / work.frame_ms).clamp(1.0, MOST_FRAMES) as u32;
            order.push((row, column, if is_small() { 1 } else { frames }));
            of_case.push(Lane { times: Vec::new(), work });
        }
        lanes.push(of_case);
    }
    let start = Instant::now();
    for round in 0..MOST_ROUNDS {
        if round >= LEAST_ROUNDS && (is_small() || start.elapsed() > PATIENCE) {
            break;
        }
        for &(row, column, frames) in &order {
            let Case { place, flags, .. } = &cases[row];
            let lane = &mut lanes[row][column];
            lane.work = contest.contestants[column].render(place, flags, frames)?;
            lane.times.push(lane.work.frame_ms);
        }
        // Load that rises or falls through a round would otherwise favour one side.
        order.reverse();
    }
    print_table(contest, cases, &lanes);
    Ok(lanes)
}

fn print_table(contest: &Contest, cases: &[Case], lanes: &[Vec<Lane>]) {
    let mut table = Table::new(&[
        "case",
        "drawn by",
        "frame ms",
        "over the baseline",
        "over its first case",
        "points",
        "deposits",
        "GPU MB",
    ]);
    for (row, case) in cases.iter().enumerate() {
        for (column, lane) in lanes[row].iter().enumerate() {
            let baseline = lanes[row].get(column + 1);
            let first = (row > 0).then(|| &lanes[0][column]);
            let over =
                |other: Option<&Lane>| other.map_or(String::new(), |o| lane.over(o).to_string());
            table.row(&[
                &case.name,
                &contest.contestants[column].name,
                &format!("{:.1}", Spread::of(lane.times.iter().copied()).median),
                &over(baseline),
                &over(first),
                &lane.work.points,
                &lane.work.deposits.map_or("not counted".to_owned(), |count| count.to_string()),
                &format!("{:.1}", lane.work.gpu_bytes as f64 / 1e6),
            ]);
        }
    }
    let rounds = lanes[0][0].times.len();
    println!(
        "{table}\nRatios of frame times: the median of {rounds} rounds (the least to the most)."
    );
    contest.announce_device();
}
