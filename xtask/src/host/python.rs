//! Private Python environments, with the tools that pip installs.

use super::{PYTHON, require};
use crate::process::{self, minutes};
use crate::{files, paths};
use anyhow::{Context, Result};
use std::path::PathBuf;
use std::process::Command;

const REQUIREMENTS: &str = include_str!("../../requirements.txt");

/// A Python on `PATH` that can make the environment.
pub(super) fn system() -> Option<PathBuf> {
    let check = "import ensurepip, sys, venv; assert sys.version_info >= (3, 11)";
    let mut found = ["python3", "python"].into_iter().filter_map(paths::find_program);
    found.find(|python| process::ask(Command::new(python).args(["-c", check])).is_ok())
}

/// The interpreter that has the GDScript linters, and the readers that tests compare with.
pub fn interpreter() -> Result<PathBuf> {
    environment("python", REQUIREMENTS)
}

/// The interpreter of the environment `name`, which is installed on first use.
pub fn environment(name: &str, requirements: &str) -> Result<PathBuf> {
    let folder = paths::cache()?.join(name);
    let python = folder.join(if cfg!(windows) { "Scripts/python.exe" } else { "bin/python" });
    let stamp = folder.join("installed.txt");
    let _lock = files::lock(&folder)?;
    if python.exists() && files::read(&stamp).is_ok_and(|installed| installed == requirements) {
        return Ok(python);
    }
    require(&[PYTHON])?;
    let packages: Vec<&str> = requirements.split_whitespace().collect();
    eprintln!("Installing into {}: {}", folder.display(), packages.join(" "));
    let mut venv = Command::new(system().context("Python is missing")?);
    process::run(venv.args(["-m", "venv", "--clear"]).arg(&folder), minutes(10))?;
    let mut pip = Command::new(&python);
    pip.args(["-m", "pip", "install", "--quiet", "--disable-pip-version-check"]).args(&packages);
    process::run(&mut pip, minutes(20))
        .context(format!("pip could not install {}", packages.join(" ")))?;
    files::write(&stamp, requirements)?;
    Ok(python)
}

pub fn command() -> Result<Command> {
    Ok(Command::new(interpreter()?))
}
