//! Rust's formatter, linter and tests.

use super::skips;
use crate::build::{self, cargo};
use crate::process::{self, minutes};
use crate::{host, paths};
use anyhow::{Context, Result};

pub fn format() -> Result<()> {
    host::require_cargo("fmt", "rustfmt")?;
    process::run(&mut cargo(&["fmt", "--all", "--check"]), minutes(5))
        .context("run `cargo fmt --all`")
}

pub fn clippy() -> Result<()> {
    host::require_cargo("clippy", "clippy")?;
    host::require(&[host::C_COMPILER, host::CPP_COMPILER])?;
    let mut clippy = cargo(&["clippy", "--release", "--workspace", "--all-targets"]);
    process::run(clippy.args(["--features=xtask/bindings", "--", "-D", "warnings"]), minutes(45))
}

pub fn test(filters: &[&str]) -> Result<()> {
    host::require(&[host::VULKAN_LOADER, host::VULKAN_DRIVER, host::VALIDATION_LAYER])?;
    let python = host::python::interpreter()?;
    build::all()?;
    let mut test = cargo(&["test", "--release", "--workspace", "--no-fail-fast", "--"]);
    build::export_paths(&mut test).env("MOTE_PYTHON", python).args(filters);
    // The tests that are marked as ignored are those that read the real scans.
    if paths::shared().is_some() {
        return process::run(test.arg("--include-ignored"), minutes(45));
    }
    process::run(&mut test, minutes(45))?;
    let mut list = cargo(&["test", "--release", "--workspace", "--tests", "--"]);
    let ignored = process::ask(list.args(["--list", "--ignored"]).args(filters))?;
    for name in ignored.lines().filter_map(|line| line.strip_suffix(": test")) {
        skips::note(&format!("{name}, which needs ../shared"));
    }
    Ok(())
}
