//! The `mote` command: import, inspect, render and export 3D scans.

mod commands;
mod flags;
mod mesh_file;
mod source;
mod terminal;

use clap::Parser;
use std::process::ExitCode;

/// Imports, inspects, renders and exports 3D scans.
#[derive(Parser)]
#[command(name = "mote", version, after_help = "Exit status: 0 done, 1 failed, 2 wrong usage.")]
struct Arguments {
    #[command(subcommand)]
    command: commands::Command,
}

fn main() -> ExitCode {
    // Wrong usage exits here, with status 2.
    match Arguments::parse().command.run() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            terminal::note(format_args!("error: {error}"));
            ExitCode::FAILURE
        }
    }
}
