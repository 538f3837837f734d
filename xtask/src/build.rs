//! The release build, and putting its libraries where the engines look.

use crate::platform::Platform;
use crate::{binaries, host, paths, process, unity};
use anyhow::Result;
use std::env;
use std::process::Command;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

static ASSUMED: AtomicBool = AtomicBool::new(false);
static BUILT: AtomicBool = AtomicBool::new(false);

/// Makes every build do nothing.
pub fn assume_built() {
    ASSUMED.store(true, Relaxed);
}

/// Whether nothing is to be built.
pub fn is_assumed() -> bool {
    ASSUMED.load(Relaxed)
}

/// Cargo, in the checkout.
pub fn cargo(arguments: &[&str]) -> Command {
    let mut command = Command::new(env::var_os("CARGO").unwrap_or("cargo".into()));
    command.current_dir(paths::root()).args(arguments);
    command
}

/// Builds everything, once a run.
pub fn all() -> Result<()> {
    if is_assumed() || BUILT.load(Relaxed) {
        return Ok(());
    }
    host::require(&[host::C_COMPILER, host::CPP_COMPILER])?;
    // `--examples` makes cargo choose features as for tests, so dependencies compile only once.
    let arguments = ["build", "--release", "--workspace", "--lib", "--bins", "--examples"];
    process::run(&mut cargo(&arguments), process::UNLIMITED)?;

    let platform = Platform::host()?;
    binaries::keep(platform, &paths::target().join("release"))?;
    eprintln!("Built {}", paths::program("mote").display());
    place(platform)?;
    BUILT.store(true, Relaxed);
    Ok(())
}

/// Builds for each platform, and puts its libraries in the checkout's addon and Unity package.
pub fn for_platforms(names: &[&str]) -> Result<()> {
    for name in names {
        let platform = Platform::named(name)?;
        binaries::build(platform)?;
        place(platform)?;
    }
    Ok(())
}

fn place(platform: Platform) -> Result<()> {
    eprintln!("Built {}", binaries::add_to_addon(platform, &paths::addon())?.display());
    if platform.has_unity() {
        eprintln!("Built {}", binaries::add_to_unity(platform, &unity::package())?.display());
    }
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

/// Tells a test or benchmark where the checkout, the command and the real scans are.
pub fn export_paths(command: &mut Command) -> &mut Command {
    command.env("MOTE_ROOT", paths::root()).env("MOTE_CLI", paths::program("mote"));
    command.envs(paths::shared().map(|folder| ("MOTE_SHARED", folder)))
}
