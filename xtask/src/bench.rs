//! Runs the `benches` crate with everything that a benchmark may need.

use crate::godot::Godot;
use crate::{build, host, paths, process};
use anyhow::Result;
use std::process::Command;

pub fn run(names: &[&str]) -> Result<()> {
    host::require(&[host::VULKAN_LOADER, host::VULKAN_DRIVER])?;
    let python = host::python::interpreter()?;
    let godot = Godot::find()?;
    build::all()?;
    let mut benches = Command::new(paths::program("mote-benches"));
    benches.args(names).env("MOTE_PYTHON", python);
    godot.export(build::export_paths(&mut benches));
    process::run(&mut benches, process::UNLIMITED)
}
