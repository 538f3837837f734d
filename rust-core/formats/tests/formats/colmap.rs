use crate::support::*;
use glam::DVec3;
use mote_formats::ErrorKind;

const COUNT: u8 = 40;
const HEADER: &str = "# 3D point list with one line of data per point:\n\
    #   POINT3D_ID, X, Y, Z, R, G, B, ERROR, TRACK[] as (IMAGE_ID, POINT2D_IDX)\n\
    # Number of points: 40, mean track length: 2.5\n";
const IMAGES: &str = "#   IMAGE_ID, QW, QX, QY, QZ, TX, TY, TZ, CAMERA_ID, NAME\n\
    1 0.85 0.01 0.5 0.1 0.7 -1.0 3.7 1 a.jpg\n2362.39 248.498 58396\n";

/// An id in no order, a position, a dark colour and the length of a track.
fn point(index: u8) -> (u64, DVec3, [u8; 3], usize) {
    let position = DVec3::new(f64::from(index) / 8.0, -1.5, 0.25);
    (u64::from(index) * 7919 % 101, position, [1, 0, index % 2], usize::from(index % 4))
}

fn rows() -> String {
    let row = |(id, DVec3 { x, y, z }, [r, g, b], track): (u64, DVec3, [u8; 3], usize)| {
        format!("{id} {x} {y} {z} {r} {g} {b} 0.93{}\n", " 31 2505".repeat(track))
    };
    (0..COUNT).map(point).map(row).collect()
}

fn binary() -> Vec<u8> {
    let mut bytes = u64::from(COUNT).to_le_bytes().to_vec();
    for (id, position, color, track) in (0..COUNT).map(point) {
        bytes.extend(id.to_le_bytes());
        bytes.extend(position.to_array().map(f64::to_le_bytes).as_flattened());
        bytes.extend(color);
        bytes.extend(0.93f64.to_le_bytes());
        bytes.extend((track as u64).to_le_bytes());
        bytes.extend([7; 8].repeat(track));
    }
    bytes
}

#[track_caller]
fn assert_is_model(cloud: &Cloud) {
    assert_eq!(cloud.positions, (0..COUNT).map(|index| point(index).1).collect::<Vec<_>>());
    assert_eq!(cloud.colors, (0..COUNT).map(|index| point(index).2).collect::<Vec<_>>());
    assert!(cloud.intensities.is_empty() && cloud.warnings.is_empty(), "{:?}", cloud.warnings);
    assert_eq!(cloud.summary.customary_up, Some("-y"));
}

#[test]
fn the_points_are_read_as_text_with_or_without_a_header_and_as_binary() {
    for file in [format!("{HEADER}{}", rows()).into_bytes(), rows().into_bytes(), binary()] {
        assert_is_model(&read_bytes(file, &[]).unwrap());
    }
    assert_refused(read_bytes(IMAGES, &[]), ErrorKind::Unsupported, &["points3D.txt"]);
    assert_refused(read_bytes(&binary()[..1000], &[]), ErrorKind::Corrupt, &["40 points promised"]);
    let half: String = rows().split_inclusive('\n').take(20).collect();
    read_bytes(format!("{HEADER}{half}"), &[]).unwrap().assert_warns("says 40 points but has 20");
}

#[test]
fn a_folder_gives_its_one_model_once() {
    let folder = tempfile::tempdir().unwrap();
    let save = |name: &str, bytes: &[u8]| {
        let path = folder.path().join("sparse").join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, bytes).unwrap();
    };
    save("0/cameras.txt", b"1 SIMPLE_RADIAL 4032 3024 3100.5 2016 1512 0.012\n");
    save("0/images.txt", IMAGES.as_bytes());
    save("0/points3D.txt", rows().as_bytes());
    assert_is_model(&read(folder.path(), &[]).unwrap());
    save("0/points3D.bin", &binary());
    assert_is_model(&read(folder.path(), &[]).unwrap());
    save("1/points3D.bin", &binary());
    assert_refused(read(folder.path(), &[]), ErrorKind::Ambiguous, &["Give one of them"]);
}
