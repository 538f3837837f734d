//! Flags that several subcommands share.

use crate::terminal::wrong_usage;
use clap::ValueEnum;
use mote_formats::{ColorDepth, Columns, DecimalMark, ReadOptions, Separator};
use mote_store::{BuildOptions, Layout, Origin, UpAxis};

/// How to read a scan.
#[derive(clap::Args, Clone, Debug)]
#[command(next_help_heading = "Reading")]
pub struct ReadFlags {
    /// Take what can be read from a truncated or damaged scan
    #[arg(long)]
    salvage: bool,
    /// What the columns of a text file hold, such as x,y,z,r,g,b [default: guessed]
    #[arg(long, value_name = "NAMES", allow_hyphen_values = true)]
    columns: Option<Columns>,
    /// What separates text columns: space, tab, comma, semicolon or pipe [default: guessed]
    #[arg(long, value_name = "NAME")]
    separator: Option<Separator>,
    /// The decimal mark of a text file: point or comma [default: guessed]
    #[arg(long, value_name = "NAME")]
    decimal_mark: Option<DecimalMark>,
    /// The range of stored colours: 8, 12, 16 or unit for 0 to 1 [default: guessed]
    #[arg(long, value_name = "DEPTH")]
    color_depth: Option<ColorDepth>,
}

impl ReadFlags {
    pub fn options(&self) -> ReadOptions {
        let mut options = ReadOptions::default();
        options.salvage = self.salvage;
        options.columns.clone_from(&self.columns);
        options.separator = self.separator;
        options.decimal_mark = self.decimal_mark;
        options.color_depth = self.color_depth;
        options
    }
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum Up {
    Z,
    Y,
    #[value(name = "-y")]
    NegativeY,
    #[value(name = "-z")]
    NegativeZ,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum OriginName {
    /// The centre of the scan, less any far outliers
    #[value(alias = "centre")]
    Center,
    /// The floor under its middle, so that it stands on the ground
    Floor,
    /// The centre of all its points, outliers too
    Bounds,
}

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
enum LayoutName {
    /// Inner nodes hold an even sample of what is below them
    Layered,
    /// Only leaves hold points, in equal subsets
    Leaves,
}

/// How to build a `.mote`.
#[derive(clap::Args, Clone, Debug)]
#[command(next_help_heading = "Building")]
pub struct BuildFlags {
    /// Game units to one unit of the scan, such as 0.001 for millimetres. It overrules the units
    /// that the scan declares [default: the metres in its unit, or 1]
    #[arg(long, value_name = "S", allow_negative_numbers = true)]
    scale: Option<f64>,
    /// The scan's axis that points up [default: z]
    #[arg(long, ignore_case = true, allow_hyphen_values = true)]
    up: Option<Up>,
    /// The place in the scan that stands at the cloud's position in a game [default: center]
    #[arg(long)]
    origin: Option<OriginName>,
    /// Where the octree keeps its points
    #[arg(long, default_value = "layered")]
    layout: LayoutName,
    /// The level of the leaves; in the layered layout, the deepest level [default: by density]
    #[arg(long, value_name = "N")]
    depth: Option<u8>,
    /// How many subsets each leaf has in the leaves layout [default: 16]
    #[arg(long, value_name = "N")]
    subsets: Option<u32>,
    /// Estimate normals for points that have none
    #[arg(long)]
    normals: bool,
    /// Keep every other field of a LAS file, such as GPS time, for export
    #[arg(long)]
    keep_attributes: bool,
    /// Make the file about half as large; nothing is lost
    #[arg(long)]
    compress: bool,
    /// The memory to use; points that do not fit wait in a file beside the output [default: 1GiB]
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    memory: Option<u64>,
}

impl BuildFlags {
    /// The options, with `base` for the scale, the up axis and the origin where no flag gives them.
    /// Exits with status 2 if one is out of range.
    pub fn options(&self, base: BuildOptions) -> BuildOptions {
        if self.subsets.is_some() && self.layout != LayoutName::Leaves {
            wrong_usage("--subsets applies to the leaves layout. Add --layout leaves.");
        }
        let mut options = BuildOptions::default();
        options.scale = self.scale.unwrap_or(base.scale);
        options.declared_units = self.scale.is_none();
        options.up = match self.up {
            Some(Up::Z) => UpAxis::Z,
            Some(Up::Y) => UpAxis::Y,
            Some(Up::NegativeY) => UpAxis::NegativeY,
            Some(Up::NegativeZ) => UpAxis::NegativeZ,
            None => base.up,
        };
        options.origin = match self.origin {
            Some(OriginName::Center) => Origin::Center,
            Some(OriginName::Floor) => Origin::Floor,
            Some(OriginName::Bounds) => Origin::Bounds,
            None => base.origin,
        };
        options.layout = match self.layout {
            LayoutName::Layered => Layout::Layered,
            LayoutName::Leaves => {
                Layout::Leaves { subsets: self.subsets.unwrap_or(Layout::DEFAULT_SUBSETS) }
            }
        };
        options.depth = self.depth;
        options.estimate_normals = self.normals;
        options.keep_attributes = self.keep_attributes;
        options.compress = self.compress;
        options.memory_bytes = self.memory.unwrap_or(base.memory_bytes);
        options.check().map_or_else(|error| wrong_usage(error), |()| options)
    }
}

/// Bytes, from a number and a unit such as `512MiB`, `1.5G` or `800 MB`.
pub fn parse_size(text: &str) -> Result<u64, String> {
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let unit = match unit.trim().to_ascii_lowercase().as_str() {
        "" | "b" => Some(1.0),
        "kb" => Some(1e3),
        "mb" => Some(1e6),
        "gb" => Some(1e9),
        "tb" => Some(1e12),
        "k" | "kib" => Some(10f64.exp2()),
        "m" | "mib" => Some(20f64.exp2()),
        "g" | "gib" => Some(30f64.exp2()),
        "t" | "tib" => Some(40f64.exp2()),
        _ => None,
    };
    let number = number.trim().parse::<f64>().ok().filter(|&number| number >= 0.0);
    let bytes = number.zip(unit).map(|(number, unit)| (number * unit) as u64);
    bytes.ok_or_else(|| "give a size such as 512MiB or 2GiB".to_owned())
}

/// A count above zero, such as `300000`, `300,000` or `14.7M`.
pub fn parse_count(text: &str) -> Result<u64, String> {
    let digits = text.trim_end_matches(char::is_alphabetic);
    let exponent = match text[digits.len()..].to_ascii_lowercase().as_str() {
        "" => "",
        "k" => "e3",
        "m" => "e6",
        "g" | "b" => "e9",
        _ => "?",
    };
    // Only groups of three, since "1,5M" is not fifteen million.
    let is_grouped = digits.split(',').skip(1).all(|group| group.len() == 3);
    let digits = digits.trim().replace(if is_grouped { &['_', ','][..] } else { &['_'] }, "");
    let count = format!("{digits}{exponent}").parse::<f64>().ok();
    let count = count.filter(|&count| count >= 1.0 && count.fract() == 0.0);
    count.map(|count| count as u64).ok_or_else(|| "give a count such as 300000 or 14.7M".to_owned())
}
