//! The shape of the tree, and the evenness of its samples.

use crate::support::*;
use glam::{DVec2, DVec3, Vec3};
use mote_formats::{Attributes, PointBatch, Positions};
use mote_store::{Bounds, BuildOptions, Layout, NodeInfo, NodePoints, normal};
use std::f64::consts::TAU;

fn positions(points: &NodePoints) -> Vec<DVec3> {
    (0..points.len()).map(|rank| points.position(rank)).collect()
}

/// The root mean square distance from a part of `all` to the nearest of `sample`.
fn gap(all: &[DVec3], sample: &[DVec3]) -> f64 {
    let nearest =
        |p: &DVec3| sample.iter().map(|s| s.distance_squared(*p)).fold(f64::MAX, f64::min);
    let probes: Vec<_> = all.iter().rev().take(1500).map(nearest).collect();
    (probes.iter().sum::<f64>() / probes.len() as f64).sqrt()
}

/// Checks that each prefix of `points` leaves smaller gaps than as many points picked at random.
pub fn assert_even_prefixes(points: &NodePoints) {
    let ordered = positions(points);
    let mut random = Random(7);
    let mut shuffled = ordered.clone();
    shuffled.sort_by_cached_key(|_| random.bits());
    for count in [100, 170, 300, 555, 1000, 2100].into_iter().filter(|&n| n * 4 < points.len()) {
        let ratio = gap(&shuffled, &ordered[..count]) / gap(&shuffled, &shuffled[..count]);
        assert!(ratio < 0.96, "{count} of {} points leave {ratio} of the gaps", points.len());
    }
}

#[test]
fn every_prefix_is_even_and_has_no_sweep() {
    let lines = (0..360_000).map(|i| [i % 900 * 100, i / 900 * 225, 0]).collect();
    for (values, compress) in [(hills(360_000, 8), false), (lines, true)] {
        let cloud =
            build(&[gridded(values)], &with(BuildOptions::default(), |it| it.compress = compress))
                .cloud;
        for node in nodes(&*cloud).iter().filter(|node| node.point_count > 8000).step_by(3) {
            let points = cloud.points(node, Attributes::default()).unwrap();
            assert_even_prefixes(&points);
            // Any stretch of ranks is centred, where a sweep would lie to one side. The last ranks
            // are left out: they rightly go to wherever the node is densest.
            let all = positions(&points);
            let mean = |part: &[DVec3]| part.iter().sum::<DVec3>() / part.len() as f64;
            let (center, side) = (mean(&all), node.bounds.size().max_element());
            let mut stretches = all[..all.len() * 3 / 4].chunks_exact(500);
            assert!(stretches.all(|part| mean(part).distance(center) < side * 0.05));
        }
    }
}

#[test]
fn the_root_has_about_one_point_a_cell_and_hides_its_grid() {
    let flat: Vec<_> = hills(500_000, 9).into_iter().map(|[x, y, _]| [x, y, 0]).collect();
    let cloud = build(&[gridded(flat)], &BuildOptions::default()).cloud;
    let cube = cloud.info().cube;
    let root = positions(&cloud.points(&cloud.root(), Attributes::default()).unwrap());
    let cells: Vec<_> = root.iter().map(|&p| (p - cube.min) / cube.size() * 128.0).collect();
    let per_cell = root.len() as f64 / (128.0 * 128.0);
    assert!((0.85..1.15).contains(&per_cell), "{per_cell}");
    // The strength of the grid's own frequency: 1 if every point sat at its cell's centre.
    let wave = cells.iter().map(|cell| DVec2::from_angle(cell.x * TAU)).sum::<DVec2>().length();
    assert!(wave < 0.05 * cells.len() as f64, "{wave}");
    // In cells, a perfect lattice leaves gaps of 0.40, and points picked at random 0.56.
    let mut random = Random(9);
    let probes: Vec<_> = (0..1500).map(|_| random.vector().with_z(0.0) * 128.0).collect();
    let gap = gap(&probes, &cells) * per_cell.sqrt();
    assert!(gap < 0.44, "{gap}");
    let sizes: Vec<_> = nodes(&*cloud).iter().map(|node| node.point_count).collect();
    assert!(sizes.iter().all(|size| (1_500..36_000).contains(size)), "{sizes:?}");
}

