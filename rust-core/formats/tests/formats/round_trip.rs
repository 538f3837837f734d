//! What is written is what is read.

use crate::support::*;
use glam::DVec3;
use mote_formats::*;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use std::path::Path;

const EXTENSIONS: [&str; 4] = ["las", "laz", "ply", "xyz"];

pub fn options_for(batches: &[PointBatch], summary: &ScanSummary) -> WriteOptions {
    let cloud =
        Cloud { positions: batches.iter().flat_map(positions).collect(), ..Cloud::default() };
    let ([min, max], first) = (cloud.bounds(), &batches[0]);
    let mut attributes = Attributes::default();
    attributes.rgb = batches.iter().any(|batch| !batch.colors.is_empty());
    attributes.intensity = !first.intensities.is_empty();
    attributes.classification = !first.classes.is_empty();
    attributes.normal = !first.normals.is_empty();
    attributes.extra = true;
    let grid = if let Positions::Gridded(grid, _) = first.positions { Some(grid) } else { None };
    WriteOptions { attributes, min, max, grid, summary: summary.clone() }
}

/// Writes the batches and gives the warnings.
pub fn write(path: &Path, batches: &[PointBatch], summary: &ScanSummary) -> Vec<String> {
    let progress = Progress::default();
    let mut writer = ScanWriter::create(path, &options_for(batches, summary), &progress).unwrap();
    batches.iter().for_each(|batch| writer.push(batch.clone()).unwrap());
    assert_eq!(
        writer.finish().unwrap(),
        batches.iter().map(|batch| batch.len() as u64).sum::<u64>()
    );
    progress.take_warnings()
}

/// Reads `from` and writes it to `to`.
pub fn convert(from: &[std::path::PathBuf], to: &Path, settings: &[&str]) {
    let mut batches = Vec::new();
    let mut scan = Scan::open(from, &options(settings)).unwrap();
    let summary = scan.read(&mut batches, &Progress::default()).unwrap();
    write(to, &batches, &summary);
}

fn any_positions(count: usize) -> impl Strategy<Value = Positions> {
    use proptest::collection::vec;
    let step = prop::sample::select(vec![1.0, 0.01, 0.001, 0.00025, 1e-7, 0.3048]);
    let offset = prop_oneof![Just(0.0), (-9000..9000).prop_map(|v| f64::from(v) * 1e3), -1e7..1e7];
    let integers = prop_oneof![vec(any::<[i32; 3]>(), count), vec([-999..999, 0..9, 0..1], count)];
    let gridded = (step, offset, integers).prop_map(|(step, offset, values)| {
        Positions::Gridded(Grid { offset: DVec3::splat(offset), step: DVec3::splat(step) }, values)
    });
    prop_oneof![
        gridded,
        vec([-90f32..90.0, -1f32..1.0, 0f32..1e-3], count).prop_map(Positions::Single),
        vec([4e5..4.1e5, -7e6..-6.99e6, -1e-9..1e3], count).prop_map(Positions::Double),
    ]
}

fn any_batch() -> impl Strategy<Value = PointBatch> {
    fn column<S: Strategy<Value: Clone> + 'static>(
        item: S,
        count: usize,
    ) -> BoxedStrategy<Vec<S::Value>> {
        prop::option::of(prop::collection::vec(item, count))
            .prop_map(Option::unwrap_or_default)
            .boxed()
    }
    let brightest = prop::sample::select(vec![0u8, 1, 15, 255]);
    (1usize..60, brightest, prop::sample::select(vec![31u8, 255]))
        .prop_flat_map(|(count, bright, class)| {
            (
                any_positions(count),
                column([0..=bright, 0..=bright, 0..=bright], count),
                column(2..=u16::MAX, count),
                column(0..=class, count),
                column([-1f32..1.0, -1f32..1.0, -1f32..1.0], count),
            )
        })
        .prop_map(|(positions, colors, intensities, classes, normals)| {
            with(PointBatch::new(positions), |it| {
                it.colors = colors;
                it.intensities = intensities;
                it.classes = classes;
                it.normals = normals;
            })
        })
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 120,
        rng_seed: RngSeed::Fixed(4),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_cloud_survives_every_format(batch in any_batch()) {
        let folder = tempfile::tempdir().unwrap();
        for extension in EXTENSIONS {
            let path = folder.path().join("cloud").with_extension(extension);
            let batches = std::slice::from_ref(&batch);
            prop_assert_eq!(write(&path, batches, &ScanSummary::default()), [""; 0]);
            let cloud = read(&path, &[]).unwrap();
            let [min, max] = cloud.bounds();
            let tolerance = match (&batch.positions, extension) {
                // The decimal itself, instead of the sum that approximates it.
                (Positions::Gridded(grid, _), "xyz") => (min.abs().max(max.abs()) + grid.offset.abs()).max_element() * 1e-15,
                (Positions::Gridded(..), _) | (_, "ply" | "xyz") => 0.0,
                _ => ((max - min).max_element() * 2e-9).max(min.abs().max_element() * 1e-14).max(1e-12),
            };
            prop_assert_eq!(cloud.positions.len(), batch.len());
            for (found, written) in cloud.positions.iter().zip(positions(&batch)) {
                prop_assert!(found.abs_diff_eq(written, tolerance), "{extension}: {found} {written}");
            }
            prop_assert_eq!(&cloud.colors, &batch.colors, "{}", extension);
            prop_assert_eq!(&cloud.normals, &batch.normals);
            prop_assert!(batch.intensities.is_empty() || cloud.intensities == batch.intensities);
            prop_assert!(batch.classes.is_empty() || cloud.classes == batch.classes);
        }
    }
}

