//! The real scans beside the checkout, or generated ones of the same size where those are missing.

use super::{output_of, program};
use anyhow::Result;
use std::path::{Path, PathBuf};

/// A scan to measure on.
pub struct Scan {
    /// Its name in `../shared/scans`.
    file: &'static str,
    /// What `mote generate` makes in its place.
    stand_in: &'static str,
    pub points: u64,
}

/// A statue.
pub const LION: Scan = Scan { file: "lion.laz", stand_in: "objects", points: 3_954_696 };
/// An airborne survey.
pub const COAST: Scan = Scan { file: "coast.laz", stand_in: "city", points: 13_725_592 };

impl Scan {
    /// A LAZ file: the real scan, or else its stand-in, written into `scratch`.
    pub fn path(&self, scratch: &Path) -> Result<PathBuf> {
        let real = |shared| Path::new(&shared).join("scans").join(self.file).canonicalize().ok();
        if let Some(real) = std::env::var_os("MOTE_SHARED").and_then(real) {
            return Ok(real);
        }
        println!(
            "../shared/scans/{} is missing: using generated `{}`.\n",
            self.file, self.stand_in
        );
        let path = scratch.join(format!("{}.laz", self.stand_in));
        generate(self.stand_in, self.points, &path)?;
        Ok(path)
    }
}

/// Runs `mote generate`.
pub fn generate(kind: &str, points: u64, path: &Path) -> Result<()> {
    let arguments = ["generate", kind, "--points", &points.to_string(), "-o"];
    output_of(program("MOTE_CLI")?.args(arguments).arg(path)).map(drop)
}
