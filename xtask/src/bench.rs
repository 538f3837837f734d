//! Runs the `benches` crate with everything that a benchmark may need.

use crate::godot::{Godot, project};
use crate::{build, host, paths, process};
use anyhow::Result;
use std::process::Command;

pub fn run(names: &[&str]) -> Result<()> {
    host::require(&[host::VULKAN_LOADER, host::VULKAN_DRIVER])?;
    let python = host::python::interpreter()?;
    let needs_godot = names.is_empty() || names.iter().any(|name| name.starts_with("godot"));
    let godot = needs_godot.then(Godot::find).transpose()?;
    build::all()?;
    let mut benches = Command::new(paths::program("mote-benches"));
    benches.args(names).env("MOTE_PYTHON", python);
    build::export_paths(&mut benches);
    if let Some(godot) = &godot {
        let project = project::stage(&paths::root().join("benches/godot"), "bench-project")?;
        project::import(godot, &project)?;
        godot.export(&mut benches).env("MOTE_GODOT_PROJECT", project);
    }
    process::run(&mut benches, process::UNLIMITED)
}
