//! Building for a platform other than this machine's.

mod universal;
pub mod zig;

use crate::host::debian_root::CROSS_COMPILER;
use crate::platform::{Platform, System};
use crate::{binaries, build, files, host, paths, process};
use anyhow::{Context, Result, ensure};
use std::env::{self, consts};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

/// Android 7, the first with Vulkan, and the oldest that Godot runs on.
const ANDROID_LEVEL: u32 = 24;

/// Builds the platform's files, and returns the folder that they are in.
pub fn build(platform: Platform) -> Result<PathBuf> {
    let (out, mut built) = (paths::target().join("cross"), Vec::new());
    for target in platform.targets {
        let mut cargo = match platform.system {
            System::Windows => for_windows(target)?,
            System::Android => for_android(target)?,
            _ if Platform::host().ok() == Some(platform) => with_target(target)?,
            System::MacOs | System::Linux => zig::cargo(platform.system, target)?,
        };
        cargo.args(["--release", "--locked", "--target-dir"]).arg(&out);
        cargo.args(["--package=mote-ffi", "--package=mote-godot"]);
        cargo.args(platform.command().map(|_| "--package=mote-cli"));
        process::run(cargo.current_dir(paths::root()), process::UNLIMITED)?;
        built.push(out.join(target).join("release"));
    }
    if let [only] = built.as_slice() { Ok(only.clone()) } else { join(platform, &built) }
}

/// The name of one of MinGW's programs.
pub fn mingw(tool: &str) -> String {
    format!("x86_64-w64-mingw32-{tool}")
}

fn has_target(target: &str) -> bool {
    let mut rustc = Command::new("rustc");
    rustc.args(["--print=target-libdir", "--target", target]);
    process::ask(&mut rustc).is_ok_and(|folder| Path::new(&folder).exists())
}

fn with_target(target: &str) -> Result<Command> {
    ensure!(has_target(target), "Rust lacks a target. Run `rustup target add {target}`");
    Ok(build::cargo(&["build", "--target", target]))
}

fn for_windows(target: &str) -> Result<Command> {
    let compiler = mingw("g++");
    let (mut cargo, runtime) = if has_target(target) && host::has(&compiler) {
        (build::cargo(&["build"]), cpp_runtime(Command::new(&compiler), Path::new("/"))?)
    } else {
        let remedy = format!("Otherwise install MinGW, and run `rustup target add {target}`");
        let cargo = private_cargo("build").context(remedy)?;
        (cargo, cpp_runtime(CROSS_COMPILER.command(&compiler)?, &CROSS_COMPILER.folder()?)?)
    };
    cargo.env("CARGO_ENCODED_RUSTFLAGS", format!("-Lnative={}", runtime.display()));
    cargo.args(["--target", target]);
    Ok(cargo)
}

/// A folder with MinGW's static C++ runtime alone, so that the linker takes no DLL for it.
fn cpp_runtime(mut compiler: Command, root: &Path) -> Result<PathBuf> {
    let found = process::ask(compiler.arg("-print-file-name=libstdc++.a"))?;
    let folder = paths::work("mingw")?;
    files::copy(&root.join(found.trim_start_matches('/')), &folder.join("libstdc++.a"))?;
    Ok(folder)
}

/// Debian's Rust, which builds its standard library from source.
fn private_cargo(subcommand: &str) -> Result<Command> {
    let mut cargo = CROSS_COMPILER.command("cargo")?;
    // The user's own cargo knows how to reach the network from this machine.
    let library = CROSS_COMPILER.folder()?.join("usr/lib/rustlib/src/rust/library");
    for manifest in [paths::root(), library].map(|folder| folder.join("Cargo.toml")) {
        let mut fetch = build::cargo(&["fetch", "--locked", "--manifest-path"]);
        process::run(fetch.arg(manifest).env("RUSTC_BOOTSTRAP", "1"), process::minutes(20))?;
    }
    cargo.env("RUSTC", "/usr/bin/rustc").env("RUSTC_BOOTSTRAP", "1").env_remove("LD_LIBRARY_PATH");
    cargo.args([subcommand, "--offline", "-Zbuild-std"]);
    Ok(cargo)
}

fn for_android(target: &str) -> Result<Command> {
    let ndk = env::var_os("ANDROID_NDK_HOME").context("set ANDROID_NDK_HOME to Android's NDK")?;
    let machine = if cfg!(target_os = "macos") { "darwin" } else { consts::OS };
    let tools = Path::new(&ndk).join(format!("toolchains/llvm/prebuilt/{machine}-x86_64/bin"));
    let script = if cfg!(windows) { ".cmd" } else { "" };
    let clang = |name: &str| tools.join(format!("{target}{ANDROID_LEVEL}-{name}{script}"));
    ensure!(clang("clang").exists(), "{} is missing. Check ANDROID_NDK_HOME", tools.display());
    let (mut cargo, target) = (with_target(target)?, target.replace('-', "_"));
    cargo.env(format!("CARGO_TARGET_{}_LINKER", target.to_uppercase()), clang("clang"));
    cargo
        .env(format!("CC_{target}"), clang("clang"))
        .env(format!("CXX_{target}"), clang("clang++"));
    cargo.env(format!("AR_{target}"), tools.join("llvm-ar"));
    Ok(cargo)
}

/// Makes universal binaries of the files in the folders `built`.
fn join(platform: Platform, built: &[PathBuf]) -> Result<PathBuf> {
    let folder = paths::scratch("universal")?;
    for name in binaries::names(platform) {
        let parts = built.iter().map(|part| fs::read(part.join(&name)));
        let parts = parts.collect::<Result<Vec<_>, _>>().context(format!("cannot read {name}"))?;
        fs::write(folder.join(name), universal::join(&parts)?)?;
    }
    Ok(folder)
}
