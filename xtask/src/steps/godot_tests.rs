//! Runs each `tests/godot/test_*.gd` in real Godot, with the addon copied in as a user would.

use super::tally::{self, Tally};
use super::{c_programs, godot_runs};
use crate::godot::{Godot, project};
use crate::{build, files, findings, paths, process};
use anyhow::{Result, ensure};

const FIXTURE_POINTS: u64 = 300_000;

pub fn test(filters: &[&str]) -> Result<()> {
    let source = paths::root().join("tests/godot");
    let mut scripts = files::ending_in(&source, ".gd")?;
    scripts.retain(|script| files::name(script).starts_with("test_"));
    let scripts = tally::choose(scripts, filters)?;

    let godot = Godot::find()?;
    build::all()?;
    let (fixtures, out) = (paths::scratch("fixtures")?, paths::scratch("godot-out")?);
    for kind in ["room", "objects"] {
        build::sample(kind, FIXTURE_POINTS, &fixtures)?;
    }
    let mut compiler = c_programs::compiler();
    compiler.args(["-shared", "-fPIC"]).arg(source.join("support/passthrough_layer.c"));
    process::run(compiler.arg("-o").arg(fixtures.join("passthrough_layer")), process::minutes(1))?;
    let staged = project::stage(&source, "godot-project")?;
    files::copy_folder(&paths::root().join("godot-addon/demo"), &staged.join("demo"))?;
    project::import(&godot, &staged)?;

    let mut tally = Tally::default();
    for script in scripts {
        let (name, text) = (files::stem(&script), files::read(&script)?);
        let excuses = godot_runs::excuses(&text);
        for (index, run) in godot_runs::runs(&text).iter().enumerate() {
            project::override_settings(&staged, &run.settings)?;
            let mut command = project::command(&godot, &staged)?;
            build::export_paths(&mut command).env("MOTE_FIXTURES", &fixtures).env("MOTE_OUT", &out);
            if run.uses_vulkan() {
                command.args(["--gpu-validation", "--rendering-driver", "vulkan"]);
            }
            command.arg("--script").arg(project::resource_path(&source, &script)?);
            command.args(&run.arguments).envs(run.environment.iter().cloned());

            let title =
                [std::slice::from_ref(&name), &run.arguments, &run.settings].concat().join(" ");
            let log = out.join(format!("{name}.{index}.log"));
            tally.run(&title, &mut command, &log, &excuses, |output| {
                let passed = findings::own_lines(output).any(|line| line.starts_with("PASS"));
                ensure!(passed, "it printed no PASS line");
                if run.uses_vulkan() { tally::require_validated(output) } else { Ok(()) }
            })?;
        }
    }
    println!("Pictures and logs: {}", out.display());
    tally.finish("godot")
}
