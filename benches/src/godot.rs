//! Frames in Godot, beside its own mesh of the same points. `godot/frames.gd` does the timing.

use crate::support::scans::{COAST, LION};
use crate::support::{Table, Timing, output_of, program};
use anyhow::{Context, Result};

pub fn run() -> Result<()> {
    let scratch = tempfile::tempdir()?;
    let project = std::env::var_os("MOTE_GODOT_PROJECT").context("run `cargo xtask bench`")?;
    let mut table = Table::new(&["1280x720", "drawn by", "frame", "points drawn", "mesh / this"]);
    let mut notes = String::new();
    for (name, scan) in [("lion", LION), ("coast", COAST)] {
        let cloud = scratch.path().join(format!("{name}.mote"));
        output_of(
            program("MOTE_CLI")?
                .arg("import")
                .arg(scan.path(scratch.path())?)
                .arg("-o")
                .arg(&cloud),
        )?;
        let mut godot = program("MOTE_GODOT")?;
        godot
            .args(["--audio-driver", "Dummy", "--script", "res://frames.gd", "--path"])
            .arg(&project);
        let output = output_of(godot.env("XDG_DATA_HOME", scratch.path()).arg("--").arg(&cloud))?;
        let fields = |mark: &'static str| {
            output.lines().filter_map(move |line| {
                Some(line.strip_prefix(mark)?.split(';').collect::<Vec<_>>())
            })
        };
        let timing = |row: &[&str]| -> Result<Timing> {
            Ok(Timing { wall: row[1].parse::<f64>()? / 1e3, cpu: row[2].parse::<f64>()? / 1e3 })
        };
        let mesh =
            timing(&fields("ROW;").find(|row| row[0] == "mesh").context("no mesh was timed")?)?;
        for row in fields("ROW;") {
            let frame = timing(&row)?;
            let ratio =
                format!("{:.1}x (CPU {:.1}x)", mesh.wall / frame.wall, mesh.cpu / frame.cpu);
            table.row(&[&name, &row[0], &frame, &row[3], &ratio]);
        }
        let alike = fields("ALIKE;").next().context("the pictures were not compared")?;
        let [overlap, error] =
            [alike[0].parse::<f64>()?, alike[1].parse()?].map(|share| share * 100.0);
        notes += &format!(
            "{name}: covered pixels overlap the mesh's {overlap:.1}%, with a colour error of {error:.1}%\n"
        );
    }
    print!("{table}\n{notes}");
    Ok(())
}
