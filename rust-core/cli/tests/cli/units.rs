//! Declared units, from a scan through `.mote` files and back out.

use crate::support::Folder;
use serde_json::json;

/// A box of 4 by 2 by 2 m, with `names` over coordinates that have so many units to a metre.
fn write_box(folder: &Folder, name: &str, names: &str, per_metre: [f64; 3]) {
    let row = |index: u32| {
        let metres = [index % 41, index / 41 % 21, index / 861 * 20].map(|n| f64::from(n) / 10.0);
        let [x, y, z] = [0, 1, 2].map(|axis| metres[axis] * per_metre[axis]);
        format!("{x:.2},{y:.2},{z:.2}\n")
    };
    let rows: String = (0..2 * 861).map(row).collect();
    std::fs::write(folder.path(name), format!("{names}\n{rows}")).unwrap();
}

#[test]
fn units_last_through_every_command_unless_a_scale_overrules_them() {
    let folder = Folder::new();
    write_box(&folder, "box.csv", "X [cm],Y [cm],Z [mm]", [100.0, 100.0, 1000.0]);
    assert!(folder.run("info box.csv").contains("centimetre with z in millimetre"));
    folder.run("import box.csv -o box.mote");
    folder.run("import box.mote -o again.mote --compress");
    folder.run("export box.mote -o baked.mote");
    folder.run("export box.mote -o box.laz");
    for name in ["box.csv", "box.mote", "again.mote", "baked.mote", "box.laz"] {
        let info = folder.info(name);
        assert_eq!(info["metres_per_unit"], json!([0.01, 0.01, 0.001]), "{name}");
        assert_eq!(info["max"], json!([400.0, 200.0, 2000.0]), "{name}");
    }
    for (input, scale) in [("box.csv", 1.0), ("box.csv", 2.0), ("box.mote", 1.0)] {
        folder.run(&format!("import {input} -o scaled.mote --scale {scale}"));
        folder.run("import scaled.mote -o again.mote");
        assert_eq!(folder.info("again.mote")["metres_per_unit"], json!([scale, scale, scale]));
    }
}

#[test]
fn clouds_and_scans_in_different_units_are_joined_in_those_of_the_first() {
    let folder = Folder::new();
    write_box(&folder, "cm.csv", "X [cm],Y [cm],Z [cm]", [100.0; 3]);
    write_box(&folder, "m.csv", "X [m],Y [m],Z [m]", [1.0; 3]);
    folder.run("import m.csv -o m.mote");
    folder.run("import cm.csv m.mote m.csv -o all.mote");
    let info = folder.info("all.mote");
    assert_eq!((&info["points"], &info["scale"]), (&json!(6 * 861), &json!(0.01)));
    folder.run("export all.mote -o all.xyz");
    let rows = std::fs::read_to_string(folder.path("all.xyz")).unwrap();
    assert_eq!(rows.lines().filter(|row| row.starts_with("400.0 200.0 200.0")).count(), 3);
}

#[test]
fn a_picture_shows_true_proportions() {
    let folder = Folder::new();
    write_box(&folder, "even.csv", "X [cm],Y [cm],Z [cm]", [100.0; 3]);
    write_box(&folder, "tall.csv", "X [cm],Y [cm],Z [mm]", [100.0, 100.0, 1000.0]);
    let rows_covered = |name: &str, height: u32| {
        let camera = format!("--eye=200,-600,{height} --target=200,0,{height} --size 64x64");
        folder.run(&format!("render {name}.csv -o {name}.png {camera}"));
        let (width, pixels) = crate::render::read_png(&folder, &format!("{name}.png"));
        let rows = pixels.chunks(width).map(|row| row.iter().any(|pixel| pixel[3] > 0));
        let rows: Vec<_> = rows.enumerate().filter(|row| row.1).map(|row| row.0).collect();
        [rows[0], rows[rows.len() - 1]]
    };
    let [even, tall] = [rows_covered("even", 100), rows_covered("tall", 1000)];
    assert!(even[0].abs_diff(tall[0]) <= 1 && even[1].abs_diff(tall[1]) <= 1, "{even:?} {tall:?}");
}
