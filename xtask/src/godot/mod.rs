//! Finding and running Godot.

pub mod project;

use crate::host::debian_root;
use crate::host::display::{self, VirtualDisplay};
use crate::{paths, process};
use anyhow::{Context, Result, ensure};
use std::path::{Path, PathBuf};
use std::process::Command;

const OLDEST: (u32, u32) = (4, 4);
const REMEDY: &str = "Get Godot 4.4 or later from godotengine.org, and set GODOT to its path";

/// A Godot that is new enough, and a screen for it.
pub struct Godot {
    program: PathBuf,
    display: Option<VirtualDisplay>,
}

impl Godot {
    /// Takes `GODOT`, then `PATH`, and else installs a private copy.
    pub fn find() -> Result<Self> {
        let program = locate()?;
        let display = (!display::exists()).then(VirtualDisplay::start).transpose()?;
        Ok(Self { program, display })
    }

    pub fn command(&self) -> Command {
        let mut command = Command::new(&self.program);
        self.export(&mut command).args(["--audio-driver", "Dummy"]);
        command
    }

    /// Lets `command` start this Godot itself, by the path in `MOTE_GODOT`.
    pub fn export<'a>(&self, command: &'a mut Command) -> &'a mut Command {
        command.env("MOTE_GODOT", &self.program).env("GODOT_SILENCE_ROOT_WARNING", "1");
        command.envs(self.display.iter().map(|display| ("DISPLAY", &display.name)))
    }
}

fn locate() -> Result<PathBuf> {
    if let Some(name) = std::env::var("GODOT").ok().filter(|name| !name.is_empty()) {
        let program = paths::find_program(&name).map_or_else(|| std::path::absolute(&name), Ok)?;
        check(&program).map_err(|error| anyhow::anyhow!("GODOT={name}: {error:#}. {REMEDY}"))?;
        return Ok(program);
    }
    for program in ["godot", "godot4", "Godot"].into_iter().filter_map(paths::find_program) {
        match check(&program) {
            Ok(()) => return Ok(program),
            Err(error) => eprintln!("Not using {}: {error:#}", program.display()),
        }
    }
    debian_root::GODOT
        .launcher()
        .map_err(|error| anyhow::anyhow!("no Godot: {error:#}.\nOtherwise: {REMEDY}"))
}

fn check(program: &Path) -> Result<()> {
    let answer = process::ask(Command::new(program).args(["--headless", "--version"]))?;
    let version = answer.lines().find_map(parse_version).context("it is not Godot")?;
    ensure!(version >= OLDEST, "version {}.{} is too old", version.0, version.1);
    Ok(())
}

fn parse_version(line: &str) -> Option<(u32, u32)> {
    let mut parts = line.trim().split('.');
    Some((parts.next()?.parse().ok()?, parts.next()?.parse().ok()?))
}

#[test]
fn versions_compare_as_numbers() {
    assert!(parse_version("4.10.stable.official.1a2b").unwrap() > OLDEST);
    assert!(parse_version("3.6.1.stable").unwrap() < OLDEST);
    assert_eq!(parse_version("WARNING: no. Really"), None);
}
