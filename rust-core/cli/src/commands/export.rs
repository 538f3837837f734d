//! `mote export`

use crate::source::CloudFlags;
use crate::terminal::{grouped, print, with_progress, wrong_usage};
use mote_formats::{Result, ScanWriter};
use std::path::PathBuf;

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
    let write = if mote_runtime::bakes(&args.output) {
        mote_runtime::bake
    } else {
        ScanWriter::check_path(&args.output).unwrap_or_else(|error| wrong_usage(error));
        mote_runtime::export
    };
    let open = args.cloud.open(true)?;
    let points = open.world.lock().edited_points(open.cloud)?;
    let points = if args.no_synthetic { points.without_synthetic() } else { points };
    let count = with_progress("Exporting", |progress| write(points, &args.output, progress))?;
    print(format_args!("{}: {} points", args.output.display(), grouped(count)))
}
