//! Archives and repositories of a folder. Git writes both, so that they hold the same files.

use crate::{VERSION, files, paths, process};
use anyhow::Result;
use std::path::Path;
use std::process::Command;

/// Writes `folder`, under `prefix`, in the format that the name of `archive` gives.
pub fn write(folder: &Path, prefix: &str, archive: &Path) -> Result<()> {
    let repository = paths::scratch("package/archive.git")?;
    let tree = store(folder, &repository, 0)?;
    let mut git = git(&repository);
    git.args(["-c", "tar.umask=022", "archive", &format!("--prefix={prefix}"), &tree, "--output"]);
    process::run(git.arg(archive), process::minutes(10))
}

/// Makes a bare repository whose one commit holds `folder`, and is tagged with the version.
pub fn write_repository(folder: &Path, repository: &Path) -> Result<()> {
    let tree = store(folder, &files::make_folder(repository.to_owned())?, 6)?;
    let mut commit = git(repository);
    commit.args(["-c", "user.name=Mote", "-c", "user.email=", "commit-tree", &tree, "-m"]);
    let commit = process::ask(commit.arg(format!("Mote {VERSION}")))?;
    for name in ["refs/heads/main", &format!("refs/tags/v{VERSION}")] {
        process::run(git(repository).args(["update-ref", name, &commit]), process::minutes(1))?;
    }
    Ok(std::fs::remove_file(repository.join("index"))?)
}

/// Returns the id of the folder's tree.
fn store(folder: &Path, repository: &Path, compression: u32) -> Result<String> {
    let create = ["init", "--quiet", "--bare", "--template=", "--initial-branch=main"];
    process::run(git(repository).args(create), process::minutes(1))?;
    let mut add = git(repository);
    add.arg("--work-tree").arg(folder).args(["-c", &format!("core.compression={compression}")]);
    process::run(add.args(["add", "--all", "--force"]).current_dir(folder), process::minutes(5))?;
    process::ask(git(repository).arg("write-tree"))
}

/// Without the user's settings, which could change line ends or ask for a signature.
fn git(repository: &Path) -> Command {
    let mut git = Command::new("git");
    git.env("GIT_CONFIG_GLOBAL", "/dev/null").env("GIT_CONFIG_NOSYSTEM", "1");
    git.arg("--git-dir").arg(repository);
    git
}
