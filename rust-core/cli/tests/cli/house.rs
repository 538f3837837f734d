//! One house, saved in every way that has been misread. It is in `../shared`.

use crate::support::Folder;
use glam::DVec3;
use mote_formats::{PointBatch, PointSource, Progress};
use mote_store::{Bounds, CloudPoints};
use std::path::Path;

/// The table's numbers have three decimals.
const ROUNDING: f64 = 0.0011;

/// What a user must be told of these inputs.
const WARNINGS: [(&str, &str); 8] = [
    ("error-cell-a.csv", "30 "),
    ("geocentric-a.las", "geocentric"),
    ("laz-count-a.laz", "says 0 points"),
    ("laz-damage-a.laz", "damaged"),
    ("laz-table-a.laz", "chunk table"),
    ("laz-table-c.laz", "chunk table"),
    ("mercator-a.laz", "Web Mercator"),
    ("zunit-tiles-a", "disagree on their units"),
];

fn expect(holds: bool, fault: String) -> Result<(), String> {
    if holds { Ok(()) } else { Err(fault) }
}

fn check_row(house: &Path, row: &[&str]) -> Result<(), String> {
    let [name, count, ref numbers @ .., up, mean_color, _note] = *row else { panic!("{row:?}") };
    let numbers: Vec<f64> = numbers.iter().map(|text| text.parse().unwrap()).collect();
    let [min, max, size] = [0, 3, 6].map(|first| DVec3::from_slice(&numbers[first..]));

    let folder = Folder::new();
    let flags = if up == "-y" { "--up -y" } else { "" };
    let mut import = folder.command(&format!("import -o house.mote {flags}"));
    let output = import.arg(house.join(name)).output().unwrap();
    let said = String::from_utf8(output.stderr).unwrap();
    let is_told = WARNINGS.iter().all(|(input, words)| *input != name || said.contains(words));
    expect(is_told, format!("only said: {said}"))?;
    if count == "refuse" {
        return Ok(());
    }
    expect(output.status.success(), said)?;

    let cloud = mote_store::open(&folder.path("house.mote")).unwrap();
    let mut info = cloud.info().clone();
    // Its repeated points are in the corner at 0 0 0, where they are taken for empty returns.
    let repeats_zero = name == "deep-potree-a";
    if repeats_zero {
        info.bulk = info.bulk.union(Bounds::of([DVec3::ZERO]));
    }
    let is_framed =
        info.bulk.min.abs_diff_eq(min, ROUNDING) && info.bulk.max.abs_diff_eq(max, ROUNDING);
    expect(is_framed, format!("framed {:?}", info.bulk))?;
    let metres = info.bulk.size() * info.metres_per_unit();
    expect(metres.abs_diff_eq(size, 2.0 * ROUNDING), format!("{metres} m large"))?;
    expect(up.contains(',') || info.up.name() == up, format!("{} is up", info.up.name()))?;

    let mut batches: Vec<PointBatch> = Vec::new();
    CloudPoints(cloud).read(&mut batches, &Progress::default()).unwrap();
    let inside = Bounds { min, max }.grown(ROUNDING);
    let points = batches.iter().flat_map(|batch| (0..batch.len()).map(move |index| (batch, index)));
    let colors: Vec<DVec3> = points
        .filter(|(batch, index)| {
            batch.strays.get(*index) != Some(&true)
                || repeats_zero && batch.position(*index) == DVec3::ZERO
        })
        .filter(|(batch, index)| inside.distance_to(batch.position(*index)) == 0.0)
        .map(|(batch, index)| {
            batch.colors.get(index).map_or(DVec3::ZERO, |c| c.map(f64::from).into())
        })
        .collect();
    expect(colors.len().to_string() == count, format!("{} points shown", colors.len()))?;
    if mean_color.is_empty() {
        let black = colors.iter().filter(|color| color.max_element() < 16.0).count();
        return expect(
            !info.attributes.rgb || black * 100 < colors.len(),
            format!("{black} black"),
        );
    }
    let expected: Vec<f64> = mean_color.split(',').map(|text| text.parse().unwrap()).collect();
    let mean = colors.iter().sum::<DVec3>() / colors.len() as f64;
    // The table rounds deep colours where Mote keeps their high bytes, in half of one input.
    expect(mean.abs_diff_eq(DVec3::from_slice(&expected), 0.3), format!("mean colour {mean}"))
}

#[test]
#[ignore = "needs ../shared"]
fn the_house_arrives_right_from_every_input() {
    let house = mote_reference::shared("house");
    let table = std::fs::read_to_string(house.join("expected.tsv")).unwrap();
    let rows: Vec<Vec<&str>> = table.lines().skip(1).map(|row| row.split('\t').collect()).collect();
    assert!(rows.len() >= 37);
    let fault = |row: &Vec<&str>| Some(format!("{}: {}", row[0], check_row(&house, row).err()?));
    let faults: Vec<_> = rows.iter().filter_map(fault).collect();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}