#[test]
fn the_bytes_depend_on_neither_threads_nor_memory_nor_batches() {
    let mut values = hills(700_000, 10);
    values.extend([[5, 5, 5]; 50_000]);
    let bytes = |threads, memory, batch| {
        let bare = |part: &[[i32; 3]]| {
            with(PointBatch::new(Positions::Gridded(UTM, part.to_vec())), |it| {
                it.intensities = part.iter().map(|p| p[0] as u16).collect()
            })
        };
        let batches: Vec<_> = values.chunks(batch).map(bare).collect();
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let built = pool.install(|| {
            build(&batches, &with(BuildOptions::default(), |it| it.memory_bytes = memory))
        });
        assert_eq!(built.folder.path().read_dir().unwrap().count(), 1);
        std::fs::read(&built.path).unwrap()
    };
    let first = bytes(1, 1 << 30, 1 << 20);
    assert!(first == bytes(5, 1 << 30, 1000));
    assert!(first == bytes(2, 0, 77_777));
    assert!(first == bytes(2, 80 << 20, 50_000));
}

#[test]
fn duplicates_and_a_shallow_depth_never_overfill_a_node() {
    let mut values = vec![[7, 8, 9]; 1_200_000];
    values.extend(hills(1000, 11));
    let batches = [gridded(values)];
    for (layout, depth) in [(Layout::Layered, None), (Layout::Leaves { subsets: 2 }, Some(0))] {
        let cloud = build(
            &batches,
            &with(BuildOptions::default(), |it| (it.layout, it.depth) = (layout, depth)),
        )
        .cloud;
        let counts: Vec<_> = checked_points(&*cloud).iter().map(|batch| batch.len()).collect();
        assert_eq!(counts.iter().sum::<usize>(), 1_201_000);
        assert!(counts.iter().all(|&count| count <= NodeInfo::MAX_POINTS as usize));
    }
}

#[test]
fn the_leaves_layout_keeps_every_point_at_the_chosen_depth() {
    let layout = Layout::Leaves { subsets: 10 };
    let mut options = BuildOptions::default();
    (options.layout, options.depth) = (layout, Some(3));
    let cloud = round_trip(&[gridded(hills(100_000, 12))], &options).cloud;
    assert_eq!(cloud.info().layout, layout);
    for node in nodes(&*cloud) {
        assert_eq!(node.point_count > 0, node.key.level == 3);
        assert_eq!(node.child_mask == 0, node.key.level == 3);
        let cube: Bounds = node.key.cube(&cloud.info().cube).grown(1e-6);
        assert_eq!(cube.union(node.bounds), cube);
    }
}

/// The sorted angles in degrees between estimated and `true_normal`s, which may pass over a point.
fn normal_errors(points: Vec<DVec3>, true_normal: impl Fn(DVec3) -> Option<Vec3>) -> Vec<f32> {
    let batch = dressed(Positions::Double(points.into_iter().map(Into::into).collect()));
    let cloud =
        build(&[batch], &with(BuildOptions::default(), |it| it.estimate_normals = true)).cloud;
    assert!(cloud.info().attributes.normal && cloud.info().summary.two_sided_normals);
    let mut errors = Vec::new();
    for node in nodes(&*cloud) {
        let points = cloud.points(&node, Attributes::ALL).unwrap();
        errors.extend(points.normals.iter().enumerate().filter_map(|(rank, &index)| {
            let cosine = normal::decode(index).dot(true_normal(points.position(rank))?);
            Some(cosine.abs().min(1.0).acos().to_degrees())
        }));
    }
    errors.sort_by(f32::total_cmp);
    errors
}

#[test]
fn normals_follow_a_noisy_sphere_across_node_borders() {
    let mut random = Random(13);
    let point = |_| {
        let (z, turn) = (random.unit() * 2.0 - 1.0, random.unit() * TAU);
        let on_sphere = (DVec2::from_angle(turn) * (1.0 - z * z).sqrt()).extend(z);
        UTM.offset + on_sphere * (1.0 + random.unit() * 0.002)
    };
    let errors = normal_errors((0..100_000).map(point).collect(), |p| {
        Some((p - UTM.offset).as_vec3().normalize())
    });
    assert_eq!(errors.len(), 100_000);
    assert!(errors[50_000] < 2.0 && errors[99_900] < 8.0, "{} {}", errors[50_000], errors[99_900]);
}

#[test]
fn normals_ignore_points_off_the_surface() {
    let mut random = Random(14);
    // One point in ten floats up to two spacings above a floor.
    let point = |i| random.vector() * DVec3::new(1.0, 1.0, if i % 10 == 0 { 0.014 } else { 0.0 });
    let errors =
        normal_errors((0..20_000).map(point).collect(), |p| (p.z == 0.0).then_some(Vec3::Z));
    assert!(errors[errors.len() * 9 / 10] < 1.0, "{}", errors[errors.len() * 9 / 10]);
}
