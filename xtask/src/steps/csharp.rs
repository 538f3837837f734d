//! Runs the Unity package's engine-free assembly under Mono, against the real library.

use super::c_programs;
use super::tally::{self, Tally};
use crate::unity::{self, mcs};
use crate::{build, files, findings, host, paths, process};
use anyhow::Result;
use std::path::{Path, PathBuf};
use std::process::Command;

/// As `tests/csharp/core/Program.cs` names them.
const GROUPS: [&str; 7] =
    ["no_library", "layout", "clouds", "project", "hlsl", "hlsl_effects", "sprites"];

pub fn test(filters: &[&str]) -> Result<()> {
    let groups = tally::choose(GROUPS.map(PathBuf::from).into(), filters)?;
    host::require(&[host::MONO, host::GLSLANG, host::VULKAN_HEADERS])?;
    host::require(&[host::VULKAN_LOADER, host::VULKAN_DRIVER, host::VALIDATION_LAYER])?;
    build::all()?;
    let (folder, sources) = (paths::scratch("csharp")?, paths::root().join("tests/csharp/core"));
    let (core, program) = (folder.join("Mote.Core.dll"), folder.join("Mote.Core.Tests.exe"));
    mcs::compile(
        &files::ending_in(&unity::package().join("Runtime/Core"), ".cs")?,
        &core,
        &["-unsafe"],
    )?;
    mcs::compile(
        &files::ending_in(&sources, ".cs")?,
        &program,
        &["-unsafe", &mcs::reference(&core)],
    )?;
    let libraries = files::make_folder(folder.join("libraries"))?;
    let library = libraries.join(files::name(&paths::library("mote_ffi")));
    files::copy(&paths::library("mote_ffi"), &library)?;

    let mut tally = Tally::default();
    for group in groups.iter().map(|group| files::name(group)) {
        let runs_shaders = group.starts_with("hlsl") || group == "sprites";
        if runs_shaders && !folder.join("spirv").exists() {
            compile_replay(&library)?;
            compile_hlsl(&sources, &files::make_folder(folder.join("spirv"))?)?;
        }
        let mut mono = Command::new("mono");
        mono.arg("--debug").arg(&program).arg(&group);
        mono.arg(files::make_folder(folder.join(&group))?).arg(paths::root());
        mono.env("LD_LIBRARY_PATH", if group == "no_library" { &folder } else { &libraries });
        host::force_validation(build::export_paths(mono.env("LANG", "C.UTF-8")));
        tally.run(&group, &mut mono, &folder.join(format!("{group}.log")), &[], |output| {
            if findings::used_vulkan(output) { tally::require_validated(output) } else { Ok(()) }
        })?;
    }
    tally.finish("csharp")
}

/// The C tests' Vulkan executor, as a library beside Mote's.
fn compile_replay(mote: &Path) -> Result<()> {
    let mut compiler = c_programs::compiler();
    compiler.args(["-shared", "-fPIC", "-I"]).arg(paths::root().join("ffi/include"));
    compiler.arg(paths::root().join("tests/csharp/core/replay.c")).arg(mote);
    let replay = mote.with_file_name(files::name(&paths::library("replay")));
    process::run(compiler.args(["-lvulkan", "-o"]).arg(replay), process::minutes(2))
}

/// Compiles the package's compute shaders, and those of the tests, to SPIR-V.
fn compile_hlsl(tests: &Path, spirv: &Path) -> Result<()> {
    let shaders = unity::package().join("Shaders");
    for source in
        [files::ending_in(&shaders, ".compute")?, files::ending_in(tests, ".compute")?].concat()
    {
        let mut glslang = Command::new("glslangValidator");
        glslang.args(["--quiet", "-D", "-V", "-S", "comp", "-e", "Run", "-DSHADER_API_VULKAN"]);
        glslang
            .arg("-DMOTE_REGISTER(slot)=: register(slot)")
            .arg(format!("-I{}", shaders.display()));
        glslang.arg("-o").arg(spirv.join(files::stem(&source) + ".spv")).arg(&source);
        process::run(&mut glslang, process::minutes(2))?;
    }
    Ok(())
}
