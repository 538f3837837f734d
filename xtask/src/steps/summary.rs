//! How each step went, and the table of that at the end of a run.

use anyhow::{Result, ensure};
use std::fmt::{self, Display};

#[derive(Debug, PartialEq)]
pub struct Outcome {
    pub step: String,
    pub has_passed: bool,
    pub seconds: f32,
    /// The checks in it that could not run.
    pub skipped: usize,
}

impl Outcome {
    /// Reads a row of the table.
    pub fn parse(row: &str) -> Option<Self> {
        let words: Vec<&str> = row.split_whitespace().collect();
        let [step, verdict @ ("ok" | "FAILED"), seconds, "s", ref rest @ ..] = words[..] else {
            return None;
        };
        Some(Self {
            step: step.into(),
            has_passed: verdict == "ok",
            seconds: seconds.parse().ok()?,
            skipped: rest.first().map_or(Some(0), |count| count.parse().ok())?,
        })
    }
}

impl Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let verdict = if self.has_passed { "ok" } else { "FAILED" };
        write!(f, "{:<10}{verdict:<7}{:>7.1} s", self.step, self.seconds)?;
        if self.skipped > 0 {
            write!(f, "  {} skipped", self.skipped)?;
        }
        Ok(())
    }
}

/// Prints the table, and fails if a step did.
pub fn finish(outcomes: &[Outcome]) -> Result<()> {
    println!();
    outcomes.iter().for_each(|outcome| println!("{outcome}"));
    let skipped: usize = outcomes.iter().map(|outcome| outcome.skipped).sum();
    if skipped > 0 {
        println!("{skipped} checks were skipped. Each is named above, after SKIPPED.");
    }
    let failed = outcomes.iter().filter(|outcome| !outcome.has_passed);
    let failed: Vec<&str> = failed.map(|outcome| &*outcome.step).collect();
    ensure!(failed.is_empty(), "failed. To repeat: cargo xtask test {}", failed.join(" "));
    Ok(())
}

#[test]
fn a_row_reads_back_with_its_skips() {
    for (has_passed, skipped) in [(true, 0), (false, 3)] {
        let outcome = Outcome { step: "godot".into(), has_passed, seconds: 2.5, skipped };
        assert_eq!(Outcome::parse(&outcome.to_string()), Some(outcome));
    }
    assert_eq!(Outcome::parse("test_edges ... ok (2.5 s)"), None);
}
