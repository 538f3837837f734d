//! Follows the manual's links, and runs its commands. The steps `rust`, `unity` and `godot` take its
//! examples in their own languages, and `packages` those that build against the SDK.

use super::tally::Tally;
use crate::{build, files, host, markdown, paths, process};
use anyhow::{Result, ensure};
use std::path::Path;

/// The lines of shell that are not run here: Mote's own tasks, and what needs Unity or the SDK.
const RUN_ELSEWHERE: [&str; 7] =
    ["cargo ", "POTREE_", "MOTE_BASELINE", "MOTE_FUZZ_", "Unity ", "cmake ", "build/"];

pub fn test() -> Result<()> {
    host::require(&[host::VULKAN_LOADER, host::VULKAN_DRIVER])?;
    build::all()?;
    let (mut tally, scans) = (Tally::default(), paths::scratch("manual/scans")?);
    write_scans(&scans)?;
    for page in markdown::pages()? {
        let (name, text) = (page.strip_prefix(paths::root())?.display(), files::read(&page)?);
        check_links(&page, &text).map_err(|error| error.context(name.to_string()))?;
        let folder = paths::scratch("manual/page")?;
        files::copy_folder(&scans, &folder)?;
        let shell = markdown::blocks(&text).filter(|(language, _)| *language == "sh");
        for line in shell.flat_map(|(_, code)| code.lines()) {
            let line = line.split('#').next().unwrap_or(line).trim();
            if let Some(arguments) = line.strip_prefix("mote ") {
                let mut mote = build::mote();
                mote.current_dir(&folder).args(arguments.split_whitespace());
                tally.run(line, &mut mote, &folder.join("output.log"), &[], |_| Ok(()))?;
            } else {
                let is_known = RUN_ELSEWHERE.iter().any(|start| line.starts_with(start));
                ensure!(is_known || line.is_empty(), "{name}: no test runs `{line}`");
            }
        }
    }
    tally.finish("manual")
}

/// The files that the manual takes a reader to have.
fn write_scans(folder: &Path) -> Result<()> {
    files::make_folder(folder.join("tiles"))?;
    let plain = ["site.ply", "capture.ply", "part.ply", "survey.laz", "extra.laz"];
    for name in plain.into_iter().chain(["tiles/a.laz", "tiles/b.laz", "site.mote", "statue.mote"])
    {
        let mut mote = build::mote();
        mote.args(["generate", "objects", "--points", "30k", "-o", name]);
        process::ask(mote.current_dir(folder))?;
    }
    files::write(&folder.join("points.csv"), "1,20.5,10.5,3,255,0,0\n2,21.5,11.5,4,0,255,0\n")?;
    files::copy_folder(&paths::root().join("tests/released/format-1"), folder)
}

fn check_links(page: &Path, text: &str) -> Result<()> {
    for link in markdown::links(text) {
        let (file, anchor) = link.split_once('#').map_or((link, None), |(f, a)| (f, Some(a)));
        let target = if file.is_empty() { page.to_owned() } else { page.with_file_name(file) };
        ensure!(target.exists(), "the link to {link} leads nowhere");
        // Packages hold `docs` alone.
        ensure!(!page.starts_with(paths::root().join("docs")) || !link.contains(".."), "{link}");
        if let Some(anchor) = anchor {
            let is_there = markdown::anchors(&files::read(&target)?).any(|found| found == anchor);
            ensure!(is_there, "the link to {link} names no heading");
        }
    }
    // Source files that a page names.
    let is_source = |path: &&str| path.contains("/src/") || path.contains("/shaders/");
    for path in text.split('`').skip(1).step_by(2).filter(is_source).filter(|p| !p.contains(' ')) {
        let is_there = |folder| paths::root().join(folder).join(path).exists();
        ensure!(["", "rust-core", "godot-addon"].into_iter().any(is_there), "there is no {path}");
    }
    Ok(())
}
