//! Opens the demo project: a scan to walk in, its rooms, its tabletop or its viewer.

use crate::godot::{self, Godot};
use crate::{build, files, host, paths, process};
use anyhow::{Context, Result, ensure};
use std::path::{self, Path, PathBuf};

const IMPORT_FLAGS: [&str; 2] = ["--up", "--scale"];

#[derive(Debug, Default, PartialEq)]
struct Arguments<'a> {
    scan: Option<&'a str>,
    for_import: Vec<&'a str>,
    screenshot: Option<&'a str>,
    for_demo: Vec<&'a str>,
}

impl<'a> Arguments<'a> {
    fn parse(arguments: &[&'a str]) -> Self {
        let mut parsed = Self::default();
        let mut rest = arguments.iter().copied().filter(|&argument| argument != "--");
        while let Some(argument) = rest.next() {
            let (flag, value) =
                argument.split_once('=').map_or((argument, None), |(f, v)| (f, Some(v)));
            if IMPORT_FLAGS.contains(&flag) {
                parsed.for_import.push(flag);
                parsed.for_import.extend(value.or_else(|| rest.next()));
            } else if flag == "--screenshot" {
                parsed.screenshot = value.or_else(|| rest.next());
            } else if !argument.starts_with('-') && parsed.scan.is_none() {
                parsed.scan = Some(argument);
            } else {
                parsed.for_demo.push(argument);
            }
        }
        parsed
    }

    fn scene(&self) -> &'static str {
        let has = |flag: &str| self.for_demo.contains(&flag);
        if has("--tabletop") {
            "res://demo/tabletop/tabletop.tscn"
        } else if has("--viewer") {
            "res://demo/viewer.tscn"
        } else if self.scan.is_none() && (has("--rooms") || has("--paper")) {
            "res://demo/rooms/demonstrator.tscn"
        } else {
            "res://demo/hall/hall.tscn"
        }
    }
}

pub fn run(arguments: &[&str]) -> Result<()> {
    let arguments = Arguments::parse(arguments);
    if let Some(scan) = arguments.scan {
        ensure!(Path::new(scan).exists(), "{scan} does not exist. Check the path");
    }
    let godot = Godot::find()?;
    build::all()?;
    let imported =
        |scan| import(path::absolute(scan)?, &arguments.for_import, &paths::work("demo")?);
    let cloud = arguments.scan.map(imported).transpose()?;
    let project = paths::root().join("godot-addon");
    godot::project::import(&godot, &project)?;

    let screenshot = match arguments.screenshot {
        Some(file) => Some(path::absolute(file)?),
        None if host::display::exists() => None,
        None => Some(paths::scratch("screenshot")?.join("demo.png")),
    };
    let mut command = godot.command();
    command.arg("--path").arg(project).arg(arguments.scene());
    if arguments.for_demo.contains(&"--xr") {
        command.args(["--xr-mode", "on"]);
    }
    command.arg("--").args(cloud.iter().map(|cloud| format!("--scan={}", cloud.display())));
    command.args(screenshot.iter().map(|file| format!("--screenshot={}", file.display())));
    let limit = if host::display::exists() { process::UNLIMITED } else { process::minutes(15) };
    process::run(command.args(arguments.for_demo), limit)?;
    if let Some(file) = screenshot {
        file.metadata().context("the demo saved no screenshot")?;
        println!("Saved a screenshot: {}", file.display());
    }
    Ok(())
}

fn import(scan: PathBuf, flags: &[&str], folder: &Path) -> Result<PathBuf> {
    if flags.is_empty() && scan.extension().is_some_and(|extension| extension == "mote") {
        return Ok(scan);
    }
    let cloud = folder.join(format!("{}.mote", files::stem(&scan)));
    let mut mote = build::mote();
    process::run(
        mote.arg("import").arg(scan).args(flags).arg("-o").arg(&cloud),
        process::UNLIMITED,
    )?;
    Ok(cloud)
}

#[test]
fn arguments_go_to_the_import_or_the_demo() {
    let parsed = Arguments::parse(&["--up", "y", "a.ply", "--scale=2", "--", "--tabletop"]);
    let (for_import, for_demo) = (vec!["--up", "y", "--scale", "2"], vec!["--tabletop"]);
    assert_eq!(parsed, Arguments { scan: Some("a.ply"), for_import, screenshot: None, for_demo });
    assert!(parsed.scene().ends_with("tabletop.tscn"));
}

#[test]
fn a_scan_is_walked_in_unless_a_flag_says_otherwise() {
    let scene = |arguments: &[&str]| Arguments::parse(arguments).scene();
    assert!(scene(&[]).ends_with("hall.tscn") && scene(&["a.laz"]).ends_with("hall.tscn"));
    assert!(scene(&["a.laz", "--viewer"]).ends_with("viewer.tscn"));
    assert!(scene(&["--paper"]).ends_with("demonstrator.tscn"));
}
