//! Mono's C# compiler.

use crate::{files, process};
use anyhow::{Context, Result};
use std::path::{Path, PathBuf};
use std::process::Command;

/// Compiles a `.dll` or an `.exe`, with warnings as errors.
pub fn compile(sources: &[PathBuf], output: &Path, options: &[&str]) -> Result<()> {
    let is_program = output.extension().is_some_and(|extension| extension == "exe");
    let mut mcs = Command::new("mcs");
    mcs.args(["-langversion:7.2", "-warn:4", "-warnaserror", "-debug", "-codepage:utf8"]);
    mcs.arg(if is_program { "-target:exe" } else { "-target:library" });
    mcs.arg(format!("-out:{}", output.display())).args(options).args(sources);
    process::run(&mut mcs, process::minutes(2))
        .with_context(|| format!("cannot compile {}", files::name(output)))
}

pub fn reference(assembly: &Path) -> String {
    format!("-r:{}", assembly.display())
}
