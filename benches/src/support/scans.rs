//! The real scans beside the checkout, or generated ones of the same size where those are missing.

use super::{output_of, program};
use anyhow::Result;
use std::path::{Path, PathBuf};

/// A scan to measure on.
pub struct Scan {
    /// Its path in `../shared`.
    file: &'static str,
    /// What `mote generate` makes in its place.
    pub stand_in: &'static str,
    pub points: u64,
}

/// A statue.
pub const LION: Scan = Scan { file: "scans/lion.laz", stand_in: "objects", points: 3_954_696 };
/// An airborne survey.
pub const COAST: Scan = Scan { file: "scans/coast.laz", stand_in: "city", points: 13_725_592 };
/// A simulated tripod scan.
pub const HALL: Scan = Scan { file: "hall/hall.laz", stand_in: "tripod", points: 6_097_710 };
/// A laser scan of chairs at tables, each point labelled with its object.
pub const OFFICE: Scan =
    Scan { file: "scans/office-labelled.pcd", stand_in: "room", points: 123_692 };

impl Scan {
    /// The scan beside the checkout, if it is there.
    pub fn real(&self) -> Option<PathBuf> {
        Path::new(&std::env::var_os("MOTE_SHARED")?).join(self.file).canonicalize().ok()
    }

    /// A LAZ file: the real scan, or else its stand-in, written into `scratch`.
    pub fn path(&self, scratch: &Path) -> Result<PathBuf> {
        if let Some(real) = self.real() {
            return Ok(real);
        }
        println!("../shared/{} is missing: using generated `{}`.\n", self.file, self.stand_in);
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
