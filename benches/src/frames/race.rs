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
/// A frame slower than this is timed once, and sits the rounds out.
const SLOW_FRAME_MS: f64 = 3000.0;
/// A first run that takes longer than this is stopped.
const RUN_LIMIT: Duration = Duration::from_secs(30);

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
    /// A frame's milliseconds in each round. A slow frame has none.
    rounds: Vec<f64>,
    pub work: Report,
}

impl Lane {
    fn times(&self) -> &[f64] {
        if self.rounds.is_empty() {
            std::slice::from_ref(&self.work.frame_ms)
        } else {
            &self.rounds
        }
    }

    /// How many times as long as `other` a frame takes.
    pub fn over(&self, other: &Self) -> Spread {
        let pairs = self.times().iter().cycle().zip(other.times().iter().cycle());
        let rounds = self.times().len().max(other.times().len());
        Spread::of(pairs.take(rounds).map(|(own, other)| own / other))
    }

    fn frame_ms(&self) -> String {
        let note = if self.rounds.is_empty() { ", timed once" } else { "" };
        format!("{:.1}{note}", Spread::of(self.times().iter().copied()).median)
    }
}

/// A lane for each contestant, unless it was stopped.
pub type Lanes = Vec<Option<Lane>>;

/// Runs the cases and prints their table. Returns the lanes of each case.
pub fn race(contest: &Contest, cases: &[Case]) -> Result<Vec<Lanes>> {
    let first_runs = |Case { place, flags, .. }: &Case| -> Result<Lanes> {
        let works = contest.contestants.iter().map(|one| one.try_frame(place, flags, RUN_LIMIT));
        works.map(|work| Ok(work?.map(|work| Lane { rounds: Vec::new(), work }))).collect()
    };
    let mut lanes = cases.iter().map(first_runs).collect::<Result<Vec<_>>>()?;
    let mut order = Vec::new();
    for (case, lanes) in cases.iter().zip(&mut lanes) {
        for (contestant, lane) in contest.contestants.iter().zip(lanes) {
            let quick = lane.as_mut().filter(|lane| lane.work.frame_ms < SLOW_FRAME_MS);
            order.extend(quick.map(|lane| (case, contestant, frames_a_run(&lane.work), lane)));
        }
    }
    let start = Instant::now();
    let mut rounds = 0;
    while rounds < LEAST_ROUNDS || rounds < MOST_ROUNDS && start.elapsed() < PATIENCE && !is_small()
    {
        for (case, contestant, frames, lane) in &mut order {
            lane.work = contestant.render(&case.place, &case.flags, *frames)?;
            lane.rounds.push(lane.work.frame_ms);
        }
        // Load that rises or falls through a round would otherwise favour one side.
        order.reverse();
        rounds += 1;
    }
    println!("{}", table(contest, cases, &lanes));
    println!("Ratios of frame times: the median of {rounds} rounds (the least to the most).");
    contest.announce_device();
    Ok(lanes)
}

fn frames_a_run(first: &Report) -> u32 {
    if is_small() { 1 } else { (RUN_MS / first.frame_ms).clamp(1.0, MOST_FRAMES) as u32 }
}

fn table(contest: &Contest, cases: &[Case], lanes: &[Lanes]) -> Table {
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
        for (column, contestant) in contest.contestants.iter().enumerate() {
            let Some(lane) = &lanes[row][column] else {
                let stopped = format!("stopped after {} s", RUN_LIMIT.as_secs());
                table.row(&[&case.name, &contestant.name, &stopped, &"", &"", &"", &"", &""]);
                continue;
            };
            let baseline = lanes[row].get(column + 1).and_then(Option::as_ref);
            let first = lanes[0][column].as_ref().filter(|_| row > 0);
            let over = |other: Option<&Lane>| {
                other.map_or(String::new(), |other| lane.over(other).to_string())
            };
            table.row(&[
                &case.name,
                &contestant.name,
                &lane.frame_ms(),
                &over(baseline),
                &over(first),
                &lane.work.points,
                &lane.work.deposits.map_or("not counted".to_owned(), |count| count.to_string()),
                &format!("{:.1}", lane.work.gpu_bytes as f64 / 1e6),
            ]);
        }
    }
    table
}
