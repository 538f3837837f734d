//! `mote import`

use crate::flags::{BuildFlags, ReadFlags};
use crate::terminal::{grouped, print, with_progress, wrong_usage};
use mote_formats::{Result, ScanWriter};
use mote_runtime::ImportOptions;
use mote_store::BuildOptions;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Args {
    /// Scans or .mote files, which become one cloud
    #[arg(value_name = "IN", required = true)]
    inputs: Vec<PathBuf>,
    /// The file to write
    #[arg(short, long, value_name = "OUT.mote")]
    output: PathBuf,
    /// Fill tripod circles and scan shadows in floors, with points flagged as synthetic
    #[arg(long)]
    mend: bool,
    #[command(flatten)]
    build: BuildFlags,
    #[command(flatten)]
    read: ReadFlags,
}

pub fn run(args: Args) -> Result<()> {
    if ScanWriter::check_path(&args.output).is_ok() {
        wrong_usage("`mote import` writes a .mote file. For other formats, use `mote export`.");
    }
    let mut base = BuildOptions::default();
    // A .mote that is imported again stays as large and as upright as it was.
    if let Some(first) = args.inputs.first().filter(|first| mote_store::is_mote(first)) {
        base = BuildOptions::placed_like(mote_store::open(first)?.info());
    }
    let mut options = ImportOptions::default();
    options.read = args.read.options();
    options.build = args.build.options(base);
    options.mend = args.mend;
    let points = with_progress("Importing", |progress| {
        mote_runtime::import(&args.inputs, &args.output, &options, progress)
    })?;
    print(format_args!("{}: {} points", args.output.display(), grouped(points)))
}
