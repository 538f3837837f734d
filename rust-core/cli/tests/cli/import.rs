//! `import`, `info` and `verify`.

use crate::support::Folder;
use serde_json::json;
use std::fs;

#[test]
fn info_gives_the_scans_own_bounds_before_and_after_import() {
    let folder = Folder::new();
    folder.write_ply("a.ply", 3, |i| [i as f32, -2.5 * i as f32, 7.0]);
    folder.run("import a.ply -o a.mote --scale 0.01 --up y --normals --compress");
    for name in ["a.ply", "a.mote"] {
        let info = folder.info(name);
        assert_eq!(info["points"], 3);
        assert_eq!(
            [&info["min"], &info["max"]],
            [&json!([0.0, -5.0, 7.0]), &json!([2.0, 0.0, 7.0])]
        );
    }
    assert_eq!(folder.info("a.ply")["attributes"], json!([]));
    assert_eq!(folder.info("a.mote")["attributes"], json!(["normal"]));
    assert!(folder.run("verify a.mote").contains("3 points"));

    // A .mote is an input too, even of itself, and keeps its scale and its up axis.
    folder.run("import a.mote a.ply -o a.mote --layout leaves --depth 2 --subsets 5");
    let info = folder.info("a.mote");
    let found = json!([info["points"], info["scale"], info["up"], info["layout"], info["subsets"]]);
    assert_eq!(found, json!([6, 0.01, "y", "leaves", 5]));
}

#[test]
fn wrong_usage_exits_with_2() {
    let folder = Folder::new();
    for flags in
        ["--scale 0", "--scale nan", "--up x", "--depth 99", "--subsets 4", "--memory lots"]
    {
        assert!(folder.fail(&format!("import a.ply -o a.mote {flags}"), 2).contains("error"));
    }
    folder.fail("import a.ply", 2);
    folder.fail("", 2);
}

#[test]
fn failures_exit_with_1_and_name_the_file() {
    let folder = Folder::new();
    folder.write_ply("a.ply", 1000, |i| [i as f32, 0.0, 0.0]);
    folder.run("import a.ply -o a.mote");
    let mut bytes = fs::read(folder.path("a.mote")).unwrap();
    fs::write(folder.path("short.mote"), &bytes[..1000]).unwrap();
    fs::copy(folder.path("a.ply"), folder.path("a.scan")).unwrap();
    bytes[1000] ^= 4;
    fs::write(folder.path("flipped.mote"), bytes).unwrap();
    for (arguments, words) in [
        ("import missing.las -o b.mote", "missing.las"),
        ("import a.ply -o nowhere/b.mote", "b.mote"),
        ("import a.scan -o ./a.scan", "would replace an input"),
        ("import a.ply -o .", "directory"),
        ("import flipped.mote -o b.mote", "flipped.mote"),
        ("info short.mote", "short.mote: the file has 1000 bytes"),
        ("verify flipped.mote", "flipped.mote: a column"),
        ("verify a.ply", "not a .mote"),
    ] {
        let message = folder.fail(arguments, 1);
        assert!(message.contains(words), "{arguments}: {message}");
    }
    assert_eq!(folder.names(), ["a.mote", "a.ply", "a.scan", "flipped.mote", "short.mote"]);
}

#[test]
fn an_output_named_for_another_format_is_refused() {
    let folder = Folder::new();
    folder.write_ply("a.ply", 10, |i| [i as f32; 3]);
    assert!(folder.fail("import a.ply -o a.las", 2).contains("mote export"));
    assert!(folder.fail("render a.ply -o a.jpg", 2).contains(".png"));
    assert_eq!(folder.names(), ["a.ply"]);
}
