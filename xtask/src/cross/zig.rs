//! Linking for macOS, and for Linux on another processor, with Zig's C++ compiler and linker.

use super::{has_target, private_cargo};
use crate::host::python;
use crate::platform::System;
use crate::{build, files, paths, process};
use anyhow::{Context, Result};
use std::env;
use std::path::PathBuf;
use std::process::Command;

const REQUIREMENTS: &str = "cargo-zigbuild==0.24.1 ziglang==0.17.1";
/// The oldest glibc that the libraries run with.
const GLIBC: &str = "2.35";

/// The libraries of macOS that Mote links with, beyond those that Zig describes: the file that a
/// linker looks for, where the library is on a Mac, and the symbols that Mote takes from it.
const MACOS_LIBRARIES: [(&str, &str, &str); 5] = [
    ("libobjc", "/usr/lib/libobjc.A.dylib", ""),
    (
        "CoreFoundation.framework/CoreFoundation",
        "/System/Library/Frameworks/CoreFoundation.framework/Versions/A/CoreFoundation",
        "",
    ),
    (
        "Foundation.framework/Foundation",
        "/System/Library/Frameworks/Foundation.framework/Versions/C/Foundation",
        "",
    ),
    ("Metal.framework/Metal", "/System/Library/Frameworks/Metal.framework/Versions/A/Metal", ""),
    (
        "QuartzCore.framework/QuartzCore",
        "/System/Library/Frameworks/QuartzCore.framework/Versions/A/QuartzCore",
        "",
    ),
];

/// Cargo's command to build for `target`.
pub fn cargo(system: System, target: &str) -> Result<Command> {
    let mut cargo = if has_target(target) {
        build::cargo(&["zigbuild"])
    } else {
        private_cargo("zigbuild").context(format!("Otherwise run `rustup target add {target}`"))?
    };
    let zig = program()?;
    let tools = [python::environment("zig", REQUIREMENTS)?, zig.clone()];
    let folders = tools.map(|tool| tool.with_file_name(""));
    let usual = env::var_os("PATH").unwrap_or_default();
    cargo.env("PATH", env::join_paths(folders.into_iter().chain(env::split_paths(&usual)))?);
    cargo.env("CARGO_ZIGBUILD_ZIG_COMMAND", zig);
    if system == System::MacOs {
        let stubs = macos_stubs()?.display().to_string();
        cargo.env("CARGO_ENCODED_RUSTFLAGS", format!("-Lnative={stubs}\x1f-Lframework={stubs}"));
        cargo.arg(format!("--target={target}"));
    } else {
        cargo.arg(format!("--target={target}.{GLIBC}"));
    }
    Ok(cargo)
}

/// Zig's C compiler for Linux on arm64.
pub fn arm64_compiler() -> Result<Command> {
    let mut zig = Command::new(program()?);
    zig.args(["cc", "-target", &format!("aarch64-linux-gnu.{GLIBC}")]);
    Ok(zig)
}

fn program() -> Result<PathBuf> {
    let mut python = Command::new(python::environment("zig", REQUIREMENTS)?);
    let folder = process::ask(python.args(["-c", "import ziglang; print(ziglang.__path__[0])"]))?;
    Ok(PathBuf::from(folder).join(format!("zig{}", env::consts::EXE_SUFFIX)))
}

/// Describes [`MACOS_LIBRARIES`] to the linker, in place of Apple's SDK, which only a Mac has.
fn macos_stubs() -> Result<PathBuf> {
    let folder = paths::scratch("macos")?;
    for (file, path, symbols) in MACOS_LIBRARIES {
        let symbols: Vec<String> =
            symbols.split_whitespace().map(|name| format!("_{name}")).collect();
        let targets = "targets: [ x86_64-macos, arm64-macos ]";
        let mut stub =
            format!("--- !tapi-tbd\ntbd-version: 4\n{targets}\ninstall-name: '{path}'\n");
        if !symbols.is_empty() {
            stub += &format!("exports:\n  - {targets}\n    symbols: [ {} ]\n", symbols.join(", "));
        }
        files::write(&folder.join(format!("{file}.tbd")), &(stub + "...\n"))?;
    }
    Ok(folder)
}
