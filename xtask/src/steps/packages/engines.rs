//! The packages for Godot and Unity.

use super::{Away, output, source};
use crate::godot::{Godot, project};
use crate::package::Dist;
use crate::platform::Platform;
use crate::{VERSION, files, findings, paths, unity};
use anyhow::{Result, ensure};
use std::path::Path;
use std::process::Command;

/// Makes a project of `folder`, into which the zip was unpacked, and draws `scan` in it.
pub fn check_godot(folder: &Path, scan: &Path, away: &Away) -> Result<()> {
    let godot = Godot::find()?;
    files::write(&folder.join("project.godot"), "")?;
    files::copy(scan, &folder.join("scan.laz"))?;
    files::copy(&source("draw.gd"), &folder.join("draw.gd"))?;
    project::import(&godot, folder)?;
    for method in ["forward_plus", "gl_compatibility"] {
        let mut command = project::command(&godot, folder)?;
        command.args(["--rendering-method", method, "--resolution", "320x240"]);
        command.args(["--script", "res://draw.gd", "--", VERSION]);
        command.arg(paths::work("packages")?.join(format!("{method}.png")));
        if method == "gl_compatibility" {
            away.without_vulkan(&mut command)?;
        }
        let printed = output(&mut command)?;
        ensure!(printed.contains("PASS") && findings::first(&printed, &[]).is_none(), "{printed}");
    }
    Ok(())
}

/// The archive and a clone of the repository's tag hold one whole package.
pub fn check_unity(dist: &Dist, away: &Away) -> Result<()> {
    let (unpacked, clone) =
        (away.unpack(&dist.unity_package())?.join("package"), away.0.join("upm"));
    let mut git = Command::new("git");
    git.args(["clone", "--branch", &format!("v{VERSION}")]);
    output(git.arg(dist.unity_repository()).arg(&clone))?;
    output(Command::new("diff").args(["-r", "--exclude=.git"]).args([&unpacked, &clone]))?;
    unity::meta::check(&clone)?;
    let platform = Platform::host()?;
    let library =
        clone.join("Runtime/Plugins").join(platform.name).join(platform.library("mote_ffi"));
    let is_built = std::fs::read(library)? == std::fs::read(paths::library("mote_ffi"))?;
    ensure!(is_built, "the package has another library than the one that was tested");
    Ok(())
}
