//! `mote info`

use crate::flags::ReadFlags;
use crate::terminal::{grouped, print, with_progress};
use glam::DVec3;
use mote_formats::Result;
use mote_store::{CloudInfo, Layout, Survey};
use serde_json::{Value, json};
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Args {
    /// A scan or a .mote file
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    read: ReadFlags,
}

pub fn run(args: Args) -> Result<()> {
    let (survey, summary, cloud) = if mote_store::is_mote(&args.input) {
        let info = mote_store::open(&args.input)?.info().clone();
        let CloudInfo { points, bounds, attributes, .. } = info;
        (Survey { points, bounds, attributes }, info.summary.clone(), Some(info))
    } else {
        // Other formats' headers are often wrong, so every point is read.
        let mut source = mote_store::open_points(&[args.input], &args.read.options())?;
        let mut survey = Survey::default();
        let summary = with_progress("Reading", |progress| source.read(&mut survey, progress))?;
        (survey, summary, None)
    };
    let corner = |corner: DVec3| if survey.points > 0 { corner.to_array() } else { [0.0; 3] };
    let mut facts = vec![
        ("points", json!(survey.points)),
        ("min", json!(corner(survey.bounds.min))),
        ("max", json!(corner(survey.bounds.max))),
        ("attributes", json!(Vec::from_iter(survey.attributes.names()))),
    ];
    let units = match (summary.units, &cloud) {
        (Some(units), _) => units.to_string(),
        (None, Some(_)) => "set by the scale".to_owned(),
        (None, None) => "not declared".to_owned(),
    };
    let declared = summary.units.map_or(DVec3::ONE, |units| units.metres_per_unit());
    let metres_per_unit = cloud.as_ref().map_or(declared, CloudInfo::metres_per_unit);
    facts.push(("system", json!(summary.system_name())));
    facts.push(("units", json!(units)));
    facts.push(("metres_per_unit", json!(metres_per_unit.to_array())));
    if let Some(cloud @ CloudInfo { scale, up, layout, strays, .. }) = &cloud {
        facts.push(("strays", json!(strays)));
        facts.push(("scale", json!(scale)));
        facts.push(("up", json!(up.name())));
        facts.push(("origin", json!(cloud.origin_position().to_array())));
        facts.extend(match layout {
            Layout::Leaves { subsets } => {
                vec![("layout", json!("leaves")), ("subsets", json!(subsets))]
            }
            _ => vec![("layout", json!("layered"))],
        });
    }
    if args.json {
        return print(Value::from_iter(facts));
    }
    facts.iter().try_for_each(|(name, value)| print(format_args!("{name:<15} {}", plain(value))))
}

/// `value` for people: no brackets, no quotes, and no digits that are only rounding.
fn plain(value: &Value) -> String {
    match value {
        Value::Null => "none".to_owned(),
        Value::Array(items) if items.is_empty() => "none".to_owned(),
        Value::Array(items) => items.iter().map(plain).collect::<Vec<_>>().join(", "),
        Value::String(text) => text.clone(),
        _ => match (value.as_u64(), value.as_f64()) {
            (Some(count), _) => grouped(count).to_string(),
            (_, Some(number)) => format!("{number:.13e}").parse().unwrap_or(number).to_string(),
            _ => value.to_string(),
        },
    }
}
