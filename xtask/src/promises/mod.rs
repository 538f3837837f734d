//! What programs may rely on, a line each, against the lists in `tests/released`.

mod c_header;
mod command;

use crate::godot::{Godot, project};
use crate::unity::{self, assemblies, mcs};
use crate::{build, files, paths, process};
use anyhow::{Result, ensure};
use std::collections::BTreeSet;
use std::process::Command;

type Lines = BTreeSet<String>;
type Surface = (&'static str, fn() -> Result<Lines>);

const SURFACES: [Surface; 4] =
    [("c", c), ("command", command::lines), ("csharp", csharp), ("gdscript", gdscript)];

/// Fails if a promise is broken, or one is made and not recorded.
pub fn check() -> Result<()> {
    each(|file, recorded, now| {
        let new = listed(now.difference(recorded));
        ensure!(new.is_empty(), "new, and not in {file}. Run `cargo xtask promise`:{new}");
        println!("{file}: {} promises kept", recorded.len());
        Ok(())
    })
}

/// Records new promises. It never takes one back.
pub fn record() -> Result<()> {
    each(|file, recorded, now| {
        println!("{file}: {} new", now.len() - recorded.len());
        let text: String = now.iter().flat_map(|line| [line, "\n"]).collect();
        files::write(&paths::root().join(file), &text)
    })
}

fn each(visit: impl Fn(&str, &Lines, &Lines) -> Result<()>) -> Result<()> {
    build::all()?;
    for (name, lines) in SURFACES {
        let file = format!("tests/released/{name}.txt");
        let recorded = files::read(&paths::root().join(&file))?.lines().map(String::from).collect();
        let now = lines()?;
        let broken = listed(Lines::difference(&recorded, &now));
        ensure!(broken.is_empty(), "programs rely on these lines of {file}. Restore them:{broken}");
        visit(&file, &recorded, &now)?;
    }
    Ok(())
}

fn listed<'a>(lines: impl Iterator<Item = &'a String>) -> String {
    lines.flat_map(|line| ["\n  ", line]).collect()
}

fn c() -> Result<Lines> {
    Ok(c_header::lines(&files::read(&paths::root().join("ffi/include/mote.h"))?))
}

fn csharp() -> Result<Lines> {
    let folder = assemblies::compile(assemblies::NEWEST_EDITOR)?;
    let (source, lister) = (paths::root().join("tests/released/List.cs"), folder.join("List.exe"));
    mcs::compile(&[source], &lister, &[])?;
    let listed = process::ask(Command::new("mono").arg(lister).arg(folder))?;
    let mut lines: Lines = listed.lines().map(String::from).collect();
    // A scene names each of its components by the GUID of the script.
    for meta in files::ending_in(&unity::package(), ".cs.meta")? {
        let class = files::name(&meta).replace(".cs.meta", "");
        if lines.iter().any(|line| line.ends_with(&format!(".{class} is stored in assets"))) {
            let guid =
                files::read(&meta)?.lines().find(|l| l.starts_with("guid")).map(String::from);
            lines.extend(guid.map(|guid| format!("{class}.cs has {guid}")));
        }
    }
    Ok(lines)
}

fn gdscript() -> Result<Lines> {
    let godot = Godot::find()?;
    let staged = project::stage(&paths::scratch("empty")?, "promises")?;
    files::write(&staged.join("project.godot"), "")?;
    files::copy(&paths::root().join("tests/released/list.gd"), &staged.join("list.gd"))?;
    project::import(&godot, &staged)?;
    let mut command = project::command(&godot, &staged)?;
    let listed = process::ask(command.args(["--headless", "--script", "res://list.gd"]))?;
    Ok(listed.lines().filter(|line| line.starts_with("Mote")).map(String::from).collect())
}
