//! The game's own thread in Godot while a scan is drawn. `godot/thread.gd` does the timing.

use crate::support::scans::HALL;
use crate::support::{Table, output_of, program};
use anyhow::{Context, Result, ensure};

pub fn run() -> Result<()> {
    let scratch = tempfile::tempdir()?;
    let project = std::env::var_os("MOTE_GODOT_PROJECT").context("run `cargo xtask bench`")?;
    let (scan, cloud) = (HALL.path(scratch.path())?, scratch.path().join("hall.mote"));
    output_of(program("MOTE_CLI")?.arg("import").arg(scan).arg("-o").arg(&cloud))?;
    let middle = if HALL.real().is_some() { "7,5,1.7" } else { "0,0,1.7" };
    let mut godot = program("MOTE_GODOT")?;
    godot.env("XDG_DATA_HOME", scratch.path()).arg("--path").arg(project);
    godot.args(["--audio-driver", "Dummy", "--script", "res://thread.gd", "--"]);
    let output = output_of(godot.arg(cloud).arg(middle))?;

    let mut table = Table::new(&["main thread, ms a frame", "median", "99th percentile", "most"]);
    for title in ["the scan", "an empty scene"] {
        let mark = format!("FRAME;{title};");
        let times = output.lines().filter_map(|line| line.strip_prefix(&mark));
        let mut times = times.map(str::parse).collect::<Result<Vec<f64>, _>>()?;
        ensure!(!times.is_empty(), "{title} was not timed");
        times.sort_by(f64::total_cmp);
        let at =
            |percent: usize| format!("{:.2}", times[(times.len() * percent).div_ceil(100) - 1]);
        table.row(&[&title, &at(50), &at(99), &at(100)]);
    }
    print!("{table}");
    Ok(())
}
