//! An unpacked C SDK.

use super::{Away, output, source};
use crate::steps::c_programs;
use crate::{VERSION, files, markdown, process};
use anyhow::{Context, Result, ensure};
use std::path::Path;
use std::process::Command;

pub fn check(sdk: &Path, scan: &Path, away: &Away) -> Result<()> {
    // With CMake, by the commands that the SDK's own manual gives.
    files::copy(scan, &sdk.join("scan.laz"))?;
    let manual = files::read(&sdk.join("docs/c-api.md"))?;
    let (_, commands) = markdown::blocks(&manual).next().context("the manual has no commands")?;
    let printed = output(Command::new("sh").current_dir(sdk).args(["-ec", commands]))?;
    check_example(&printed)?;

    // With pkg-config, whose answer is quoted for a shell.
    let ask = |question: &str| {
        let mut pkg_config = Command::new("pkg-config");
        pkg_config.current_dir(sdk).env("PKG_CONFIG_PATH", "lib/pkgconfig");
        process::ask(pkg_config.args(question.split(' ')).arg("mote"))
    };
    ensure!(ask("--modversion")? == VERSION, "pkg-config gives another version");
    let mut compiler = c_programs::compiler();
    compiler.current_dir(sdk).arg(source("no_vulkan.c")).args(ask("--cflags --libs")?.split(' '));
    output(compiler.args(["-std=c99", "-Wl,-rpath,$ORIGIN/lib", "-o", "no_vulkan"]))?;
    output(away.without_vulkan(Command::new(sdk.join("no_vulkan")).current_dir(sdk))?).map(drop)
}

pub fn check_example(printed: &str) -> Result<()> {
    ensure!(printed.contains("covers") && printed.contains("The ray hit"), "it said: {printed}");
    Ok(())
}
