//! `mote verify`

use crate::terminal::{grouped, print, with_progress};
use mote_formats::Result;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Args {
    /// The file to check
    #[arg(value_name = "FILE.mote")]
    file: PathBuf,
}

pub fn run(args: Args) -> Result<()> {
    let info = with_progress("Verifying", |progress| mote_store::verify(&args.file, progress))?;
    print(format_args!("{}: sound, {} points", args.file.display(), grouped(info.points)))
}
