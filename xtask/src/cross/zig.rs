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
    ("libobjc", "/usr/lib/libobjc.A.dylib", OBJECTIVE_C),
    (
        "CoreFoundation.framework/CoreFoundation",
        "/System/Library/Frameworks/CoreFoundation.framework/Versions/A/CoreFoundation",
        CORE_FOUNDATION,
    ),
    (
        "Foundation.framework/Foundation",
        "/System/Library/Frameworks/Foundation.framework/Versions/C/Foundation",
        "NSKeyValueChangeNewKey NSLocalizedDescriptionKey",
    ),
    ("Metal.framework/Metal", "/System/Library/Frameworks/Metal.framework/Versions/A/Metal", ""),
    (
        "QuartzCore.framework/QuartzCore",
        "/System/Library/Frameworks/QuartzCore.framework/Versions/A/QuartzCore",
        "",
    ),
];

/// If a dependency comes to need another symbol, the linker names it. Add it to its library's list.
const OBJECTIVE_C: &str = "\
    class_addIvar class_addMethod class_copyIvarList class_copyMethodList class_copyProtocolList \
    class_getInstanceVariable class_getName class_isMetaClass class_respondsToSelector \
    ivar_getName ivar_getOffset ivar_getTypeEncoding method_copyArgumentType \
    method_copyReturnType method_getImplementation method_getName method_getTypeEncoding \
    method_setImplementation objc_alloc objc_allocateClassPair objc_autoreleasePoolPop \
    objc_autoreleasePoolPush objc_copyClassList objc_copyProtocolList objc_destroyWeak \
    objc_disposeClassPair objc_getClass objc_getProtocol objc_initWeak objc_loadWeakRetained \
    objc_msgSend objc_msgSend_stret objc_msgSendSuper objc_msgSendSuper_stret \
    objc_registerClassPair objc_registerProtocol objc_release objc_retain \
    objc_retainAutoreleasedReturnValue object_getClass protocol_addMethodDescription \
    protocol_addProtocol protocol_copyProtocolList protocol_getName sel_getName sel_registerName";
const CORE_FOUNDATION: &str = "\
    CFRelease CFStringGetBytes CFStringGetCStringPtr CFStringGetLength CFTimeZoneCopySystem \
    CFTimeZoneGetName CFTimeZoneResetSystem";

/// Cargo's command to build for `target`.
pub fn cargo(system: System, target: &str) -> Result<Command> {
    let mut cargo = if has_target(target) {
        build::cargo(&["zigbuild"])
    } else {
        private_cargo("zigbuild").context(format!("Otherwise run `rustup target add {target}`"))?
    };
    let zig = program()?;
    // Debian's Rust lacks the program that strips binaries for macOS, so the user's own lends it.
    let own_libraries = process::ask(Command::new("rustc").arg("--print=target-libdir"))?;
    let stripper = PathBuf::from(own_libraries).with_file_name("bin").join("rust-objcopy");
    let tools = [python::environment("zig", REQUIREMENTS)?, zig.clone(), stripper];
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