#[test]
fn a_late_high_class_widens_the_las_format_and_loses_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let (early, mut late) = (sample(120_000), sample(10));
    late.classes[3] = 200;
    for name in ["cloud.las", "cloud.laz"] {
        let path = folder.path().join(name);
        write(&path, &[early.clone(), late.clone()], &ScanSummary::default());
        let cloud = read(&path, &[]).unwrap();
        assert_eq!(cloud.positions, [positions(&early), positions(&late)].concat());
        assert_eq!(cloud.classes, [&early.classes[..], &late.classes].concat());
        assert_eq!(cloud.colors, [&early.colors[..], &late.colors].concat());
        assert_eq!(cloud.normals, [&early.normals[..], &late.normals].concat());
        let reader = las::Reader::from_path(&path).unwrap();
        assert_eq!(reader.header().point_format().to_u8().unwrap() & 0x3f, 7);
        let (bounds, [min, max]) = (reader.header().bounds(), cloud.bounds());
        assert_eq!((bounds.min.x, bounds.max.z), (min.x, max.z));
    }
    assert_eq!(folder.path().read_dir().unwrap().count(), 2);
}

#[test]
fn an_unfinished_file_leaves_the_old_one() {
    let folder = tempfile::tempdir().unwrap();
    let options = options_for(&[sample(9)], &ScanSummary::default());
    for extension in EXTENSIONS {
        let path = folder.path().join("cloud").with_extension(extension);
        std::fs::write(&path, "old").unwrap();
        let mut writer = ScanWriter::create(&path, &options, &Progress::default()).unwrap();
        writer.push(sample(9)).unwrap();
        let mut uneven = sample(9);
        uneven.classes = vec![1];
        assert_refused(writer.push(uneven), ErrorKind::InvalidArgument, &["1 classes for 9"]);
        assert_refused(writer.finish(), ErrorKind::InvalidArgument, &["1 classes for 9"]);
        assert_eq!(std::fs::read(&path).unwrap(), b"old");
    }
    assert_eq!(folder.path().read_dir().unwrap().count(), EXTENSIONS.len());
    assert_refused(ScanWriter::check_path("a.obj".as_ref()), ErrorKind::InvalidArgument, &[".ply"]);
}

#[test]
fn a_restart_forgets_what_was_written() {
    let folder = tempfile::tempdir().unwrap();
    let options = options_for(&[sample(9)], &ScanSummary::default());
    for extension in EXTENSIONS {
        let path = folder.path().join("cloud").with_extension(extension);
        let mut writer = ScanWriter::create(&path, &options, &Progress::default()).unwrap();
        writer.push(sample(9)).unwrap();
        writer.restart().unwrap();
        writer.push(sample(4)).unwrap();
        assert_eq!(writer.finish().unwrap(), 4);
        assert_eq!(read(&path, &[]).unwrap().colors, sample(4).colors);
    }
}

#[test]
fn las_warns_when_it_rounds_and_refuses_what_it_cannot_hold() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("cloud.las");
    let moved = |x| PointBatch::new(Positions::Double(vec![[x, 6_672_000.0, 1.0]]));
    let warnings = write(&path, &[sample(9), moved(385_000.000_4)], &ScanSummary::default());
    assert!(warnings[0].contains("up to 4.0e-4"), "{warnings:?}");

    // A piece moved beyond the reach of the source's offset.
    write(&path, &[sample(9), moved(3_385_000.25)], &ScanSummary::default());
    assert!((read(&path, &[]).unwrap().positions[9].x - 3_385_000.25).abs() < 1e-9);

    let options = options_for(&[sample(9)], &ScanSummary::default());
    let mut writer = ScanWriter::create(&path, &options, &Progress::default()).unwrap();
    assert_refused(writer.push(moved(1e12)), ErrorKind::InvalidArgument, &["outside the bounds"]);
}
