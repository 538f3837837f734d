//! The kernels, compiled by FXC and run on Wine's Direct3D 11.

use super::{Away, output};
use crate::package::Dist;
use crate::{files, host, paths};
use anyhow::{Result, ensure};
use std::path::Path;
use std::process::Command;

const KERNELS: &str = "package/Shaders/Resources/Mote/Kernels";

/// Runs `program`, which is `tests/packages/direct3d` in the folder `sdk`, first on the Unity
/// package's compute shaders and then on the HLSL that the C ABI gives.
pub fn check(
    program: impl Fn() -> Result<Command>,
    sdk: &Path,
    cloud: &Path,
    dist: &Dist,
    away: &Away,
) -> Result<()> {
    files::copy(&host::fxc::library()?, &sdk.join("bin/microsoft_fxc.dll"))?;
    // C's `fopen` knows one code page, so the program is given short relative paths.
    files::copy(cloud, &sdk.join("scan.mote"))?;
    files::copy_folder(&away.unpack(&dist.unity_package())?.join(KERNELS), &sdk.join("kernels"))?;
    for (name, kernels) in [("unity", Some("kernels")), ("abi", None)] {
        let scratch = files::make_folder(sdk.join(name))?;
        let mut command = program()?;
        // Wine's other renderer needs OpenGL.
        command.env("WINE_D3D_CONFIG", "renderer=vulkan");
        let printed = output(command.args([name, "scan.mote"]).args(kernels));
        files::copy_folder(&scratch, &paths::scratch(&format!("direct3d/{name}"))?)?;
        let printed = printed?;
        ensure!(printed.contains("covered pixels differ"), "no picture was compared: {printed}");
        println!("Direct3D 11 beside Vulkan, with the {name} kernels:\n{printed}");
    }
    Ok(())
}
