//! Compiles each program in `tests/c` against the header and the library, and runs it.

use super::tally::{self, Tally};
use crate::{build, files, findings, host, paths, process};
use anyhow::{Context, Result};
use std::env::{self, consts};
use std::path::Path;
use std::process::Command;

pub fn test(filters: &[&str]) -> Result<()> {
    let mut sources = files::ending_in(&paths::root().join("tests/c"), ".c")?;
    sources.push(paths::root().join("ffi/sdk/example/example.c"));
    let sources = tally::choose(sources, filters)?;
    host::require(&[host::VULKAN_LOADER, host::VULKAN_DRIVER, host::VALIDATION_LAYER])?;
    host::require(&[host::VULKAN_HEADERS])?;
    build::all()?;
    let mut tally = Tally::default();
    for source in sources {
        let name = files::stem(&source);
        let folder = paths::scratch(&format!("c/{name}"))?;
        let program = folder.join(format!("{name}{}", consts::EXE_SUFFIX));
        compile(&source, &program)?;
        let mut command = Command::new(program);
        command.arg(files::make_folder(folder.join("scratch"))?);
        host::force_validation(build::export_paths(&mut command));
        tally.run(&name, &mut command, &folder.join("output.log"), &[], |output| {
            if findings::used_vulkan(output) { tally::require_validated(output) } else { Ok(()) }
        })?;
    }
    tally.finish("c")
}

/// The C compiler, with warnings as errors.
pub fn compiler() -> Command {
    let mut compiler = Command::new(env::var_os("CC").unwrap_or("cc".into()));
    compiler.args(["-Wall", "-Wextra", "-Werror"]);
    compiler
}

fn compile(source: &Path, program: &Path) -> Result<()> {
    let built = paths::library("mote_ffi");
    let library = program.with_file_name(files::name(&built));
    files::copy(&built, &library)?;
    let mut compiler = compiler();
    compiler.args(["-O1", "-g", "-pthread", "-I"]);
    compiler.arg(paths::root().join("ffi/include")).arg(source).arg(library);
    compiler.arg("-Wl,-rpath,$ORIGIN");
    process::run(compiler.args(["-lm", "-lvulkan", "-o"]).arg(program), process::minutes(5))
        .with_context(|| format!("cannot compile {} with GCC or Clang (`CC`)", source.display()))
}
