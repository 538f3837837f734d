//! The packages for Linux on arm64, cross-built and run under QEMU.

use super::{Away, command, output, sdk, source};
use crate::cross::zig;
use crate::host::debian_root::ARM64;
use crate::package::Dist;
use crate::platform::LINUX_ARM64;
use crate::{files, findings, host, paths};
use anyhow::{Result, ensure};
use std::path::Path;
use std::process::Command;

pub fn test() -> Result<()> {
    host::require(&[host::QEMU])?;
    let dist = Dist::write(paths::scratch("dist")?, &[LINUX_ARM64])?;
    let away = Away::new("mote arm64")?;
    let root = ARM64.installed()?.join("usr");
    let emulate = |program: &Path| {
        let mut qemu = Command::new("qemu-aarch64");
        // The default processor signs its pointers, which is slow to emulate.
        qemu.args(["-cpu", "cortex-a72", "-L"]).arg(&root);
        // Godot's sound library looks here by an absolute path, which the root does not have.
        let sound = root.join("lib/aarch64-linux-gnu/pulseaudio");
        qemu.arg("-E").arg(format!("LD_LIBRARY_PATH={}", sound.display())).arg(program);
        qemu.env("VK_DRIVER_FILES", root.join("share/vulkan/icd.d/lvp_icd.json"));
        qemu.env("MESA_SHADER_CACHE_DIR", root.with_file_name("shaders"));
        qemu
    };

    let mote = away.unpack(&dist.command(LINUX_ARM64))?.join("mote/mote");
    let scan = command::check(&away.0, || Ok(emulate(&mote)))?;
    let cloud = scan.with_added_extension("mote");

    let sdk = away.unpack(&dist.c_sdk(LINUX_ARM64))?.join("mote-sdk");
    let mut compiler = zig::arm64_compiler()?;
    compiler.current_dir(&sdk).args(["-Iinclude", "example/example.c", "-Llib", "-lmote_ffi"]);
    output(compiler.args(["-Wl,-rpath,$ORIGIN", "-o", "lib/example"]))?;
    sdk::check_example(&output(emulate(&sdk.join("lib/example")).arg(&away.0).arg(&cloud))?)?;

    let project = away.unpack(&dist.godot_addon())?;
    check_godot(emulate(&root.join("bin/godot")), &project, &cloud)?;
    println!("arm64: 3 passed, 0 failed");
    Ok(())
}

/// Makes a project of the unpacked addon, and has a headless Godot cast a ray at `cloud`.
fn check_godot(mut godot: Command, project: &Path, cloud: &Path) -> Result<()> {
    files::write(&project.join("project.godot"), "")?;
    // The editor would write this list, and takes minutes to start under emulation.
    let extensions = project.join(".godot/extension_list.cfg");
    files::write(&extensions, "res://addons/mote/mote.gdextension\n")?;
    files::copy(cloud, &project.join("scan.mote"))?;
    files::copy(&source("headless.gd"), &project.join("headless.gd"))?;
    godot.current_dir(project).env("GODOT_SILENCE_ROOT_WARNING", "1");
    let printed = output(godot.args(["--headless", "--script", "res://headless.gd"]))?;
    ensure!(printed.contains("PASS") && findings::first(&printed, &[]).is_none(), "{printed}");
    Ok(())
}
