//! Damage is found and named, and a failed build loses nothing.

use crate::support::*;
use mote_formats::{
    Attributes, ErrorKind, PointBatch, PointSink, PointSource, Positions, Progress, Result,
    ScanSummary,
};
use mote_store::{BuildOptions, Layout, verify};
use std::fs;

/// A few kilobytes with three levels and every kind of column.
fn small(compress: bool) -> Built {
    let values = hills(40, 20).into_iter().map(|[x, y, z]| [x, y / 8, z]).collect();
    let batch = PointBatch { extra: vec![3; 80], ..gridded(values) };
    let (layout, depth) = (Layout::Leaves { subsets: 2 }, Some(2));
    let (normals, keep_attributes) = (true, true);
    build(
        &[batch],
        &BuildOptions { layout, depth, normals, keep_attributes, compress, ..Default::default() },
    )
}

#[test]
fn verify_finds_any_flipped_byte_and_any_change_of_length() {
    for compress in [false, true] {
        let built = small(compress);
        let sound = fs::read(&built.path).unwrap();
        assert_eq!(verify(&built.path, &Progress::default()).unwrap().points, 40);
        let refused = |bytes: &[u8]| {
            let path = built.folder.path().join("damaged.mote");
            fs::write(&path, bytes).unwrap();
            let error = verify(&path, &Progress::default()).err();
            fs::remove_file(&path).unwrap();
            error.is_some_and(|error| error.path() == Some(&path))
        };
        for index in 0..sound.len() {
            let mut bytes = sound.clone();
            bytes[index] ^= 1 << (index % 8);
            assert!(refused(&bytes), "byte {index}");
        }
        assert!((0..sound.len()).step_by(37).all(|len| refused(&sound[..len])));
        assert!(refused(&[&sound[..], &[0]].concat()));
    }
}

#[test]
fn a_file_that_shrinks_while_open_gives_errors() {
    let built = build(&[gridded(hills(100_000, 21))], &BuildOptions::default());
    let all = nodes(&*built.cloud);
    fs::File::options().write(true).open(&built.path).unwrap().set_len(600).unwrap();
    for node in &all {
        let error = built.cloud.points(node, Attributes::ALL).unwrap_err();
        assert_eq!((error.kind(), error.path()), (ErrorKind::Corrupt, Some(&*built.path)));
    }
    assert!(built.cloud.children(&all[0]).is_err());
}

#[test]
fn a_failed_build_leaves_the_earlier_file_and_nothing_else() {
    let built = small(false);
    let earlier = fs::read(&built.path).unwrap();
    let fails = |batch: PointBatch, options: BuildOptions, progress: Progress| {
        let error = mote_store::build(&mut Batches(&[batch]), &built.path, &options, &progress);
        assert!(fs::read(&built.path).unwrap() == earlier);
        assert_eq!(built.folder.path().read_dir().unwrap().count(), 1);
        error.unwrap_err().kind()
    };
    let good = gridded(hills(50_000, 22));
    let bad_batches = [
        PointBatch::default(),
        dressed(Positions::Single(vec![[0.0; 3], [1.0, f32::NAN, 0.0]])),
        PointBatch { classes: vec![1], ..good.clone() },
    ];
    for batch in bad_batches {
        assert_eq!(
            fails(batch, Default::default(), Default::default()),
            ErrorKind::InvalidArgument
        );
    }
    let no_scale = BuildOptions { scale: 0.0, ..Default::default() };
    assert_eq!(fails(good.clone(), no_scale, Default::default()), ErrorKind::InvalidArgument);
    let cancelled = Progress::default();
    cancelled.cancel();
    assert_eq!(fails(good, Default::default(), cancelled), ErrorKind::Cancelled);
}

#[test]
fn a_scan_too_large_for_the_disk_is_refused_before_it_is_read() {
    struct Huge;
    impl PointSource for Huge {
        fn estimated_points(&self) -> u64 {
            1 << 56
        }

        fn read(&mut self, _: &mut dyn PointSink, _: &Progress) -> Result<ScanSummary> {
            unreachable!("the disk is checked first")
        }
    }
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("huge.mote");
    let error = mote_store::build(&mut Huge, &path, &Default::default(), &Default::default());
    assert!(error.unwrap_err().to_string().contains("MB are free"));
    assert_eq!(folder.path().read_dir().unwrap().count(), 0);
}
