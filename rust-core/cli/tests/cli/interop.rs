//! Other people's readers agree with what `mote import` and `mote export` give back.

use crate::support::{Folder, MOTE};
use std::path::{Path, PathBuf};
use std::process::Command;

const PUBLIC_FILES: [&str; 9] = [
    "formats/laspy/extra.laz",
    "formats/laspy/1_4_w_evlr.las",
    "formats/laspy/simple1_3.las",
    "formats/loaders.gl/pdrf10-1.4.las",
    "formats/loaders.gl/ripple_bin.ply",
    "formats/pdal/las/sample_c.las",
    "formats/pdal/las/epsg_4326.las",
    "formats/copc.js/ellipsoid.copc.laz",
    "awkward/float64-utm.ply",
];

/// With no `scans`, the script makes its own.
fn assert_exports_hold_their_source(scans: &[PathBuf]) {
    let python = std::env::var_os("MOTE_PYTHON").expect("run this through `cargo xtask test`");
    let (root, folder) = (Path::new(env!("CARGO_MANIFEST_DIR")).join("../.."), Folder::new());
    let mut command = Command::new(python);
    command.arg(root.join("tests/interop/exports.py")).arg(MOTE).arg(folder.path(""));
    command.args(scans);
    let output = command.output().unwrap();
    assert!(output.stdout.starts_with(b"PASS"), "{}", String::from_utf8_lossy(&output.stderr));
}

#[test]
fn laspy_and_plyfile_find_the_source_in_each_export() {
    assert_exports_hold_their_source(&[]);
}

#[test]
#[ignore = "needs ../shared"]
fn laspy_and_plyfile_find_each_public_file_in_its_export() {
    assert_exports_hold_their_source(&PUBLIC_FILES.map(mote_reference::shared));
}
