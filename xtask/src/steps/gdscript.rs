//! GDScript's formatter, linter and type annotations.

use crate::godot::{Godot, project};
use crate::process::{self, minutes};
use crate::{build, files, findings, host, paths};
use anyhow::{Context, Result, ensure};
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

const CHECKER: &str = include_str!("check_types.gd");
/// Godot ignores warnings in addons unless told; 4.6 renamed the setting that tells it.
const STRICT: [&str; 3] = [
    "debug/gdscript/warnings/untyped_declaration=2",
    "debug/gdscript/warnings/exclude_addons=false",
    "debug/gdscript/warnings/directory_rules={\"res://addons\": 1}",
];

fn scripts() -> Result<Vec<PathBuf>> {
    files::ending_in(&paths::root(), ".gd")
}

fn gdtoolkit(arguments: &[&str]) -> Result<()> {
    let mut python = host::python::command()?;
    python.current_dir(paths::root()).arg("-m").args(arguments).args(scripts()?);
    process::run(&mut python, minutes(10))
}

pub fn format() -> Result<()> {
    gdtoolkit(&["gdtoolkit.formatter", "--diff"])
        .context("run `cargo xtask python -m gdtoolkit.formatter FILE`")
}

pub fn lint() -> Result<()> {
    gdtoolkit(&["gdtoolkit.linter"])
}

/// Has Godot compile every script outside `tests`, with untyped declarations as errors.
pub fn check_types() -> Result<()> {
    let godot = Godot::find()?;
    build::all()?;
    let root = paths::root();
    // The checker is checked wherever it runs.
    let (tests, xtask) = (root.join("tests"), root.join("xtask"));
    let mut projects = BTreeSet::new();
    for script in scripts()?.iter().filter(|s| !s.starts_with(&tests) && !s.starts_with(&xtask)) {
        let project = script.ancestors().find(|folder| folder.join("project.godot").exists());
        let project = project.with_context(|| format!("{} is in no project", script.display()))?;
        projects.insert(project.to_owned());
    }
    projects.iter().try_for_each(|source| check_project(&godot, source))
}

fn check_project(godot: &Godot, source: &Path) -> Result<()> {
    let staged = project::stage(source, "gdtypes")?;
    project::import(godot, &staged)?;
    project::override_settings(&staged, &STRICT)?;
    files::write(&staged.join("check_types.gd"), CHECKER)?;
    let compile = |scripts: &[PathBuf]| {
        let mut command = project::command(godot, &staged)?;
        command.args(["--headless", "--script", "res://check_types.gd", "--"]);
        for script in scripts {
            command.arg(project::resource_path(&staged, script)?);
        }
        process::run_logged(&mut command, minutes(5), &staged.join("output.log"))
    };

    let mut scripts = files::ending_in(&staged, ".gd")?;
    scripts.retain(|script| !script.ends_with("check_types.gd"));
    let (outcome, output) = compile(&scripts)?;
    let clean = outcome.is_ok() && findings::first(&output, &[]).is_none();
    ensure!(clean, "Godot refuses scripts in {}:\n{output}", source.display());

    let untyped = staged.join("addons/mote/untyped.gd");
    files::write(&untyped, "extends Node\nvar untyped = 1\n")?;
    ensure!(compile(&[untyped])?.0.is_err(), "this Godot let an untyped declaration pass");
    println!("{}: {} scripts are fully typed", source.display(), scripts.len());
    Ok(())
}
