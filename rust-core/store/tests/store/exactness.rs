//! Every point comes back once, to the last bit.

use crate::support::*;
use glam::DVec3;
use mote_formats::{Attributes, Grid, PointBatch, Positions};
use mote_store::{BuildOptions, ExactPositions, Layout};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

fn doubles(values: impl IntoIterator<Item = DVec3>) -> PointBatch {
    dressed(Positions::Double(values.into_iter().map(Into::into).collect()))
}

#[test]
fn a_lattice_is_kept_with_unequal_steps_and_all_of_i32() {
    let grid = Grid { offset: DVec3::new(1.5, -2.0, 1e6), step: DVec3::new(0.01, 0.00025, 1e-4) };
    let mut random = Random(1);
    let mut values: Vec<_> = (0..90_000).map(|_| [0; 3].map(|_| random.bits() as i32)).collect();
    values.extend([[i32::MIN; 3], [i32::MAX; 3]]);
    let built = round_trip(&[dressed(Positions::Gridded(grid, values))], &BuildOptions::default());
    for batch in checked_points(&*built.cloud) {
        assert!(matches!(batch.positions, Positions::Gridded(found, _) if found == grid));
    }
}

#[test]
fn files_on_different_grids_meet_on_a_decimal_one() {
    let grids = [
        UTM,
        Grid { offset: UTM.offset + 12.345, ..UTM },
        Grid { offset: UTM.offset - 0.5, step: DVec3::splat(0.0025) },
    ];
    let batches = grids.map(|grid| dressed(Positions::Gridded(grid, hills(20_000, 2))));
    let tenths_of_mm = |batches: &[PointBatch]| {
        let steps = |row: &Row| row.0.map(|bits| f64::from_bits(bits) * 1e4);
        let all: Vec<_> = rows(batches).iter().map(steps).collect();
        assert!(all.as_flattened().iter().all(|value| (value - value.round()).abs() < 1e-4));
        let mut all: Vec<_> = all.iter().map(|p| p.map(|value| value.round() as i64)).collect();
        all.sort_unstable();
        all
    };
    for (count, form) in [(2, ExactPositions::Lattice), (3, ExactPositions::Decimal(4))] {
        let cloud = build(&batches[..count], &BuildOptions::default()).cloud;
        assert!(tenths_of_mm(&checked_points(&*cloud)) == tenths_of_mm(&batches[..count]));
        assert_eq!(cloud.points(&cloud.root(), Attributes::ALL).unwrap().exact, form);
    }
}

#[test]
fn decimal_text_is_as_small_as_a_lattice() {
    let decimal = |p: &[i32; 3]| (DVec3::from(p.map(f64::from)) + UTM.offset * 1e3) / 1e3;
    let values = hills(80_000, 3);
    let text = round_trip(&[doubles(values.iter().map(decimal))], &BuildOptions::default());
    let lattice = build(&[gridded(values)], &BuildOptions::default());
    let size = |built: &Built| built.path.metadata().unwrap().len() as f64;
    assert!(size(&text) < size(&lattice) * 1.01);
}

#[test]
fn a_far_stray_costs_the_rest_neither_precision_nor_shape() {
    for stray in [DVec3::ZERO, DVec3::splat(-3e38), DVec3::new(f64::MAX, 0.0, f64::MIN)] {
        for count in [200, 120_000] {
            let mut random = Random(4);
            let floor = (0..count).map(|_| UTM.offset + random.vector().with_z(0.0) * 3.0);
            let cloud =
                round_trip(&[doubles(floor.chain([stray]))], &BuildOptions::default()).cloud;
            for node in nodes(&*cloud) {
                assert!(node.key.level < 9);
                let drawn = cloud.points(&node, Attributes::default()).unwrap();
                let exact = cloud.points(&node, Attributes::ALL).unwrap();
                let error = |rank| drawn.position(rank).distance(exact.exact_position(rank));
                assert!((0..drawn.len()).all(|rank| error(rank) < 1e-8));
            }
        }
    }
}

#[test]
fn extra_fields_and_metadata_are_kept_on_request() {
    let mut random = Random(5);
    let extra = (0..50_000 * 13).map(|_| random.bits() as u8).collect();
    let batches = [with(gridded(hills(50_000, 5)), |it| it.extra = extra)];
    for compress in [false, true] {
        let mut options = BuildOptions::default();
        (options.keep_attributes, options.compress) = (true, compress);
        let summary = round_trip(&batches, &options).cloud.info().summary.clone();
        assert_eq!(summary.coordinate_system, b"somewhere");
        assert_eq!(summary.extra_fields.bytes_per_point, 13);
        assert_eq!(summary.extra_fields.layout, b"layout");
    }
    assert!(!build(&batches, &BuildOptions::default()).cloud.info().attributes.extra);
}

#[test]
fn attributes_that_say_nothing_are_dropped() {
    let mut blank = gridded(hills(9, 6));
    (blank.colors, blank.classes) = (vec![[0; 3]; 9], vec![0; 9]);
    let attributes = build(&[blank], &BuildOptions::default()).cloud.info().attributes;
    assert_eq!(attributes, with(Attributes::default(), |it| it.intensity = true));
}

/// Blobs, sheets, lines and piles of duplicates, of very different sizes.
fn cloud(seed: u64, count: usize, form: u8) -> PointBatch {
    let mut random = Random(seed);
    let mut shape = || {
        let size = random.vector().round() * 10f64.powf(random.unit() * 6.0 - 4.0);
        ((random.vector() - 0.5) * 10f64.powf(random.unit() * 4.0), size)
    };
    let shapes: Vec<_> = (0..=seed % 4).map(|_| shape()).collect();
    let points =
        (0..count).map(|i| shapes[i % shapes.len()]).map(|(at, size)| at + size * random.vector());
    dressed(match form {
        0 => Positions::Gridded(UTM, points.map(|p| (p * 1e3).as_ivec3().into()).collect()),
        1 => Positions::Single(points.map(|p| p.as_vec3().into()).collect()),
        2 => Positions::Double(points.map(|p| ((p * 1e5).round() / 1e5).into()).collect()),
        _ => Positions::Double(points.map(Into::into).collect()),
    })
}

proptest! {
    #![proptest_config(Config {
        cases: 48,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        max_shrink_iters: 16,
        ..Config::default()
    })]

    #[test]
    fn any_cloud_comes_back(
        seed: u64,
        count in prop_oneof![1..40usize, 1..3_000usize, 30_000..90_000usize],
        forms in proptest::collection::vec(0..4u8, 1..3),
        leaves: bool,
        depth in proptest::option::of(0..4u8),
        compress: bool,
        normals in proptest::bool::weighted(0.15),
    ) {
        // A grid among other forms is snapped to its decimals, which another test covers.
        let form = |form: u8| if forms.len() > 1 { form.max(1) } else { form };
        let batches: Vec<_> = forms.iter().map(|&f| cloud(seed, count, form(f))).collect();
        let layout = if leaves { Layout::Leaves { subsets: 4 } } else { Layout::Layered };
        let mut options = BuildOptions::default();
        (options.layout, options.depth) = (layout, depth);
        (options.compress, options.estimate_normals) = (compress, normals);
        round_trip(&batches, &options);
    }
}
