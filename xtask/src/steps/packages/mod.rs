//! Installs each package as a user would, outside the checkout, and uses it.

pub mod arm64;
mod command;
mod direct3d;
mod engines;
mod sdk;
pub mod windows;

use crate::package::Dist;
use crate::platform::Platform;
use crate::{build, files, host, paths, process};
use anyhow::Result;
use std::path::{Path, PathBuf};
use std::process::Command;

pub fn test() -> Result<()> {
    host::require(&[host::VULKAN_LOADER, host::VULKAN_DRIVER, host::C_BUILD_TOOLS])?;
    let (dist, platform) = (Dist::write(paths::scratch("dist")?, &[])?, Platform::host()?);
    let away = Away::new("mote é")?;
    let unpacked = away.unpack(&dist.command(platform))?.join("mote");
    command::check_completions(&unpacked)?;
    let scan = command::check(&away.0, || Ok(Command::new(unpacked.join("mote"))))?;
    sdk::check(&away.unpack(&dist.c_sdk(platform))?.join("mote-sdk"), &scan, &away)?;
    engines::check_godot(&away.unpack(&dist.godot_addon())?, &scan, &away)?;
    engines::check_unity(&dist, &away)?;
    println!("packages: 4 passed, 0 failed");
    Ok(())
}

/// Installs the command from the last commit, on a machine whose shader compilers fail.
pub fn test_cargo_install() -> Result<()> {
    host::require(&[host::VULKAN_LOADER, host::VULKAN_DRIVER])?;
    let away = Away::new("mote install")?;
    for compiler in ["glslangValidator", "glslang", "glslc", "dxc", "spirv-as"] {
        files::write(&away.0.join(compiler), "#!/bin/sh\nexit 1\n")?;
        files::make_executable(&away.0.join(compiler))?;
    }
    let usual = std::env::var_os("PATH").unwrap_or_default();
    let path =
        std::env::join_paths([away.0.clone()].into_iter().chain(std::env::split_paths(&usual)))?;
    let source = format!("file://{}", paths::root().display());
    let mut cargo = build::cargo(&["install", "--locked", "--git", &source, "mote-cli", "--root"]);
    cargo.arg(&away.0).current_dir(&away.0).env("PATH", path).env_remove("CARGO_TARGET_DIR");
    process::run(&mut cargo, process::minutes(45))?;
    command::check(&away.0, || Ok(Command::new(away.0.join("bin/mote"))))?;
    println!("install: 1 passed, 0 failed");
    Ok(())
}

/// A folder outside the checkout, which is removed when this is dropped.
struct Away(PathBuf);

impl Away {
    fn new(name: &str) -> Result<Self> {
        let name = format!("{name} {}", std::process::id());
        Ok(Self(files::make_folder(std::env::temp_dir().join(name))?))
    }

    /// With Python's readers, which share nothing with the writer.
    fn unpack(&self, archive: &Path) -> Result<PathBuf> {
        let folder = self.0.join(files::stem(archive));
        let mut python = host::python::command()?;
        python.args([
            "-W",
            "ignore",
            "-c",
            "import shutil, sys; shutil.unpack_archive(*sys.argv[1:])",
        ]);
        process::run(python.arg(archive).arg(&folder), process::minutes(2)).map(|()| folder)
    }

    /// Has the Vulkan loader fail to load in `command`, as on a machine that has none.
    fn without_vulkan<'a>(&self, command: &'a mut Command) -> Result<&'a mut Command> {
        files::write(&self.0.join("no-vulkan/libvulkan.so.1"), "")?;
        Ok(command.env("LD_LIBRARY_PATH", self.0.join("no-vulkan")))
    }
}

impl Drop for Away {
    fn drop(&mut self) {
        let _ = files::remove_folder(&self.0);
    }
}

fn source(name: &str) -> PathBuf {
    paths::root().join("tests/packages").join(name)
}

/// Runs a program to a successful end, and returns all that it printed.
fn output(command: &mut Command) -> Result<String> {
    let log = paths::work("packages")?.join("output.log");
    let (outcome, output) = process::run_logged(command, process::minutes(5), &log)?;
    outcome.map_err(|error| anyhow::anyhow!("{command:?}: {error}\n{output}")).map(|()| output)
}
