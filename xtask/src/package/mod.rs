//! `cargo xtask package`: what a user downloads, written to `dist/`.

mod archive;
mod notices;

use crate::platform::{self, Platform, System};
use crate::{VERSION, binaries, files, host, paths, process, unity};
use anyhow::{Context, Result};
use std::path::{Path, PathBuf};
use std::process::Command;

/// Each shell, and what it calls its file of completions.
const SHELLS: [(&str, &str); 4] =
    [("bash", "mote.bash"), ("zsh", "_mote"), ("fish", "mote.fish"), ("powershell", "mote.ps1")];

pub fn run(names: &[&str]) -> Result<()> {
    let mut chosen = names.iter().map(|name| Platform::named(name)).collect::<Result<Vec<_>>>()?;
    if names.is_empty() && host::apt::is_debian() {
        chosen.push(platform::WINDOWS);
    }
    let dist = Dist::write(paths::root().join("dist"), &chosen)?;
    for entry in dist.0.read_dir()? {
        println!("Wrote {}", entry?.path().display());
    }
    Ok(())
}

/// A folder of packages.
pub struct Dist(PathBuf);

impl Dist {
    /// Replaces `folder` with the packages for this machine and for `others`.
    pub fn write(folder: PathBuf, others: &[Platform]) -> Result<Self> {
        host::require(&[host::GIT])?;
        let host = Platform::host()?;
        let mut platforms = platform::ALL.to_vec();
        platforms.retain(|platform| *platform == host || others.contains(platform));
        platforms.iter().try_for_each(|&platform| binaries::build(platform))?;

        files::remove_folder(&folder)?;
        let dist = Self(files::make_folder(folder)?);
        archive::write(&godot_addon(&platforms)?, "", &dist.godot_addon())?;
        let unity = unity_package(&platforms)?;
        archive::write(&unity, "package/", &dist.unity_package())?;
        archive::write_repository(&unity, &dist.unity_repository())?;
        for &platform in &platforms {
            archive::write(&c_sdk(platform)?, "mote-sdk/", &dist.c_sdk(platform))?;
            if let Some(name) = platform.command() {
                archive::write(&command(platform, name)?, "mote/", &dist.command(platform))?;
            }
        }
        Ok(dist)
    }

    pub fn godot_addon(&self) -> PathBuf {
        self.0.join(format!("mote-godot-{VERSION}.zip"))
    }

    pub fn unity_package(&self) -> PathBuf {
        self.0.join(format!("org.mote.unity-{VERSION}.tgz"))
    }

    pub fn unity_repository(&self) -> PathBuf {
        self.0.join("mote-unity.git")
    }

    pub fn c_sdk(&self, platform: Platform) -> PathBuf {
        self.for_platform("mote-sdk", platform)
    }

    pub fn command(&self, platform: Platform) -> PathBuf {
        self.for_platform("mote-cli", platform)
    }

    fn for_platform(&self, name: &str, platform: Platform) -> PathBuf {
        let format = if platform.system == System::Windows { "zip" } else { "tar.gz" };
        self.0.join(format!("{name}-{VERSION}-{}.{format}", platform.name))
    }
}

fn godot_addon(platforms: &[Platform]) -> Result<PathBuf> {
    let folder = paths::scratch("package/godot")?;
    let addon = folder.join("addons/mote");
    copy_sources(&paths::addon(), &addon, "bin")?;
    for &platform in platforms {
        binaries::add_to_addon(platform, &addon)?;
    }
    // Godot then says that a platform is unsupported, and not that a file is missing.
    let manifest = files::read(&addon.join("mote.gdextension"))?;
    let is_present = |line: &&str| {
        line.split('"').nth(1).is_none_or(|path| !path.contains('/') || addon.join(path).exists())
    };
    let kept: String = manifest.split_inclusive('\n').filter(is_present).collect();
    files::write(&addon.join("mote.gdextension"), &kept)?;
    add_papers(&addon, "docs", "mote-godot", platforms)?;
    files::write(&addon.join("docs/.gdignore"), "")?;
    // Were `addons` alone at the top, the Asset Library would take it for a wrapper and drop it.
    let pointer =
        "Mote's manual starts at `addons/mote/docs/godot.md`. You may delete this file.\n";
    files::write(&folder.join("MOTE.md"), pointer)?;
    Ok(folder)
}

fn unity_package(platforms: &[Platform]) -> Result<PathBuf> {
    let folder = paths::scratch("package/unity")?;
    copy_sources(&unity::package(), &folder, "Runtime/Plugins")?;
    add_papers(&folder, "Documentation~", "mote-ffi", platforms)?;
    for &platform in platforms.iter().filter(|platform| platform.has_unity()) {
        binaries::add_to_unity(platform, &folder)?;
    }
    unity::meta::check(&folder).map(|()| folder)
}

fn c_sdk(platform: Platform) -> Result<PathBuf> {
    let (folder, ffi) = (paths::scratch("package/sdk")?, paths::root().join("ffi"));
    for file in files::list(&ffi.join("sdk"))? {
        let text = files::read(&file)?.replace("@VERSION@", VERSION);
        files::write(&folder.join(file.strip_prefix(ffi.join("sdk"))?), &text)?;
    }
    files::copy_folder(&ffi.join("include"), &folder.join("include"))?;
    let library = platform.library("mote_ffi");
    if platform.system == System::Windows {
        binaries::copy(platform, &library, &folder.join("bin"))?;
        binaries::copy(platform, binaries::IMPORT_LIBRARY, &folder.join("lib"))?;
    } else {
        binaries::copy(platform, &library, &folder.join("lib"))?;
    }
    add_papers(&folder, "docs", "mote-ffi", &[platform]).map(|()| folder)
}

fn command(platform: Platform, name: &str) -> Result<PathBuf> {
    let (folder, host) = (paths::scratch("package/command")?, Platform::host()?);
    binaries::copy(platform, name, &folder)?;
    let own = host.command().context("this machine cannot run the command")?;
    let own = binaries::copy(host, own, &paths::work("package/host")?)?;
    for (shell, file) in SHELLS {
        let script = process::ask(Command::new(&own).args(["completions", shell]))?;
        files::write(&folder.join("completions").join(file), &(script + "\n"))?;
    }
    add_papers(&folder, "docs", "mote-cli", &[platform]).map(|()| folder)
}

/// Copies a folder of the checkout, without its built `libraries` and the ids that Godot adds.
fn copy_sources(from: &Path, to: &Path, libraries: &str) -> Result<()> {
    for file in files::list(from)? {
        let name = file.strip_prefix(from)?;
        let is_built = name.with_extension("").starts_with(libraries);
        if !is_built && !files::name(name).ends_with(".uid") {
            files::copy(&file, &to.join(name))?;
        }
    }
    Ok(())
}

/// Adds the manual, the licences, and the notices of what `package` is linked with.
fn add_papers(folder: &Path, manual: &str, package: &str, platforms: &[Platform]) -> Result<()> {
    let root = paths::root();
    files::copy_folder(&root.join("docs"), &folder.join(manual))?;
    std::fs::remove_file(folder.join(manual).join("images/render.sh"))?;
    let [mit, apache] = ["LICENSE-MIT", "LICENSE-APACHE"].map(|name| files::read(&root.join(name)));
    let choice = format!("Mote {VERSION} is under either of these two licences, at your option.");
    files::write(&folder.join("LICENSE.md"), &format!("{choice}\n\n{}\n{}", mit?, apache?))?;
    files::write(&folder.join("THIRD-PARTY-NOTICES.md"), &notices::of(package, platforms)?)
}
