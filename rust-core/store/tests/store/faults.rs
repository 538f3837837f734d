//! Damage is found and named, and a failed build loses nothing.

use crate::support::*;
use glam::DVec3;
use mote_formats::{
    Attributes, ErrorKind, PointBatch, PointSink, PointSource, Positions, Progress, Result,
    ScanSummary,
};
use mote_store::{BuildOptions, Layout, verify};
use std::fs;
use std::io::{Seek, Write};

/// A few kilobytes with three levels and every kind of column.
fn small(compress: bool) -> Built {
    let values = hills(40, 20).into_iter().map(|[x, y, z]| [x, y / 8, z]).collect();
    let mut batch = gridded(values);
    batch.extra = vec![3; 80];
    let (layout, depth) = (Layout::Leaves { subsets: 2 }, Some(2));
    let (normals, keep_attributes) = (true, true);
    build(
        &[batch],
        &with(BuildOptions::default(), |it| {
            it.layout = layout;
            it.depth = depth;
            it.estimate_normals = normals;
            it.keep_attributes = keep_attributes;
            it.compress = compress;
        }),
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
        with(good.clone(), |it| it.classes = vec![1]),
    ];
    for batch in bad_batches {
        assert_eq!(
            fails(batch, Default::default(), Default::default()),
            ErrorKind::InvalidArgument
        );
    }
    let mut no_scale = BuildOptions::default();
    no_scale.scale = 0.0;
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

/// Makes the checksums of a one-node file true again, as a faulty writer would have them.
fn reseal(bytes: &mut [u8]) {
    let put = |bytes: &mut [u8], at: usize, of: std::ops::Range<usize>| {
        if let Some(checksum) = bytes.get(of).map(crc32fast::hash) {
            bytes[at..at + 4].copy_from_slice(&checksum.to_le_bytes());
        }
    };
    let rows = (516..).step_by(16).take(bytes[512].min(6).into());
    let directory_end = 516 + 16 * rows.clone().count();
    rows.fold(directory_end, |start, row| {
        let end = start + usize::from(u16::from_le_bytes([bytes[row + 8], bytes[row + 9]]));
        put(bytes, row + 4, start..end);
        end
    });
    put(bytes, 112 + 80, 512..directory_end);
    put(bytes, 508, 0..508);
}

#[test]
fn nonsense_under_true_checksums_gives_an_error_or_sound_points() {
    let mut random = Random(23);
    let values: Vec<_> = (0..300).map(|i| DVec3::splat(f64::from(i)) + random.vector()).collect();
    let forms = [
        Positions::Gridded(UTM, values.iter().map(|p| p.as_ivec3().into()).collect()),
        Positions::Single(values.iter().map(|p| p.as_vec3().into()).collect()),
        Positions::Double(values.iter().map(|p| p.round().into()).collect()),
        Positions::Double(values.iter().map(|&p| p.into()).collect()),
    ];
    for (form, compress) in forms.iter().flat_map(|form| [(form, false), (form, true)]) {
        let built = build(
            &[dressed(form.clone())],
            &with(BuildOptions::default(), |it| it.compress = compress),
        );
        let (sound, mut loaded) = (fs::read(&built.path).unwrap(), 0);
        let mut file = fs::File::options().write(true).open(&built.path).unwrap();
        for index in (8..208).chain(512..760) {
            for value in [0, 0x7f, 0xff, random.bits() as u8] {
                let mut bytes = sound.clone();
                bytes[index] = value;
                reseal(&mut bytes);
                file.rewind().and_then(|()| file.write_all(&bytes)).unwrap();
                let Ok(cloud) = mote_store::open(&built.path) else { continue };
                let root = cloud.root();
                assert!(cloud.children(&root).is_err() || root.child_mask == 0);
                let Ok(points) = cloud.points(&root, Attributes::ALL) else { continue };
                assert!((0..points.len()).all(|i| root.bounds.contains(points.exact_position(i))));
                loaded += 1;
            }
        }
        assert!((100..1700).contains(&loaded), "{loaded}");
    }
}

#[test]
fn later_versions_are_read_if_they_allow_it() {
    let built = build(&[gridded(hills(50, 24))], &BuildOptions::default());
    let mut bytes = fs::read(&built.path).unwrap();
    // A newer writer, an unknown flag, and reserved bytes in use.
    (bytes[8], bytes[15], bytes[200], bytes[300]) = (9, 1, 1, 1);
    for (oldest_reader, expected) in [(1, Ok(50)), (2, Ok(50)), (3, Err(ErrorKind::Unsupported))] {
        bytes[10] = oldest_reader;
        reseal(&mut bytes);
        fs::write(&built.path, &bytes).unwrap();
        let verified = verify(&built.path, &Progress::default());
        assert_eq!(verified.map(|info| info.points).map_err(|error| error.kind()), expected);
    }
}

#[cfg(unix)]
#[test]
fn a_pipe_is_refused_without_waiting_for_its_writer() {
    let folder = tempfile::tempdir().unwrap();
    let pipe = folder.path().join("pipe.mote");
    assert!(std::process::Command::new("mkfifo").arg(&pipe).status().unwrap().success());
    let errors = [
        mote_store::open(&pipe).err(),
        verify(&pipe, &Progress::default()).err(),
        mote_store::open_points(&[pipe], &Default::default()).err(),
    ];
    for error in errors {
        assert!(error.unwrap().to_string().contains("pipe.mote: this is not a file"));
    }
}
