//! The release build, and putting its libraries where the engines look.

use crate::{files, host, paths, process};
use anyhow::Result;
use std::env::{self, consts};
use std::process::Command;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

static BUILT: AtomicBool = AtomicBool::new(false);

/// Makes [`all`] do nothing.
pub fn assume_built() {
    BUILT.store(true, Relaxed);
}

/// Cargo, in the checkout.
pub fn cargo(arguments: &[&str]) -> Command {
    let mut command = Command::new(env::var_os("CARGO").unwrap_or("cargo".into()));
    command.current_dir(paths::root()).args(arguments);
    command
}

/// Builds everything, once a run.
pub fn all() -> Result<()> {
    if BUILT.load(Relaxed) {
        return Ok(());
    }
    host::require(&[host::C_COMPILER, host::CPP_COMPILER])?;
    // `--examples` makes cargo choose features as for tests, so dependencies compile only once.
    let arguments = ["build", "--release", "--workspace", "--lib", "--bins", "--examples"];
    process::run(&mut cargo(&arguments), process::UNLIMITED)?;

    let platform = format!("{}-{}", consts::OS, consts::ARCH);
    let plugins = paths::root().join("unity-package/Runtime/Plugins").join(platform);
    eprintln!("Built {}", paths::program("mote").display());
    for (name, folder) in [("mote_godot", paths::addon().join("bin")), ("mote_ffi", plugins)] {
        let library = paths::library(name);
        let placed = folder.join(files::name(&library));
        files::copy(&library, &placed)?;
        eprintln!("Built {}", placed.display());
    }
    crate::unity::meta::add_missing()?;
    assume_built();
    Ok(())
}

/// The built `mote` command.
pub fn mote() -> Command {
    Command::new(paths::program("mote"))
}

/// Generates `KIND.las` in `folder`, imports it, and returns the path of `KIND.mote`.
pub fn sample(kind: &str, points: u64, folder: &std::path::Path) -> Result<std::path::PathBuf> {
    let (scan, cloud) = (folder.join(format!("{kind}.las")), folder.join(format!("{kind}.mote")));
    let limit = process::minutes(10);
    let points = points.to_string();
    process::run(mote().args(["generate", kind, "--points", &points, "-o"]).arg(&scan), limit)?;
    process::run(mote().arg("import").arg(&scan).arg("-o").arg(&cloud), limit)?;
    Ok(cloud)
}

/// Tells a test or benchmark where the command and the real scans are.
pub fn export_paths(command: &mut Command) -> &mut Command {
    command.env("MOTE_CLI", paths::program("mote"));
    command.envs(paths::shared().map(|folder| ("MOTE_SHARED", folder)))
}
