//! How fast `mote generate` writes LAS, beside copying the file that it wrote.

use crate::support::{Table, Timing, median_of, scans};
use anyhow::Result;

const POINTS: u64 = 10_000_000;

pub fn run() -> Result<()> {
    let scratch = tempfile::tempdir()?;
    let (scan, copy) = (scratch.path().join("scan.las"), scratch.path().join("copy.las"));
    let mut table =
        Table::new(&["10 M points", "generate", "M points/s", "copy the file", "ratio"]);
    for kind in ["room", "objects", "city", "tripod"] {
        let made: Timing = median_of(3, || scans::generate(kind, POINTS, &scan))?;
        let copied = median_of(3, || {
            std::fs::copy(&scan, &copy)?;
            Ok(std::fs::File::options().write(true).open(&copy)?.sync_data()?)
        })?;
        let rate = format!("{:.1}", POINTS as f64 / made.wall / 1e6);
        table.row(&[&kind, &made, &rate, &copied, &format!("{:.1}x", made.wall / copied.wall)]);
    }
    print!("{table}");
    Ok(())
}
