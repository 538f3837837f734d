//! Other people's readers agree with what `mote import` and `mote export` give back.

use crate::support::{Folder, MOTE};
use std::io::Write;
use std::path::Path;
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

#[test]
fn laspy_and_plyfile_find_the_source_in_each_export() {
    let python = std::env::var_os("MOTE_PYTHON").expect("run this through `cargo xtask test`");
    let (root, folder) = (Path::new(env!("CARGO_MANIFEST_DIR")).join("../.."), Folder::new());
    let mut command = Command::new(python);
    command.arg(root.join("tests/interop/exports.py")).arg(MOTE).arg(folder.path(""));
    let shared = root.join("../shared");
    if shared.is_dir() {
        command.args(PUBLIC_FILES.map(|name| shared.join(name)));
    } else {
        let _ =
            writeln!(std::io::stderr(), "../shared is absent: only generated scans are exported");
    }
    let output = command.output().unwrap();
    assert!(output.stdout.starts_with(b"PASS"), "{}", String::from_utf8_lossy(&output.stderr));
}
