//! `cargo xtask test`: every linter and test, as named steps.

mod c_programs;
mod csharp;
mod gdscript;
mod godot_runs;
mod godot_tests;
mod manual;
mod packages;
mod rust;
mod tally;

use crate::{generated, paths, promises, unity};
use anyhow::{Result, bail, ensure};
use std::time::Instant;

enum Action {
    Whole(fn() -> Result<()>),
    /// Runs the tests whose names hold one of the given texts, or all if none is given.
    Filtered(fn(&[&str]) -> Result<()>),
}
use Action::{Filtered, Whole};

/// In the order in which they run: the quick ones first.
static STEPS: &[(&str, Action)] = &[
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
];
/// Each is a whole build of its own, so they run only by name.
const BEFORE_A_RELEASE: [&str; 2] = ["install", "windows"];

pub fn names() -> String {
    STEPS.iter().map(|(name, _)| *name).collect::<Vec<_>>().join(", ")
}

/// Runs the chosen steps, or all, to the end even if one fails.
pub fn run(arguments: &[&str]) -> Result<()> {
    let mut chosen: Vec<(&(&str, Action), Vec<&str>)> = Vec::new();
    for &argument in arguments {
        match (STEPS.iter().find(|(name, _)| *name == argument), chosen.last_mut()) {
            (Some(step), _) => chosen.push((step, Vec::new())),
            (None, Some(((_, Filtered(_)), filters))) => filters.push(argument),
            (None, _) => bail!("there is no step `{argument}`. Choose from: {}", names()),
        }
    }
    if chosen.is_empty() {
        let remedy = "Here, run `cargo test --release`, or name steps";
        ensure!(cfg!(target_os = "linux"), "the whole suite needs Linux. {remedy}");
        let usual = STEPS.iter().filter(|(name, _)| !BEFORE_A_RELEASE.contains(name));
        chosen.extend(usual.map(|step| (step, Vec::new())));
        println!("Before a release, also run: cargo xtask test {}", BEFORE_A_RELEASE.join(" "));
    }
    if paths::shared().is_none() {
        println!("There is no ../shared folder of real scans: tests use generated data alone.");
    }

    let (mut summary, mut failed) = (String::new(), Vec::new());
    for ((name, action), filters) in chosen {
        println!("\n== {name}");
        let start = Instant::now();
        let outcome = match action {
            Whole(step) => step(),
            Filtered(step) => step(&filters),
        };
        let verdict = if outcome.is_ok() { "ok" } else { "FAILED" };
        summary += &format!("{name:<10}{verdict:<7}{:>7.1} s\n", start.elapsed().as_secs_f32());
        if let Err(error) = outcome {
            eprintln!("error: {error:#}");
            failed.push(*name);
        }
    }
    print!("\n{summary}");
    ensure!(failed.is_empty(), "failed. To repeat: cargo xtask test {}", failed.join(" "));
    Ok(())
}
