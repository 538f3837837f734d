//! `mote export`

use crate::source::CloudFlags;
use crate::terminal::{grouped, print, with_progress, wrong_usage};
use mote_formats::{Result, ScanWriter};
use mote_runtime::EditedPoints;
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct Args {
    /// The file to write: .las, .laz, .ply or .xyz; or .mote, to bake edits
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// Leave out the points that were made by mending, and not measured
    #[arg(long)]
    no_synthetic: bool,
    #[command(flatten)]
    cloud: CloudFlags,
}

pub fn run(args: Args) -> Result<()> {
    check_output(&args.output);
    let open = args.cloud.open(true)?;
    let points = open.world.lock().edited_points(open.cloud)?;
    write(if args.no_synthetic { points.without_synthetic() } else { points }, &args.output)
}

/// Exits unless points can be written to a file of this kind.
pub fn check_output(path: &Path) {
    if !mote_runtime::bakes(path) {
        ScanWriter::check_path(path).unwrap_or_else(|error| wrong_usage(error));
    }
}

/// Writes `points`, and prints how many they were.
pub fn write(points: EditedPoints, path: &Path) -> Result<()> {
    let write = if mote_runtime::bakes(path) { mote_runtime::bake } else { mote_runtime::export };
    let count = with_progress("Exporting", |progress| write(points, path, progress))?;
    print(format_args!("{}: {} points", path.display(), grouped(count)))
}
