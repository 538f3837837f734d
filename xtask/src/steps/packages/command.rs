//! An installed `mote` command.

use super::{output, source};
use crate::{VERSION, files, host, paths};
use anyhow::{Result, ensure};
use std::path::{Path, PathBuf};
use std::process::Command;

/// In three scripts, none of which shares a Windows code page with another.
pub const SCAN: &str = "é скан 扫描.laz";

/// Takes a scan through each subcommand in `folder`, and returns the scan.
pub fn check(folder: &Path, mote: impl Fn() -> Result<Command>) -> Result<PathBuf> {
    let run = |words: &str| {
        let words = words.split(' ').map(|word| word.replace("SCAN", SCAN));
        output(mote()?.current_dir(folder).args(words))
    };
    ensure!(run("--version")?.contains(&format!("mote {VERSION}")), "it has another version");
    run("generate room --points 300k -o SCAN")?;
    run("import SCAN -o SCAN.mote")?;
    // The output replaces a file that is open.
    run("import SCAN.mote -o SCAN.mote --compress")?;
    run("verify SCAN.mote")?;
    run("export SCAN.mote -o SCAN.las")?;
    run("collide SCAN.mote -o SCAN.obj --convex")?;
    run("render SCAN.mote -o SCAN.png --size 320x240 --eye=0,-0.01,30 --target=0,0,0 --fov 20")?;
    let left =
        files::list(folder)?.into_iter().find(|file| files::name(file).starts_with(".mote-"));
    ensure!(left.is_none(), "it left {left:?} behind");
    let scan = folder.join(SCAN);
    output(host::python::command()?.arg(source("compare.py")).arg(&scan))?;
    files::copy(&scan.with_added_extension("png"), &paths::work("packages")?.join("command.png"))?;
    Ok(scan)
}

pub fn check_completions(unpacked: &Path) -> Result<()> {
    let script = "source completions/mote.bash; COMP_WORDS=(mote import --compr); COMP_CWORD=2; \
        _mote mote --compr import; echo ${COMPREPLY[@]}";
    let offered = output(Command::new("bash").current_dir(unpacked).args(["-c", script]))?;
    ensure!(offered.trim() == "--compress", "bash completes --compr as: {offered}");
    let notices = files::read(&unpacked.join("THIRD-PARTY-NOTICES.md"))?;
    ensure!(
        notices.contains("| laz ") && notices.contains("Apache License"),
        "notices are missing"
    );
    Ok(())
}
