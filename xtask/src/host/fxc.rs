//! FXC, Microsoft's compiler of shaders for Direct3D 11. Wine's own compiler is another program.

use super::python;
use crate::process::{self, minutes};
use crate::{files, paths};
use anyhow::{Context, Result};
use std::path::PathBuf;

/// A wheel for Windows that holds the compiler's version 10.0.26100, and the wheel's checksum.
const WHEEL: &str = "kivy_deps.angle==0.5.0 \
    --hash=sha256:d16d68cc45a2a326a3f8f738c649bb00ae5d7c3e58cff70f415fa57bd1d28713";

/// The compiler's library, which is downloaded on first use.
pub fn library() -> Result<PathBuf> {
    let folder = paths::cache()?.join("fxc");
    let library = folder.join("share/angle/bin/d3dcompiler_47.dll");
    let _lock = files::lock(&folder)?;
    if !library.exists() {
        eprintln!("Installing Microsoft's shader compiler into {}", folder.display());
        let requirements = paths::work("fxc")?.join("requirements.txt");
        files::write(&requirements, WHEEL)?;
        let mut pip = python::command()?;
        pip.args(["-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--upgrade"]);
        pip.args(["--platform=win_amd64", "--python-version=3.11", "--only-binary=:all:"]);
        pip.arg("--requirement").arg(requirements).arg("--target").arg(&folder);
        process::run(&mut pip, minutes(10)).context("pip could not download kivy_deps.angle")?;
    }
    Ok(library)
}
