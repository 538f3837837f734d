//! `cargo xtask`: builds, tests, benchmarks and demonstrates Mote, and sets up what that needs.

mod bench;
mod binaries;
mod build;
mod command_page;
mod cross;
mod demo;
mod files;
mod findings;
mod generated;
mod godot;
mod host;
mod markdown;
mod package;
mod paths;
mod platform;
mod process;
mod promises;
mod steps;
mod unity;

use anyhow::Result;
use std::process::ExitCode;

/// The one version of everything that is released.
const VERSION: &str = env!("CARGO_PKG_VERSION");

const USAGE: &str = "\
Usage: cargo xtask [--no-build] TASK

  build [PLATFORM]...    Build the command, the Godot addon and the C library
  package [PLATFORM]...  Write the packages to dist/, for this machine and the platforms named.
                         With none named, Debian adds Windows
  demo [SCAN] [ARG...]   Walk in your scan, or in a generated hall, in Godot. Takes --viewer,
                         --rooms, --paper, --tabletop, --xr, --screenshot=FILE, and --up=y and
                         --scale=S for the import
  test [STEP [NAME]]...  Run the linters and tests. A NAME picks tests of the step before it
  bench [NAME...]        Run the benchmarks
  generate               Rewrite the C header, Unity's generated files, the geometry shader and
                         the command reference
  promise                Record what is new in the public interfaces, in tests/released
  godot -- ARG...        Run the Godot that the other tasks use
  python -- ARG...       Run the private Python, with gdtoolkit, laspy, plyfile and numpy

  --no-build             Use what the last build left

GODOT names the Godot to use. Without it the one on PATH is used, or on Debian a private copy.";

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let mut arguments: Vec<&str> = arguments.iter().map(String::as_str).collect();
    if let Some(flag) = arguments.iter().position(|&argument| argument == "--no-build") {
        arguments.remove(flag);
        build::assume_built();
    }
    run(&arguments).unwrap_or_else(|error| {
        eprintln!("error: {error:#}");
        ExitCode::FAILURE
    })
}

fn usage() -> String {
    format!("{USAGE}\nPlatforms: {}.\nTest steps: {}.", platform::names(), steps::names())
}

fn run(arguments: &[&str]) -> Result<ExitCode> {
    match arguments {
        ["build"] => build::all()?,
        ["build", rest @ ..] => build::for_platforms(rest)?,
        ["package", rest @ ..] => package::run(rest)?,
        ["generate"] => generated::write()?,
        ["promise"] => promises::record()?,
        ["demo", rest @ ..] => demo::run(rest)?,
        ["test", rest @ ..] => steps::run(rest)?,
        ["bench", rest @ ..] => bench::run(rest)?,
        ["godot", "--", rest @ ..] | ["godot", rest @ ..] => {
            return process::relay(godot::Godot::find()?.command().args(rest));
        }
        ["python", "--", rest @ ..] | ["python", rest @ ..] => {
            return process::relay(host::python::command()?.args(rest));
        }
        ["help" | "--help" | "-h"] => println!("{}", usage()),
        _ => {
            eprintln!("{}", usage());
            return Ok(ExitCode::from(2));
        }
    }
    Ok(ExitCode::SUCCESS)
}
