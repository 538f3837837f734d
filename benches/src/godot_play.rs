//! The main thread's time in a Godot game that shoots, cuts and throws. `godot/play.gd` does the timing.

use crate::support::scans::LION;
use crate::support::{Table, output_of, program};
use anyhow::{Context, Result, bail};

pub fn run() -> Result<()> {
    let scratch = tempfile::tempdir()?;
    let project = std::env::var_os("MOTE_GODOT_PROJECT").context("run `cargo xtask bench`")?;
    let (scan, cloud) = (LION.path(scratch.path())?, scratch.path().join("lion.mote"));
    output_of(program("MOTE_CLI")?.arg("import").arg(scan).arg("-o").arg(&cloud))?;
    let mut godot = program("MOTE_GODOT")?;
    godot.args(["--headless", "--fixed-fps", "60", "--script", "res://play.gd", "--path"]);
    let output =
        output_of(godot.arg(project).env("XDG_DATA_HOME", scratch.path()).arg("--").arg(cloud))?;
    let mut table = Table::new(&["the lion, solid", "figure", "beside", "its figure", "ratio"]);
    for row in output.lines().filter_map(|line| line.strip_prefix("ROW;")) {
        let [what, beside, figure, other] = row.split(';').collect::<Vec<_>>()[..] else {
            bail!("cannot read the row `{row}`");
        };
        let (figure, other): (f64, f64) = (figure.parse()?, other.parse()?);
        let [figure, other, ratio] = [figure, other, figure / other].map(|it| format!("{it:.3}"));
        table.row(&[&what, &figure, &beside, &other, &ratio]);
    }
    print!("{table}");
    Ok(())
}
