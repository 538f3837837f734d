use crate::support::Folder;

#[test]
fn every_format_gets_the_same_points() {
    let folder = Folder::new();
    let made = folder.run("generate objects --points 12.3k -o a.las --json");
    let made: serde_json::Value = serde_json::from_str(&made).unwrap();
    assert_eq!(made["landmarks"][0]["name"], "crate");
    let las = folder.info("a.las");
    assert_eq!(las["attributes"], serde_json::json!(["rgb", "intensity", "classification"]));
    for name in ["a.laz", "a.ply", "a.xyz", "a.mote"] {
        folder.run(&format!("generate objects --points 12300 -o {name}"));
        let other = folder.info(name);
        assert_eq!(other["points"], 12_300);
        assert!((other["max"][0].as_f64().unwrap() - las["max"][0].as_f64().unwrap()).abs() < 1e-4);
    }
}

#[test]
fn a_seed_gives_one_file() {
    let folder = Folder::new();
    let bytes = |seed: u32| {
        folder.run(&format!("generate city --points 5000 --seed {seed} -o city.las"));
        std::fs::read(folder.path("city.las")).unwrap()
    };
    assert!(bytes(1) == bytes(1) && bytes(1) != bytes(2));
}

#[test]
fn a_tripod_scan_has_the_points_asked_for_and_names_its_window() {
    let folder = Folder::new();
    let made = folder.run("generate tripod --points 10001 --seed 5 -o hall.laz --json");
    let made: serde_json::Value = serde_json::from_str(&made).unwrap();
    assert_eq!(made["landmarks"][0]["name"], "window");
    assert_eq!(folder.info("hall.laz")["points"], 10_001);
}

#[test]
fn wrong_requests_leave_no_file() {
    let folder = Folder::new();
    for wrong in ["castle", "room --points 0", "room --points 1.5", "room --points lots"] {
        folder.fail(&format!("generate {wrong} -o a.las"), 2);
    }
    assert!(folder.fail("generate room -o a.png", 1).contains("a.png"));
    assert!(folder.fail("generate city --points 1e15 -o a.las", 1).contains("fewer"));
    assert!(folder.names().is_empty());
}
