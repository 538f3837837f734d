//! `cargo xtask test`: every linter and test, as named steps.

mod background;
mod c_programs;
mod csharp;
mod gdscript;
mod godot_runs;
mod godot_tests;
mod manual;
mod packages;
mod rust;
mod skips;
mod summary;
mod tally;

use crate::{generated, promises, unity};
use anyhow::{Result, bail, ensure};
use std::time::Instant;
use summary::Outcome;

enum Action {
    Whole(fn() -> Result<()>),
    /// Runs the tests whose names hold one of the given texts, or all if none is given.
    Filtered(fn(&[&str]) -> Result<()>),
}
use Action::{Filtered, Whole};

/// In the order in which they run: the quick ones first.
static STEPS: &[Step] = &[
    ("rustfmt", Whole(rust::format)),
    ("gdformat", Whole(gdscript::format)),
    ("gdlint", Whole(gdscript::lint)),
    ("generated", Whole(generated::check)),
    ("clippy", Whole(rust::clippy)),
    ("rust", Filtered(rust::test)),
    ("c", Filtered(c_programs::test)),
    ("csharp", Filtered(csharp::test)),
    ("unity", Whole(unity::assemblies::check)),
    ("gdtypes", Whole(gdscript::check_types)),
    ("promises", Whole(promises::check)),
    ("manual", Whole(manual::test)),
    ("godot", Filtered(godot_tests::test)),
    ("packages", Whole(packages::test)),
    ("install", Whole(packages::test_cargo_install)),
    ("windows", Whole(packages::windows::test)),
    ("arm64", Whole(packages::arm64::test)),
];
/// Each is a whole build of its own, so they run only by name.
const BEFORE_A_RELEASE: [&str; 3] = ["install", "windows", "arm64"];
/// In a run of all steps, these start Godot and go in the background. They run one at a time,
/// since its editors share their settings and ports.
const IN_THE_BACKGROUND: [&str; 3] = ["gdtypes", "promises", "godot"];
/// These go on meanwhile.
const MEANWHILE: [&str; 6] = ["clippy", "rust", "c", "csharp", "unity", "manual"];

type Step = (&'static str, Action);

pub fn names() -> String {
    STEPS.iter().map(|(name, _)| *name).collect::<Vec<_>>().join(", ")
}

/// Runs the chosen steps, or all, to the end even if one fails.
pub fn run(arguments: &[&str]) -> Result<()> {
    let mut chosen: Vec<(&Step, Vec<&str>)> = Vec::new();
    for &argument in arguments {
        match (STEPS.iter().find(|(name, _)| *name == argument), chosen.last_mut()) {
            (Some(step), _) => chosen.push((step, Vec::new())),
            (None, Some(((_, Filtered(_)), filters))) => filters.push(argument),
            (None, _) => bail!("there is no step `{argument}`. Choose from: {}", names()),
        }
    }
    if chosen.is_empty() {
        return summary::finish(&run_all()?);
    }
    let outcomes: Vec<_> = chosen.iter().map(|(step, filters)| run_step(step, filters)).collect();
    summary::finish(&outcomes)
}

fn run_all() -> Result<Vec<Outcome>> {
    let remedy = "Here, run `cargo test --release`, or name steps";
    ensure!(cfg!(target_os = "linux"), "the whole suite needs Linux. {remedy}");
    println!("Before a release, also run: cargo xtask test {}", BEFORE_A_RELEASE.join(" "));
    let mut outcomes: Vec<Outcome> = Vec::new();
    for step @ (name, _) in STEPS.iter().filter(|(name, _)| !BEFORE_A_RELEASE.contains(name)) {
        // If something is missing, the steps run one by one, and each says what it lacks.
        if *name == MEANWHILE[0] && background::prepare().is_ok() {
            outcomes.extend(run_side_by_side()?);
        }
        if !outcomes.iter().any(|outcome| outcome.step == *name) {
            outcomes.push(run_step(step, &[]));
        }
    }
    Ok(outcomes)
}

fn run_side_by_side() -> Result<Vec<Outcome>> {
    std::thread::scope(|scope| {
        let in_background = scope.spawn(|| background::run(&IN_THE_BACKGROUND));
        let meanwhile = STEPS.iter().filter(|(name, _)| MEANWHILE.contains(name));
        let mut outcomes: Vec<_> = meanwhile.map(|step| run_step(step, &[])).collect();
        let Ok(output) = in_background.join() else { bail!("the background steps were lost") };
        let output = output?;
        print!("{output}");
        outcomes.extend(background::outcomes(&IN_THE_BACKGROUND, &output));
        Ok(outcomes)
    })
}

fn run_step((name, action): &Step, filters: &[&str]) -> Outcome {
    println!("\n== {name}");
    let start = Instant::now();
    let result = match action {
        Whole(step) => step(),
        Filtered(step) => step(filters),
    };
    if let Err(error) = &result {
        eprintln!("error: {error:#}");
    }
    Outcome {
        step: name.to_string(),
        has_passed: result.is_ok(),
        seconds: start.elapsed().as_secs_f32(),
        skipped: skips::take_count(),
    }
}
