//! `mote generate`

use crate::flags::parse_count;
use crate::terminal::{grouped, print, with_progress};
use mote_formats::generate::{Generator, Kind};
use mote_formats::{PointSource, Result, ScanWriter, WriteOptions};
use serde_json::{Value, json};
use std::path::PathBuf;

#[derive(Clone, Copy, clap::ValueEnum)]
enum Subject {
    /// A furnished room of 8 by 6 by 3 m, open at the top
    Room,
    /// Loose objects in a row, a metre apart
    Objects,
    /// City blocks, whose area grows with the number of points
    City,
    /// A hall as a laser scanner sees it from three tripods, with shadows, noise and strays
    Tripod,
}

#[derive(clap::Args)]
pub struct Args {
    subject: Subject,
    /// How many points to make, such as 300000, 14.7M or 1G
    #[arg(long, value_name = "N", default_value = "1M", value_parser = parse_count)]
    points: u64,
    /// The file to write: .las, .laz, .ply, .xyz or .mote
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// Chooses colours, details, noise and a tripod scan's layout; the same seed gives the same file
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// Print one JSON object, with the boxes of the objects, the furniture and the openings
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args) -> Result<()> {
    let kind = match args.subject {
        Subject::Room => Kind::Room,
        Subject::Objects => Kind::Objects,
        Subject::City => Kind::City,
        Subject::Tripod => Kind::Tripod,
    };
    let mut generator = Generator::new(kind, args.points, args.seed);
    let points = with_progress("Generating", |progress| {
        if args.output.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("mote")) {
            let options = mote_store::BuildOptions::default();
            return Ok(mote_store::build(&mut generator, &args.output, &options, progress)?.points);
        }
        let ((min, max), grid) = (generator.bounds(), Some(generator.grid()));
        let attributes = Generator::ATTRIBUTES;
        let options = WriteOptions { attributes, min, max, grid, ..Default::default() };
        let mut writer = ScanWriter::create(&args.output, &options, progress)?;
        generator.read(&mut writer, progress)?;
        writer.finish()
    })?;
    if args.json {
        let marks = generator.landmarks().iter().map(|mark| {
            json!({"name": mark.name, "min": mark.min.to_array(), "max": mark.max.to_array()})
        });
        return print(json!({"points": points, "landmarks": Value::from_iter(marks)}));
    }
    print(format_args!("{}: {} points", args.output.display(), grouped(points)))
}
