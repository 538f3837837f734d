//! Each platform's built files, kept in one folder. A release fills these on several machines.

use crate::platform::{Platform, System};
use crate::{build, cross, files, paths, unity};
use anyhow::{Result, ensure};
use std::path::{Path, PathBuf};

/// What Windows programs link with, in place of the library itself.
pub const IMPORT_LIBRARY: &str = "mote_ffi.lib";

pub fn folder(platform: Platform) -> Result<PathBuf> {
    paths::work(&format!("binaries/{}", platform.name))
}

/// The programs and libraries that a build gives.
pub fn names(platform: Platform) -> Vec<String> {
    let libraries = ["mote_ffi", "mote_godot"].map(|name| platform.library(name));
    libraries.into_iter().chain(platform.command().map(String::from)).collect()
}

/// Brings a platform's folder up to date.
pub fn build(platform: Platform) -> Result<()> {
    if build::is_assumed() {
        for name in names(platform) {
            let file = folder(platform)?.join(name);
            ensure!(file.exists(), "{} is missing. Leave out --no-build", file.display());
        }
        Ok(())
    } else if Platform::host().ok() == Some(platform) && platform.targets.len() == 1 {
        build::all()
    } else {
        keep(platform, &cross::build(platform)?)
    }
}

/// Takes the files that cargo left in `built`.
pub fn keep(platform: Platform, built: &Path) -> Result<()> {
    let kept = folder(platform)?;
    for name in names(platform) {
        files::copy(&built.join(&name), &kept.join(name))?;
    }
    if platform.system == System::Windows {
        let [microsoft, gnu] =
            ["mote_ffi.dll.lib", "libmote_ffi.dll.a"].map(|name| built.join(name));
        files::copy(
            if microsoft.exists() { &microsoft } else { &gnu },
            &kept.join(IMPORT_LIBRARY),
        )?;
    }
    Ok(())
}

/// Copies a file of the platform into `to`, and returns the copy.
pub fn copy(platform: Platform, name: &str, to: &Path) -> Result<PathBuf> {
    let copy = to.join(name);
    files::copy(&folder(platform)?.join(name), &copy)?;
    // The mode is lost on the way from another machine.
    files::make_executable(&copy)?;
    Ok(copy)
}

pub fn add_to_addon(platform: Platform, addon: &Path) -> Result<PathBuf> {
    copy(platform, &platform.library("mote_godot"), &addon.join("bin").join(platform.name))
}

pub fn add_to_unity(platform: Platform, package: &Path) -> Result<PathBuf> {
    let plugins = package.join("Runtime/Plugins").join(platform.name);
    let library = copy(platform, &platform.library("mote_ffi"), &plugins)?;
    unity::meta::add_missing(package).map(|()| library)
}
