//! Making a Godot project ready to run.

use super::Godot;
use crate::{files, findings, paths, process};
use anyhow::{Result, bail};
use std::path::{Path, PathBuf};
use std::process::Command;

/// Copies a project and the addon into a scratch folder, away from the rest of the checkout.
pub fn stage(source: &Path, name: &str) -> Result<PathBuf> {
    let project = paths::scratch(name)?;
    files::copy_folder(source, &project)?;
    files::copy_folder(&paths::addon(), &project.join("addons/mote"))?;
    Ok(project)
}

/// Godot on `project`, kept away from the user's own editor settings and game data.
pub fn command(godot: &Godot, project: &Path) -> Result<Command> {
    let home = paths::work("godot-home")?;
    let mut command = godot.command();
    command.env("XDG_CONFIG_HOME", &home).env("XDG_DATA_HOME", &home).env("APPDATA", &home);
    command.arg("--path").arg(project);
    Ok(command)
}

/// Has the editor import the project's resources and register its classes.
pub fn import(godot: &Godot, project: &Path) -> Result<()> {
    files::make_folder(project.join(".godot"))?;
    let mut import = command(godot, project)?;
    import.args(["--headless", "--import"]);
    let log = project.join(".godot/import.log");
    let (outcome, output) = process::run_logged(&mut import, process::minutes(10), &log)?;
    let trouble = findings::first(&output, &[]);
    if let Some(cause) = outcome.err().map(|error| error.to_string()).or(trouble) {
        bail!("importing {} failed: {cause}\n{output}", project.display());
    }
    Ok(())
}

/// The `res://` path of a file in `project`.
pub fn resource_path(project: &Path, file: &Path) -> Result<String> {
    Ok(format!("res://{}", file.strip_prefix(project)?.to_string_lossy().replace('\\', "/")))
}

/// Overrides project settings, each given as `section/key=value`, in place of earlier overrides.
pub fn override_settings(project: &Path, settings: &[impl AsRef<str>]) -> Result<()> {
    let lines: String = settings.iter().map(|setting| format!("{}\n", setting.as_ref())).collect();
    files::write(&project.join("override.cfg"), &lines)
}
