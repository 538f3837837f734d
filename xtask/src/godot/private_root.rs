//! Godot from a newer Debian, kept with its libraries in the user's cache folder.

use crate::host::{self, apt};
use crate::process::{self, minutes};
use crate::{files, paths};
use anyhow::{Context, Result, ensure};
use std::path::{Path, PathBuf};
use std::process::Command;

const SUITE: &str = "forky";
const KEYRING: &str = "/usr/share/keyrings/debian-archive-keyring.gpg";
const LAUNCHER: &str = include_str!("launcher.sh");
const PACKAGES: &str = "godot godot-template-release godot-template-debug ca-certificates \
    mesa-vulkan-drivers libvulkan1 vulkan-validationlayers monado-service libopenxr1-monado \
    libgl1-mesa-dri libgl1 libegl1 libxcursor1 libxinerama1 libxi6 libxrandr2 libxkbcommon0";

/// A script that runs the private Godot, which is installed on first use.
pub fn launcher() -> Result<PathBuf> {
    ensure!(apt::exists(), "none is on PATH, and a private copy can be made only on Debian");
    let cache = paths::cache()?;
    let (root, script) = (cache.join("godot-root"), cache.join("godot"));
    let _lock = files::lock(&root)?;
    let mut unshare = Command::new("unshare");
    unshare.args((!host::is_root()).then_some("--map-root-user")).args(["--mount", "true"]);
    process::ask(&mut unshare).ok().context(
        "a private copy needs a mount namespace. Allow user namespaces \
         (`sudo sysctl kernel.unprivileged_userns_clone=1`), or give a container CAP_SYS_ADMIN",
    )?;
    let stamp = root.join("installed.txt");
    if !files::read(&stamp).is_ok_and(|installed| installed == PACKAGES) {
        install(&root)?;
        files::write(&stamp, PACKAGES)?;
    }
    if !files::read(&script).is_ok_and(|text| text == LAUNCHER) {
        files::write(&script, LAUNCHER)?;
        process::run(Command::new("chmod").arg("+x").arg(&script), minutes(1))?;
    }
    Ok(script)
}

fn install(root: &Path) -> Result<()> {
    host::require(&[host::MMDEBSTRAP])?;
    let mirror = apt::mirror()?;
    eprintln!("Installing from Debian {SUITE} into {}: {PACKAGES}", root.display());
    let (archive, partial) = (root.with_extension("tar"), root.with_extension("partial"));
    let mut mmdebstrap = Command::new("mmdebstrap");
    mmdebstrap
        .arg(if host::is_root() { "--mode=root" } else { "--mode=unshare" })
        .args(["--variant=apt", &format!("--keyring={KEYRING}"), &format!("--include={PACKAGES}")])
        .args(apt::acquire_settings()?.iter().map(|setting| format!("--aptopt={setting}")))
        // Through an archive, so that the files belong to the user and can be deleted.
        .args([SUITE, "-", &mirror])
        .stdout(std::fs::File::create(&archive)?);
    let unpacked = process::run(&mut mmdebstrap, minutes(45))
        .context("without root, it needs a range for you in /etc/subuid and /etc/subgid")
        .and_then(|()| unpack(&archive, &partial));
    std::fs::remove_file(&archive)?;
    unpacked?;
    files::remove_folder(root)?;
    Ok(std::fs::rename(partial, root)?)
}

fn unpack(archive: &Path, folder: &Path) -> Result<()> {
    files::remove_folder(folder)?;
    let mut tar = Command::new("tar");
    tar.arg("-xf").arg(archive).arg("-C").arg(files::make_folder(folder.to_owned())?);
    process::run(tar.args(["./usr", "./etc"]), minutes(15))
}
