//! What the benchmarks share.

pub mod scans;
mod spread;
mod table;
mod timing;

pub use spread::Spread;
pub use table::Table;
pub use timing::{Timing, median_of};

use anyhow::{Context, Result, ensure};
use std::process::Command;

/// The program whose path `cargo xtask bench` put in `variable`: `MOTE_CLI`, `MOTE_GODOT` or
/// `MOTE_PYTHON`.
pub fn program(variable: &str) -> Result<Command> {
    let missing = || format!("{variable} is not set. Run `cargo xtask bench`");
    Ok(Command::new(std::env::var_os(variable).with_context(missing)?))
}

/// Runs `command` to a successful end, and returns its standard output.
pub fn output_of(command: &mut Command) -> Result<String> {
    let output = command.output().with_context(|| format!("cannot run {command:?}"))?;
    let errors = String::from_utf8_lossy(&output.stderr);
    ensure!(output.status.success(), "{command:?} failed ({}):\n{errors}", output.status);
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}
