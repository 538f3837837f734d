//! Where things are.

use crate::files;
use anyhow::{Context, Result};
use std::env::{self, consts};
use std::path::PathBuf;

/// The checkout.
pub fn root() -> PathBuf {
    let manifest = env::var_os("CARGO_MANIFEST_DIR");
    let mut folder = PathBuf::from(manifest.unwrap_or(env!("CARGO_MANIFEST_DIR").into()));
    folder.pop();
    folder
}

/// Cargo's output folder.
pub fn target() -> PathBuf {
    root().join(env::var_os("CARGO_TARGET_DIR").unwrap_or("target".into()))
}

/// A program of the release build.
pub fn program(name: &str) -> PathBuf {
    target().join("release").join(format!("{name}{}", consts::EXE_SUFFIX))
}

/// A dynamic library of the release build.
pub fn library(name: &str) -> PathBuf {
    target().join("release").join(format!("{}{name}{}", consts::DLL_PREFIX, consts::DLL_SUFFIX))
}

/// The Godot addon.
pub fn addon() -> PathBuf {
    root().join("godot-addon/addons/mote")
}

/// The real scans and sample files beside the checkout, if they are there.
pub fn shared() -> Option<PathBuf> {
    Some(root().parent()?.join("shared")).filter(|folder| folder.is_dir())
}

/// A folder of working files that lasts between runs.
pub fn work(name: &str) -> Result<PathBuf> {
    files::make_folder(target().join("xtask").join(name))
}

/// An empty folder. It is left afterwards, for looking into failures.
pub fn scratch(name: &str) -> Result<PathBuf> {
    files::remove_folder(&work(name)?)?;
    work(name)
}

/// Mote's part of the user's cache folder, which all checkouts share.
pub fn cache() -> Result<PathBuf> {
    let variable = |name| env::var_os(name).map(PathBuf::from).filter(|path| path.is_absolute());
    let in_home = if cfg!(target_os = "macos") { "Library/Caches" } else { ".cache" };
    let base = variable("XDG_CACHE_HOME")
        .or_else(|| variable("LOCALAPPDATA"))
        .or_else(|| Some(env::home_dir()?.join(in_home)))
        .context("there is no cache folder. Set XDG_CACHE_HOME")?;
    files::make_folder(base.join("mote"))
}

/// Looks for a program on `PATH`.
pub fn find_program(name: &str) -> Option<PathBuf> {
    let file = format!("{name}{}", consts::EXE_SUFFIX);
    env::split_paths(&env::var_os("PATH")?).map(|folder| folder.join(&file)).find(|p| p.is_file())
}
