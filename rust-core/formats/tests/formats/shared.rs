//! Public and awkward files from `../shared`. The other modules make files of the same kinds.

use crate::octrees::read_nodes;
use crate::support::*;
use glam::DVec3;
use mote_reference::shared;
use std::path::Path;

fn check_row(folder: &Path, row: &[&str]) -> Result<(), String> {
    let result = read(folder.join(row[0]), &[]);
    if row[1] == "refuse" {
        let message = result.err().ok_or("was not refused")?.to_string();
        let words: &[&str] = match row[row.len() - 1] {
            note if note.contains("no points") => &["holds no points"],
            note if note.contains("promised") => &["200 points promised, 161 found", "--salvage"],
            _ => &["no z"],
        };
        return words.iter().all(|word| message.contains(word)).then_some(()).ok_or(message);
    }
    let cloud = result.map_err(|error| error.to_string())?;
    let numbers: Vec<f64> = row[1..row.len() - 1].iter().flat_map(|text| text.parse()).collect();
    if cloud.positions.len() as f64 != numbers[0] {
        return Err(format!("{} points", cloud.positions.len()));
    }
    for (found, expected) in cloud.bounds().into_iter().zip(numbers[1..7].chunks(3)) {
        let expected = DVec3::from_slice(expected);
        // The table was made with single precision wherever a file declares it.
        if !found.abs_diff_eq(expected, 1e-6 + 1e-14 * expected.abs().max_element()) {
            return Err(format!("bound {found}, not {expected}"));
        }
    }
    for (channel, expected) in numbers[7..].iter().enumerate() {
        let sum: f64 = cloud.colors.iter().map(|color| f64::from(color[channel])).sum();
        if (sum / numbers[0] - expected).abs() > 0.051 {
            return Err(format!("mean colour {}, not {expected}", sum / numbers[0]));
        }
    }
    Ok(())
}

fn check_table(name: &str) {
    let folder = shared(name);
    let table = std::fs::read_to_string(folder.join("expected.tsv")).unwrap();
    let rows: Vec<Vec<&str>> = table.lines().skip(1).map(|row| row.split('\t').collect()).collect();
    assert!(rows.len() >= 20);
    let fault = |row: &Vec<&str>| Some(format!("{}: {}", row[0], check_row(&folder, row).err()?));
    let faults: Vec<_> = rows.iter().filter_map(fault).collect();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
#[ignore = "needs ../shared"]
fn public_files_match_their_table() {
    check_table("formats");
}

#[test]
#[ignore = "needs ../shared"]
fn awkward_files_match_their_table() {
    check_table("awkward");
}

/// Positions in millimetres with their colours, in an order that no format decides.
fn sorted(cloud: &Cloud) -> Vec<([i32; 3], [u8; 3])> {
    let millimetres = cloud.positions.iter().map(|p| (*p * 1000.0).round().as_ivec3().to_array());
    let mut points: Vec<_> = millimetres.zip(cloud.colors.iter().copied()).collect();
    points.sort_unstable();
    points
}

#[test]
#[ignore = "needs ../shared"]
fn both_potree_2_scans_hold_the_points_of_the_lion() {
    let scans = shared("scans");
    let lion = sorted(&read(scans.join("lion.laz"), &[]).unwrap());
    assert_eq!(lion.len(), 3_954_696);
    // The converter's own rounding moves points by up to a step.
    let nearest = |(position, color): &([i32; 3], [u8; 3])| {
        let steps = (0..27)
            .map(|i| [0, 1, 2].map(|axis| position[axis] + [1, 0, -1][i / [1, 3, 9][axis] % 3]));
        steps.into_iter().any(|near| lion.binary_search(&(near, *color)).is_ok())
    };
    for (name, count) in [("lion-potree2-brotli", 3_954_696), ("lion-eighth-potree2", 494_337)] {
        let cloud = read(scans.join(name), &[]).unwrap();
        assert_eq!(
            (cloud.positions.len(), cloud.restarts, &cloud.warnings[..]),
            (count, 0, &[][..])
        );
        assert_eq!(sorted(&cloud).iter().filter(|point| !nearest(point)).count(), 0, "{name}");
    }
}

#[test]
#[ignore = "needs ../shared"]
fn real_octrees_give_the_same_points_a_node_at_a_time() {
    let folder = shared("");
    for name in [
        "formats/copc.js/ellipsoid.copc.laz",
        "formats/laspy/simple_with_page.copc.laz",
        "formats/potree/lion_takanawa.copc.laz",
        "formats/potree/lion_takanawa",
        "formats/potree/lion_takanawa_laz/cloud.js",
        "scans/lion-eighth-potree2",
    ] {
        let (whole, nodes) =
            (read(folder.join(name), &[]).unwrap(), read_nodes(&folder.join(name)));
        assert!(sorted(&whole) == sorted(&nodes.unwrap()), "{name}");
    }
}

#[test]
#[ignore = "needs ../shared"]
fn compressed_twins_have_every_field_of_their_plain_files() {
    let folder = shared("formats");
    for (laz, las) in [
        ("loaders.gl/pdrf7-v4-1.4.laz", "loaders.gl/pdrf7-v4-1.4.las"),
        ("loaders.gl/pdrf8-1.4.laz", "loaders.gl/pdrf8-1.4.las"),
        ("loaders.gl/pdrf10-1.4.laz", "loaders.gl/pdrf10-1.4.las"),
        ("laspy/1_4_w_evlr.laz", "laspy/1_4_w_evlr.las"),
    ] {
        let [laz, las] =
            [laz, las].map(|name| read(folder.join(name), &["keep_attributes"]).unwrap());
        assert!(laz.positions == las.positions && laz.extra == las.extra);
    }
    let oldest = read(folder.join("pdal/laz/simple-laszip-compressor-version-1.2r0.laz"), &[]);
    let plain = read(folder.join("pdal/las/1.2-with-color.las"), &[]).unwrap();
    assert!(sorted(&oldest.unwrap()) == sorted(&plain));
}

#[test]
#[ignore = "needs ../shared"]
fn only_the_scan_in_degrees_is_said_to_be() {
    let folder = shared("formats");
    let table = std::fs::read_to_string(folder.join("expected.tsv")).unwrap();
    let names = table.lines().skip(1).filter_map(|row| row.split('\t').next());
    let warns = |name: &&str| {
        read(folder.join(name), &[]).is_ok_and(|c| c.warnings.iter().any(|w| w.contains("degrees")))
    };
    assert_eq!(names.filter(warns).collect::<Vec<_>>(), ["pdal/las/epsg_4326.las"]);
}
