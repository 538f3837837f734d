//! Runs steps in a second `xtask`, beside the others. Most tests keep only one core busy.

use super::summary::Outcome;
use crate::godot::Godot;
use crate::{build, host, paths, process};
use anyhow::{Context, Result};
use std::process::Command;

/// Builds and installs what the steps need, so that two processes never do that at once.
pub fn prepare() -> Result<()> {
    build::all()?;
    host::require(&[host::VULKAN_LOADER, host::VULKAN_DRIVER, host::VALIDATION_LAYER])?;
    host::require(&[host::MONO])?;
    Godot::find().map(drop)
}

/// Runs `steps` to their end, and returns all that they printed.
pub fn run(steps: &[&str]) -> Result<String> {
    let log = paths::work("background")?.join("output.log");
    println!("\nIn the background: {}. Output so far: {}", steps.join(", "), log.display());
    let mut xtask = Command::new(std::env::current_exe().context("cannot find xtask itself")?);
    xtask.args(["--no-build", "test"]).args(steps);
    // Its table says what failed. A step that is missing there counts as failed.
    let (_, output) = process::run_logged(&mut xtask, process::UNLIMITED, &log)?;
    Ok(output)
}

/// How each of `steps` went, by the table at the end of `output`.
pub fn outcomes(steps: &[&str], output: &str) -> Vec<Outcome> {
    let outcome_of = |step: &&str| {
        let mut rows = output.lines().rev().filter_map(Outcome::parse);
        let lost = Outcome { step: step.to_string(), has_passed: false, seconds: 0.0, skipped: 0 };
        rows.find(|row| row.step == *step).unwrap_or(lost)
    };
    steps.iter().map(outcome_of).collect()
}

#[test]
fn a_step_that_never_reported_has_failed() {
    let found = outcomes(&["gdtypes", "godot"], "== gdtypes\n\ngdtypes   ok   1.0 s  2 skipped\n");
    let verdicts: Vec<_> = found.iter().map(|row| (row.has_passed, row.skipped)).collect();
    assert_eq!(verdicts, [(true, 2), (false, 0)]);
}
