//! The Windows packages, cross-built and run under Wine.

use super::{Away, command, direct3d, output, sdk, source};
use crate::cross::mingw;
use crate::host::debian_root::{CROSS_COMPILER, WINE};
use crate::host::display::VirtualDisplay;
use crate::package::Dist;
use crate::platform::WINDOWS;
use crate::{files, paths};
use anyhow::{Result, ensure};
use std::path::Path;
use std::process::Command;

/// Besides `api-ms-win-*`, the libraries that every Windows 10 has and Mote may import.
const SYSTEM_LIBRARIES: &str =
    "kernel32 ntdll msvcrt user32 combase oleaut32 rpcrt4 bcryptprimitives userenv ws2_32";

pub fn test() -> Result<()> {
    let dist = Dist::write(paths::scratch("dist")?, &[WINDOWS])?;
    let (away, display) = (Away::new("Моте 点云 é")?, VirtualDisplay::start()?);
    let prefix = paths::work("wine")?;
    let wine = |program: &Path| -> Result<Command> {
        let mut wine = WINE.command("wine")?;
        wine.env("WINEPREFIX", &prefix).env("DISPLAY", &display.name).env("LC_ALL", "C.UTF-8");
        // Without these, Wine offers to download .NET and a browser.
        wine.env("WINEDLLOVERRIDES", "mscoree,mshtml=").env("WINEDEBUG", "-all").arg(program);
        Ok(wine)
    };
    let mote = away.unpack(&dist.command(WINDOWS))?.join("mote/mote.exe");
    let sdk = away.unpack(&dist.c_sdk(WINDOWS))?.join("mote-sdk");
    let addon = away.unpack(&dist.godot_addon())?.join("addons/mote/bin").join(WINDOWS.name);
    let extension = addon.join("mote_godot.dll");
    for binary in [&mote, &sdk.join("bin/mote_ffi.dll"), &extension] {
        check_imports(binary)?;
    }

    let scan = command::check(&away.0, || wine(&mote))?;
    let compile = |source: &Path| {
        let mut compiler = CROSS_COMPILER.command(&mingw("gcc"))?;
        compiler.current_dir(&sdk).args(["-Wall", "-Wextra", "-Werror", "-Iinclude"]).arg(source);
        let program = sdk.join("bin").join(files::stem(source) + ".exe");
        compiler.args(["-Llib", "-lmote_ffi", "-ld3d11", "-l:libwinpthread.a", "-o"]);
        output(compiler.arg(&program)).map(|_| program)
    };
    let run = |program: &Path| {
        let mut command = wine(program)?;
        command.current_dir(&sdk);
        anyhow::Ok(command)
    };
    let as_windows = |path: &Path| format!("Z:{}", path.display()).replace('/', "\\");
    let mut example = run(&compile(&sdk.join("example/example.c"))?)?;
    sdk::check_example(&output(example.args([&away.0, &scan].map(|path| as_windows(path))))?)?;
    let mut no_vulkan = run(&compile(&source("no_vulkan.c"))?)?;
    output(no_vulkan.env("WINEDLLOVERRIDES", "vulkan-1,winevulkan="))?;
    files::copy(&extension, &sdk.join("bin/mote_godot.dll"))?;
    output(&mut run(&compile(&source("load_extension.c"))?)?)?;
    let replayer = compile(&source("direct3d/direct3d.c"))?;
    direct3d::check(|| run(&replayer), &sdk, &scan.with_added_extension("mote"), &dist, &away)?;
    println!("windows: 6 passed, 0 failed");
    Ok(())
}

fn check_imports(binary: &Path) -> Result<()> {
    let mut objdump = CROSS_COMPILER.command(&mingw("objdump"))?;
    let headers = output(objdump.arg("--private-headers").arg(binary))?.to_lowercase();
    let imports = headers.lines().filter_map(|line| line.trim().strip_prefix("dll name: "));
    for name in imports.map(|name| name.trim_end_matches(".dll")) {
        let is_system = SYSTEM_LIBRARIES.split(' ').any(|known| known == name);
        ensure!(is_system || name.starts_with("api-ms-win-"), "{} needs {name}", binary.display());
    }
    ensure!(headers.contains("dll name: kernel32"), "objdump listed no imports");
    Ok(())
}
