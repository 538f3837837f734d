//! Debian's package manager.

use super::{has, is_root};
use crate::process::{self, minutes};
use anyhow::{Context, Result, ensure};
use std::io::IsTerminal;
use std::process::Command;

pub fn exists() -> bool {
    has("apt-get")
}

/// Whether this is Debian itself. Ubuntu has apt too, but knows no mirror of Debian.
pub fn is_debian() -> bool {
    let release = std::fs::read_to_string("/etc/os-release").unwrap_or_default();
    release.lines().any(|line| line == "ID=debian")
}

/// Installs `packages`, through sudo if a person is there to allow it.
pub fn install(packages: &[&str], purpose: &str) -> Result<()> {
    let list = packages.join(" ");
    let remedy = || format!("missing: {purpose}. Run `sudo apt-get install {list}`");
    let root = is_root();
    ensure!(root || (has("sudo") && std::io::stdin().is_terminal()), remedy());
    eprintln!("Installing with apt-get: {list} ({purpose})");
    let apt_get = |arguments: &[&str]| -> Result<()> {
        let options = ["-qq", "--yes", "-o", "DPkg::Lock::Timeout=300"];
        if root {
            let mut command = Command::new("apt-get");
            command.env("DEBIAN_FRONTEND", "noninteractive").args(options).args(arguments);
            return process::run(&mut command, minutes(30));
        }
        // Not a job: sudo needs the terminal to ask for a password.
        let status = Command::new("sudo").arg("apt-get").args(options).args(arguments).status()?;
        ensure!(status.success(), "sudo apt-get failed ({status})");
        Ok(())
    };
    // One unreachable source fails the update, yet the packages may come from another.
    let _ = apt_get(&["update"]);
    apt_get(&[&["install", "--no-install-recommends"], packages].concat()).with_context(remedy)
}

/// The address from which this machine gets Debian itself.
pub fn mirror() -> Result<String> {
    let ask = || {
        let mut command = Command::new("apt-get");
        command.args([
            "indextargets",
            "--format",
            "$(REPO_URI)",
            "Origin: Debian",
            "Label: Debian",
        ]);
        Some(process::ask(&mut command).ok()?.lines().next()?.to_owned())
    };
    ask()
        .or_else(|| {
            // The answer comes from the package lists, which a new machine lacks.
            let _ = process::run(Command::new("apt-get").args(["-qq", "update"]), minutes(10));
            ask()
        })
        .context("apt knows no Debian mirror. Run `sudo apt-get update`")
}

/// This machine's settings for reaching and checking its mirror, as lines of `apt.conf`.
pub fn acquire_settings() -> Result<Vec<String>> {
    let wanted = ["Acquire::Check-", "Acquire::http", "Acquire::Retries"];
    let all = process::ask(Command::new("apt-config").arg("dump"))?;
    Ok(all.lines().filter(|l| wanted.iter().any(|w| l.starts_with(w))).map(String::from).collect())
}
