use crate::support::Folder;

const FLOOR_POINTS: u32 = 40_000;
const CRATE_POINTS: u32 = 5 * 400;

/// A floor of 4 by 4 m with a crate of 40 cm on it, from -1,-1. The points are 2 cm apart.
fn yard() -> Folder {
    let folder = Folder::new();
    folder.write_ply("yard.ply", FLOOR_POINTS + CRATE_POINTS, |i| {
        let Some(i) = i.checked_sub(FLOOR_POINTS) else {
            return [(i % 200) as f32 / 50.0 - 2.0, (i / 200) as f32 / 50.0 - 2.0, 0.0];
        };
        let [u, v] = [i % 20, i / 20 % 20].map(|step| (step as f32 + 0.5) / 50.0);
        let faces = [[u, v, 0.4], [0.0, u, v], [0.4, u, v], [u, 0.0, v], [u, 0.4, v]];
        let [x, y, z] = faces[i as usize / 400];
        [x - 1.0, y - 1.0, z]
    });
    folder
}

#[test]
fn an_object_and_the_rest_are_written_apart_in_the_scans_coordinates() {
    let folder = yard();
    folder.run("cut yard.ply --at=-0.8,-0.8,0.4 -o crate.las --rest rest.mote --no-mend");
    let (piece, rest) = (folder.info("crate.las"), folder.info("rest.mote"));
    assert_eq!([&piece["points"], &rest["points"]], [CRATE_POINTS, FLOOR_POINTS]);
    assert!((piece["min"][0].as_f64().unwrap() + 1.0).abs() < 1e-3, "{piece}");
}

#[test]
fn mending_adds_only_points_that_are_flagged() {
    let folder = yard();
    folder.run("cut yard.ply --at=-0.8,-0.8,0.4 -o open.las --no-mend");
    folder.run("cut yard.ply --at=-0.8,-0.8,0.4 -o closed.las");
    folder.run("export closed.las --no-synthetic -o measured.las");
    let count = |name| folder.info(name)["points"].as_u64().unwrap();
    assert!(count("closed.las") > count("open.las") + 100);
    assert_eq!(count("measured.las"), count("open.las"));
}

#[test]
fn the_ground_and_thin_air_give_nothing_and_say_why() {
    let folder = yard();
    assert!(folder.fail("cut yard.ply --at 1,1,0 -o a.las --rest b.las", 1).contains("ground"));
    assert!(folder.fail("cut yard.ply --at 1,1,3 -o a.las", 1).contains("no points"));
    assert!(folder.fail("cut yard.ply --at 1,1 -o a.las", 2).contains("3 numbers"));
    assert!(folder.fail("cut yard.ply --at 1,1,0 -o a.las --rest a.las", 2).contains("different"));
    assert_eq!(folder.names(), ["yard.ply"]);
}
