use crate::support::Folder;

/// A floor of 4 by 4 m at z = 1, with points 2 cm apart.
fn floor() -> Folder {
    let folder = Folder::new();
    folder.write_ply("floor.ply", 40_000, |i| {
        [(i % 200) as f32 / 50.0, (i / 200) as f32 / 50.0, 1.0]
    });
    folder
}

fn obj_lines(folder: &Folder, arguments: &str, kind: &str) -> Vec<Vec<f64>> {
    folder.run(&format!("collide {arguments} -o out.obj"));
    let text = std::fs::read_to_string(folder.path("out.obj")).unwrap();
    let lines = text.lines().filter_map(|line| line.strip_prefix(kind));
    lines.map(|line| line.split(' ').map(|word| word.parse().unwrap()).collect()).collect()
}

#[test]
fn writes_the_same_mesh_as_obj_and_ply_in_the_scans_coordinates() {
    let folder = floor();
    let [vertices, faces] =
        ["v ", "f "].map(|kind| obj_lines(&folder, "floor.ply --voxel 0.1", kind));
    assert!(vertices.iter().all(|v| (v[2] - 1.0).abs() < 0.01 && (-0.01..4.0).contains(&v[0])));
    // Euler's formula for one closed surface with no holes through it.
    assert_eq!(faces.len(), 2 * vertices.len() - 4);

    folder.run("collide floor.ply --voxel 0.1 -o out.ply");
    assert_eq!(folder.info("out.ply")["points"], vertices.len());
    let ply = std::fs::read(folder.path("out.ply")).unwrap();
    let last =
        ply[ply.len() - 12..].as_chunks().0.iter().map(|i| f64::from(u32::from_le_bytes(*i) + 1));
    assert_eq!(&last.collect::<Vec<_>>(), faces.last().unwrap());

    assert!(obj_lines(&folder, "--simplify floor.ply --voxel 0.1", "f ").len() * 4 < faces.len());
    assert!((8..=12).contains(&obj_lines(&folder, "floor.ply --convex", "v ").len()));
}

#[test]
fn a_cache_is_written_alone_and_gives_the_same_mesh() {
    let folder = floor();
    let built = obj_lines(&folder, "floor.ply --simplify", "v ");
    folder.run("collide floor.ply --cache kept");
    assert_eq!(std::fs::read_dir(folder.path("kept")).unwrap().count(), 1);
    assert_eq!(obj_lines(&folder, "floor.ply --cache kept", "v "), built);
}

#[test]
fn one_point_or_a_line_is_ordinary_input() {
    let folder = Folder::new();
    for count in [1, 2, 500] {
        folder.write_ply("line.ply", count, |i| [i as f32, 2.0, 3.0]);
        for flags in ["", "--convex", "--convex=8"] {
            assert!(obj_lines(&folder, &format!("line.ply {flags}"), "f ").len() >= 4);
        }
    }
}

#[test]
fn wrong_requests_are_explained_and_leave_no_file() {
    let folder = floor();
    for (size, status) in [("0", 2), ("-1", 2), ("nan", 2), ("1e-9", 1), ("1e9", 1)] {
        let message = folder.fail(&format!("collide floor.ply -o a.obj --voxel {size}"), status);
        assert!(message.contains("voxel"), "{message}");
    }
    assert!(folder.fail("collide floor.ply -o a.stl", 1).contains(".ply or .obj"));
    assert!(folder.fail("collide missing.las -o a.obj", 1).contains("missing.las"));
    assert_eq!(folder.names(), ["floor.ply"]);
}
