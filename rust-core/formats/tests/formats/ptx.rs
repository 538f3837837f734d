use crate::support::*;
use glam::DVec3;
use mote_formats::ErrorKind;

/// A quarter turn about z, and then a move to (10, 20, 30).
const TURNED: &str = "10 20 30\n0 1 0\n-1 0 0\n0 0 1\n0 1 0 0\n-1 0 0 0\n0 0 1 0\n10 20 30 1\n";
const STILL: &str = "0 0 0\n1 0 0\n0 1 0\n0 0 1\n1 0 0 0\n0 1 0 0\n0 0 1 0\n0 0 0 1\n";

fn two_scans() -> String {
    let first = "1.5 2 3 0.2 10 20 30\n0 0 0 0.5 0 0 0\n";
    format!("2\n1\n{TURNED}{first}1\n2\n{STILL}1.5 2 3 1 40 50 60\n4 5 6.25 0 70 80 90\n")
}

#[test]
fn each_scan_is_placed_by_its_pose() {
    let text = two_scans();
    for text in [
        text.replace('.', ","),
        text.replace(' ', "\t"),
        text.replace('\n', "\r\n\r\n"),
        format!("Hall\n{text}"),
        text,
    ] {
        let cloud = read_bytes(&text, &[]).unwrap();
        let expected = [[8.0, 21.5, 33.0], [1.5, 2.0, 3.0], [4.0, 5.0, 6.25]];
        assert_eq!(cloud.positions, expected.map(DVec3::from), "{text}");
        assert_eq!((cloud.colors[2], cloud.intensities[0]), ([70, 80, 90], 13107));
        assert_eq!(cloud.warnings.len(), 1);
        cloud.assert_warns("skipped 1 points");
    }
}

#[test]
fn normals_turn_with_their_scan() {
    let cloud = read_bytes(format!("1\n1\n{TURNED}1 2 3 0.5 10 20 30 1 0 0\n"), &[]).unwrap();
    assert_eq!(cloud.normals, [[0.0, 1.0, 0.0]]);
}

#[test]
fn headers_are_found_wherever_the_file_is_split() {
    let scan =
        |index| format!("1\n1\n{}{index} 1 1 0.5\n", if index % 2 == 0 { STILL } else { TURNED });
    let cloud = read_bytes((0..40_000).map(scan).collect::<String>(), &[]).unwrap();
    let expected = (0..40_000).map(f64::from).map(|i| match i % 2.0 == 0.0 {
        true => DVec3::new(i, 1.0, 1.0),
        false => DVec3::new(9.0, 20.0 + i, 31.0),
    });
    assert!(cloud.positions.into_iter().eq(expected));
}

#[test]
fn a_cut_file_is_refused_but_a_sparse_grid_is_read() {
    let text = two_scans();
    for (cut, found) in [(9, 2), (23, 2), (60, 1)] {
        let cut = &text[..text.len() - cut];
        assert_refused(
            read_bytes(cut, &[]),
            ErrorKind::Corrupt,
            &["4 points promised", "--salvage"],
        );
        assert_eq!(read_bytes(cut, &["salvage"]).unwrap().positions.len(), found);
    }
    let sparse = read_bytes(format!("900\n900\n{STILL}1 2 3 0.5\n"), &[]).unwrap();
    sparse.assert_warns("promise 810000 points, and the file has 1");
}
