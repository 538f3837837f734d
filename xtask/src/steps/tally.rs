//! Choosing, running and counting tests that are programs of their own.

use super::skips;
use crate::findings::{self, Excuse};
use crate::{files, process};
use anyhow::{Result, bail, ensure};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

/// The `tests` whose names hold one of the `filters`, or all if there are none.
pub fn choose(mut tests: Vec<PathBuf>, filters: &[&str]) -> Result<Vec<PathBuf>> {
    tests
        .retain(|test| filters.is_empty() || filters.iter().any(|f| files::name(test).contains(f)));
    ensure!(!tests.is_empty(), "found no test to run");
    Ok(tests)
}

#[derive(Default)]
pub struct Tally {
    passed: usize,
    failed: usize,
}

impl Tally {
    /// Runs one test under validation. It passes if it exits with success, prints each error that
    /// is expected and no trouble without an excuse, and `judge` accepts its output.
    pub fn run(
        &mut self,
        title: &str,
        command: &mut Command,
        log: &Path,
        excuses: &[Excuse],
        judge: impl FnOnce(&str) -> Result<()>,
    ) -> Result<()> {
        let start = Instant::now();
        let (outcome, output) =
            process::run_logged(findings::watch_validation(command), process::minutes(5), log)?;
        let verdict = match findings::first(&output, excuses) {
            Some(finding) => Err(anyhow::anyhow!("it printed: {finding}")),
            None => outcome
                .and_then(|()| judge(&output))
                .and_then(|()| require_errors(&output, excuses)),
        };
        skips::in_output(&output).for_each(|what| skips::note(&format!("{title}: {what}")));
        match verdict {
            Ok(()) => {
                self.passed += 1;
                println!("{title} ... ok ({:.1} s)", start.elapsed().as_secs_f32());
            }
            Err(error) => {
                self.failed += 1;
                findings::own_lines(&output).take(200).for_each(|line| println!("    {line}"));
                println!("{title} ... FAILED: {error:#}\n    All output: {}", log.display());
            }
        }
        Ok(())
    }

    pub fn finish(self, kind: &str) -> Result<()> {
        println!("{kind}: {} passed, {} failed", self.passed, self.failed);
        if self.failed > 0 {
            bail!("{kind} tests failed");
        }
        Ok(())
    }
}

fn require_errors(output: &str, excuses: &[Excuse]) -> Result<()> {
    match findings::first_missing(output, excuses) {
        Some(text) => bail!("it never printed the error that it expects: {text}"),
        None => Ok(()),
    }
}

/// Fails unless `output` shows that the validation layer was loaded.
pub fn require_validated(output: &str) -> Result<()> {
    ensure!(findings::validated(output), "Vulkan's validation layer was not loaded. Install it");
    Ok(())
}
