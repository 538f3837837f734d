//! Frames in Godot, beside its own mesh of the same points. `godot/frames.gd` does the timing.

use crate::support::scans::{self, COAST, HALL, LION};
use crate::support::{Spread, Table, output_of, program};
use anyhow::{Context, Result, ensure};
use std::path::{Path, PathBuf};

/// As the script names them.
const WAYS: [&str; 7] = [
    "mesh",
    "native",
    "engine",
    "native, lit",
    "native, lit, with shadows",
    "native, painting",
    "empty",
];

/// A scan, and the eye, target and field of view of a camera that stands in it, if one does.
struct Case {
    name: &'static str,
    scan: PathBuf,
    camera: &'static [&'static str],
}

fn cases(scratch: &Path) -> Result<Vec<Case>> {
    let mut cases = vec![
        Case { name: "lion", scan: LION.path(scratch)?, camera: &[] },
        Case { name: "coast", scan: COAST.path(scratch)?, camera: &[] },
    ];
    match HALL.real() {
        Some(scan) => {
            cases.push(Case { name: "hall", scan, camera: &["1,8.8,1.7", "9,3,0.6", "70"] })
        }
        None => println!("../shared/hall/hall.laz is missing, and is left out.\n"),
    }
    let scan = scratch.join("tripod.las");
    scans::generate("tripod", HALL.points, &scan)?;
    cases.push(Case { name: "tripod", scan, camera: &["-4.2,2.8,1.7", "3,-2,0.6", "70"] });
    Ok(cases)
}

pub fn run() -> Result<()> {
    let scratch = tempfile::tempdir()?;
    let project = std::env::var_os("MOTE_GODOT_PROJECT").context("run `cargo xtask bench`")?;
    let mut table = Table::new(&[
        "1280x720",
        "drawn by",
        "frame ms",
        "Mote's kernels, ms",
        "points drawn",
        "mesh / this",
    ]);
    let mut notes = String::new();
    for Case { name, scan, camera } in cases(scratch.path())? {
        let cloud = scratch.path().join(format!("{name}.mote"));
        output_of(program("MOTE_CLI")?.arg("import").arg(scan).arg("-o").arg(&cloud))?;
        let mut godot = program("MOTE_GODOT")?;
        godot
            .args(["--audio-driver", "Dummy", "--script", "res://frames.gd", "--path"])
            .arg(&project);
        let output = output_of(
            godot.env("XDG_DATA_HOME", scratch.path()).arg("--").arg(&cloud).args(camera),
        )?;
        let fields = |mark: &'static str| {
            output.lines().filter_map(move |line| {
                Some(line.strip_prefix(mark)?.split(';').collect::<Vec<_>>())
            })
        };
        let rounds = |title: &str, column: usize| -> Result<Vec<f64>> {
            let rows = fields("ROW;").filter(|row| row[0] == title);
            let values = rows.map(|row| row[column].parse()).collect::<Result<Vec<f64>, _>>()?;
            ensure!(!values.is_empty(), "{title} was not timed");
            Ok(values)
        };
        let mesh = rounds("mesh", 1)?;
        for title in WAYS {
            let frames = rounds(title, 1)?;
            let ratio = Spread::of(mesh.iter().zip(&frames).map(|(mesh, own)| mesh / own));
            let median = |values: Vec<f64>| format!("{:.0}", Spread::of(values).median);
            let (kernels, points) = (median(rounds(title, 3)?), median(rounds(title, 2)?));
            table.row(&[&name, &title, &median(frames), &kernels, &points, &ratio]);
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
