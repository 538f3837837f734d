//! Programs from a newer Debian, each kept with its libraries in the user's cache folder.

use crate::host::{self, apt};
use crate::process::{self, minutes};
use crate::{files, paths};
use anyhow::{Context, Result, ensure};
use std::path::{Path, PathBuf};
use std::process::Command;

const KEYRING: &str = "/usr/share/keyrings/debian-archive-keyring.gpg";
const LAUNCHER: &str = include_str!("launcher.sh");

pub struct DebianRoot {
    /// What its launcher runs, and is named.
    program: &'static str,
    suite: &'static str,
    /// Debian's name for its processor, if that is not this machine's.
    foreign: Option<&'static str>,
    packages: &'static str,
}

pub const GODOT: DebianRoot = DebianRoot {
    program: "godot",
    suite: "forky",
    foreign: None,
    packages: "godot godot-template-release godot-template-debug ca-certificates \
        mesa-vulkan-drivers libvulkan1 vulkan-validationlayers monado-service libopenxr1-monado \
        libgl1-mesa-dri libgl1 libegl1 libxcursor1 libxinerama1 libxi6 libxrandr2 libxkbcommon0",
};
/// Rust with the source of its standard library, and MinGW.
pub const CROSS_COMPILER: DebianRoot = DebianRoot {
    program: "cargo",
    suite: "forky",
    foreign: None,
    packages: "cargo rustc rust-src g++ g++-mingw-w64-x86-64-win32",
};
/// Debian 12's own Wine lacks a function that Rust's standard library imports.
pub const WINE: DebianRoot = DebianRoot {
    program: "wine",
    suite: "trixie",
    foreign: None,
    packages: "wine wine64 mesa-vulkan-drivers libvulkan1",
};
/// Godot and a Vulkan driver for arm64, for an emulator to run.
pub const ARM64: DebianRoot = DebianRoot {
    program: "arm64",
    suite: "forky",
    foreign: Some("arm64"),
    packages: "godot mesa-vulkan-drivers libvulkan1",
};

impl DebianRoot {
    /// A script that runs the root's program. The root is installed on first use.
    pub fn launcher(&self) -> Result<PathBuf> {
        self.require_debian()?;
        let mut unshare = Command::new("unshare");
        unshare.args((!host::is_root()).then_some("--map-root-user")).args(["--mount", "true"]);
        process::ask(&mut unshare).ok().context(
            "a private copy needs a mount namespace. Allow user namespaces \
             (`sudo sysctl kernel.unprivileged_userns_clone=1`), or give a container CAP_SYS_ADMIN",
        )?;
        let _lock = files::lock(&self.installed()?)?;
        let script = paths::cache()?.join(self.program);
        if !files::read(&script).is_ok_and(|text| text == LAUNCHER) {
            files::write(&script, LAUNCHER)?;
            files::make_executable(&script)?;
        }
        Ok(script)
    }

    /// The root's folder. The root is installed on first use.
    pub fn installed(&self) -> Result<PathBuf> {
        self.require_debian()?;
        let root = self.folder()?;
        let _lock = files::lock(&root)?;
        let stamp = root.join("installed.txt");
        if !files::read(&stamp).is_ok_and(|installed| installed == self.packages) {
            self.install(&root)?;
            files::write(&stamp, self.packages)?;
        }
        Ok(root)
    }

    /// Any program in the root's `/usr/bin`.
    pub fn command(&self, program: &str) -> Result<Command> {
        let mut command = Command::new(self.launcher()?);
        command.env("MOTE_ROOT_PROGRAM", program);
        Ok(command)
    }

    /// Where the root's files are, as seen from outside it.
    pub fn folder(&self) -> Result<PathBuf> {
        Ok(paths::cache()?.join(format!("{}-root", self.program)))
    }

    fn require_debian(&self) -> Result<()> {
        ensure!(apt::is_debian(), "a private {} can be installed only on Debian", self.program);
        Ok(())
    }

    fn install(&self, root: &Path) -> Result<()> {
        let Self { suite, packages, .. } = self;
        host::require(&[host::MMDEBSTRAP])?;
        let mirror = apt::mirror()?;
        eprintln!("Installing from Debian {suite} into {}: {packages}", root.display());
        let (archive, partial) = (root.with_extension("tar"), root.with_extension("partial"));
        let mut mmdebstrap = Command::new("mmdebstrap");
        match self.foreign {
            // Its packages are only unpacked, since their scripts cannot run here.
            Some(processor) => mmdebstrap.args(["--variant=extract", "--arch", processor]),
            None => mmdebstrap.arg("--variant=apt"),
        };
        mmdebstrap
            .arg(if host::is_root() { "--mode=root" } else { "--mode=unshare" })
            .args([&format!("--keyring={KEYRING}"), &format!("--include={packages}")])
            .args(apt::acquire_settings()?.iter().map(|setting| format!("--aptopt={setting}")))
            // Through an archive, so that the files belong to the user and can be deleted.
            .args([suite, "-", &mirror])
            .stdout(std::fs::File::create(&archive)?);
        let unpacked = process::run(&mut mmdebstrap, minutes(45))
            .context("without root, it needs a range for you in /etc/subuid and /etc/subgid")
            .and_then(|()| unpack(&archive, &partial));
        std::fs::remove_file(&archive)?;
        unpacked?;
        files::remove_folder(root)?;
        Ok(std::fs::rename(partial, root)?)
    }
}

fn unpack(archive: &Path, folder: &Path) -> Result<()> {
    files::remove_folder(folder)?;
    let mut tar = Command::new("tar");
    tar.arg("-xf").arg(archive).arg("-C").arg(files::make_folder(folder.to_owned())?);
    process::run(tar.args(["./usr", "./etc"]), minutes(15))
}
