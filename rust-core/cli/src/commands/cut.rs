//! `mote cut`

use super::export::{check_output, write};
use super::render::values;
use crate::source::CloudFlags;
use crate::terminal::wrong_usage;
use glam::DVec3;
use mote_formats::{Error, Result};
use mote_runtime::scene::{NoObject, Request};
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Args {
    /// A place on the object, in the scan's own coordinates
    #[arg(long, value_name = "X,Y,Z", value_parser = values::vector, allow_hyphen_values = true)]
    at: DVec3,
    /// The file to write the object to: .las, .laz, .ply, .xyz or .mote
    #[arg(short, long, value_name = "PIECE")]
    output: PathBuf,
    /// Also write what is left to this file
    #[arg(long, value_name = "REST")]
    rest: Option<PathBuf>,
    /// Make no points: leave the hole in the rest, and the object's unscanned sides open
    #[arg(long)]
    no_mend: bool,
    #[command(flatten)]
    cloud: CloudFlags,
}

pub fn run(args: Args) -> Result<()> {
    args.rest.iter().chain([&args.output]).for_each(|path| check_output(path));
    if args.rest.as_ref() == Some(&args.output) {
        wrong_usage("the object and the rest need different files");
    }
    let open = args.cloud.open(true)?;
    let request = Request::CutObject { place: args.at, mends: !args.no_mend };
    let outcome = open.world.perform(open.cloud, request)?;
    let Some(&piece) = outcome.pieces.first() else {
        let reason = outcome.no_object.unwrap_or(NoObject::Nothing).reason();
        let cause =
            format!("nothing was cut at {},{},{}: {reason}", args.at.x, args.at.y, args.at.z);
        let remedy = "Give --at a place on an object, in the scan's own coordinates";
        return Err(Error::invalid(cause, remedy).in_file(args.cloud.input()));
    };
    let mut scene = open.world.lock();
    write(scene.edited_points(piece)?, &args.output)?;
    scene.remove(piece)?;
    args.rest.map_or(Ok(()), |rest| write(scene.edited_points(open.cloud)?, &rest))
}
