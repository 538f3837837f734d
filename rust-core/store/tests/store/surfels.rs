//! The radius, normal and stray mark of each point, against shapes that are known.

use crate::support::*;
use glam::{DQuat, DVec2, DVec3, Vec3};
use mote_formats::generate::tripod::{Echo, Hall};
use mote_formats::{Attributes, Grid, PointBatch, Positions};
use mote_store::{Bounds, BuildOptions, CloudInfo, Layout, Surfel, normal};
use std::collections::HashMap;

/// Imports `places`, and gives the surfel of each in turn.
fn estimate_with(places: &[DVec3], options: &BuildOptions) -> (Vec<Surfel>, CloudInfo) {
    let grid = Grid { offset: DVec3::ZERO, step: DVec3::splat(1e-5) };
    let steps = places.iter().map(|place| (place * 1e5).round().as_ivec3().into()).collect();
    let batch = dressed(Positions::Gridded(grid, steps));
    let cloud = build(&[batch], options).cloud;
    let mut surfels = vec![Surfel::default(); places.len()];
    for node in nodes(&*cloud) {
        let points = cloud.points(&node, Attributes::ALL).unwrap();
        assert_eq!(points.surfels.len(), points.len());
        for (&[r, g, b], &surfel) in points.colors.iter().zip(&points.surfels) {
            surfels[u32::from_le_bytes([r, g, b, 0]) as usize - 1] = surfel;
        }
    }
    assert_eq!(strays(&surfels) as u64, cloud.info().strays);
    (surfels, cloud.info().clone())
}

fn estimate(places: &[DVec3]) -> Vec<Surfel> {
    estimate_with(places, &BuildOptions::default()).0
}

fn strays(surfels: &[Surfel]) -> usize {
    surfels.iter().filter(|surfel| surfel.stray).count()
}

fn lattice(counts: [usize; 2], spacing: [f64; 2]) -> Vec<DVec3> {
    let place = |i: usize| {
        DVec3::new((i % counts[0]) as f64 * spacing[0], (i / counts[0]) as f64 * spacing[1], 0.0)
    };
    (0..counts[0] * counts[1]).map(place).collect()
}

fn degrees_off(surfel: Surfel, truth: Vec3) -> f32 {
    normal::decode(surfel.normal).dot(truth).abs().min(1.0).acos().to_degrees()
}

fn mean_radius(surfels: &[Surfel]) -> f64 {
    surfels.iter().map(|surfel| f64::from(surfel.radius())).sum::<f64>() / surfels.len() as f64
}

/// The share of the square from 0.2 to 2.8 that no disc covers, seen from above.
fn open_share(places: &[DVec3], surfels: &[Surfel]) -> f64 {
    const SIDE: i32 = 1300;
    let mut covered = vec![false; (SIDE * SIDE) as usize];
    for (place, surfel) in places.iter().zip(surfels) {
        let (center, radius) =
            ((place.truncate() - 0.2) * 500.0, f64::from(surfel.radius()) * 500.0);
        let span = |at: f64| ((at - radius) as i32).max(0)..((at + radius) as i32 + 1).min(SIDE);
        for (x, y) in span(center.y).flat_map(|y| span(center.x).map(move |x| (x, y))) {
            covered[(y * SIDE + x) as usize] |=
                DVec2::new(x.into(), y.into()).distance(center) <= radius;
        }
    }
    covered.iter().filter(|&&covered| !covered).count() as f64 / covered.len() as f64
}

#[test]
fn an_even_grid_gets_tight_discs_at_any_scale_and_slant_with_no_seam() {
    for (spacing, slant) in [(0.01, 0.0), (0.0137, 0.6), (7.3, 1.2)] {
        let turn = DQuat::from_axis_angle(DVec3::new(0.8, 0.6, 0.0), slant);
        let places: Vec<_> = lattice([400, 400], [spacing; 2]).iter().map(|&p| turn * p).collect();
        let surfels = estimate(&places);
        let mean = mean_radius(&surfels) / spacing;
        assert!((0.7..0.9).contains(&mean), "{mean}");
        for (index, &surfel) in surfels.iter().enumerate() {
            let is_inside = [index % 400, index / 400].iter().all(|at| (1..399).contains(at));
            let radius = f64::from(surfel.radius()) / spacing;
            assert!(!surfel.stray && radius < 1.5, "{index}: {radius}");
            assert!(!is_inside || (0.6..1.1).contains(&radius), "{index}: {radius}");
            assert!(
                !is_inside || degrees_off(surfel, (turn * DVec3::Z).as_vec3()) < 1.0,
                "{index}"
            );
        }
    }
}

#[test]
fn discs_close_scattered_points_and_scan_rings() {
    let mut random = Random(31);
    let scattered: Vec<_> = (0..90_000).map(|_| random.vector().with_z(0.0) * 3.0).collect();
    let turn = DQuat::from_rotation_z(0.3);
    let ring =
        |&place: &DVec3| turn * (place - DVec3::new(0.0, 1.0, 0.0)) + random.vector() * 0.001;
    let rings: Vec<_> = lattice([1100, 70], [0.004, 0.06]).iter().map(ring).collect();
    for (places, largest_mean) in [(scattered, 0.0125), (rings, 0.04)] {
        let surfels = estimate(&places);
        let (open, mean) = (open_share(&places, &surfels), mean_radius(&surfels));
        assert!(open < 5e-4 && mean < largest_mean && strays(&surfels) == 0, "{open} {mean}");
    }
}

#[test]
fn noisy_ground_on_the_border_of_chunks_has_smooth_normals_and_no_strays() {
    let mut random = Random(32);
    // Two far points make the middle of the cube, where chunks meet, lie in the tail of the noise.
    let ground = |_| random.vector() * DVec3::new(4.0, 4.0, 0.005) - DVec3::Z * 0.0049;
    let mut places: Vec<_> = (0..160_000).map(ground).collect();
    places.extend([DVec3::new(1.0, 1.0, -2.0), DVec3::new(1.0, 1.0, 2.0)]);
    let (surfels, info) = estimate_with(&places, &BuildOptions::default());
    assert!(surfels[160_000].stray && surfels[160_001].stray && info.strays == 2);
    assert!(info.bounds.size().z == 4.0 && info.bounds_without_strays.size().z < 0.006);
    let mut errors: Vec<_> = surfels.iter().map(|&surfel| degrees_off(surfel, Vec3::Z)).collect();
    errors.sort_by(f32::total_cmp);
    assert!(
        errors[144_000] < 0.7 && errors[159_000] < 2.0,
        "{} {}",
        errors[144_000],
        errors[159_000]
    );
}

#[test]
fn the_layout_does_not_change_the_estimate() {
    let places: Vec<_> =
        hills(80_000, 33).into_iter().map(|p| DVec3::from(p.map(f64::from)) / 1e4).collect();
    let usual = estimate(&places);
    for depth in [0, 4] {
        let leaves = with(BuildOptions::default(), |it| {
            (it.layout, it.depth, it.compress) = (Layout::Leaves { subsets: 2 }, Some(depth), true)
        });
        assert!(estimate_with(&places, &leaves).0 == usual);
    }
}

#[test]
fn dust_in_a_tripod_scan_is_found_and_surfaces_are_kept() {
    let points: Vec<_> = Hall::new(2).points(2_000_000).collect();
    let surfels = estimate(&points.iter().map(|point| point.position).collect::<Vec<_>>());
    let mut tally = HashMap::new();
    for (point, surfel) in points.iter().zip(&surfels) {
        let kind = match point.echo {
            Echo::Surface(_) => "surface",
            Echo::Dust => "dust",
            Echo::Mixed => "mixed",
        };
        let (all, marked) = tally.entry(kind).or_insert((0.0, 0.0));
        *all += 1.0;
        *marked += f64::from(u8::from(surfel.stray));
        assert!(kind == "surface" || surfel.stray || surfel.radius() < 0.1, "{point:?} {surfel:?}");
    }
    let share = |kind| tally[kind].1 / tally[kind].0;
    assert!(share("dust") > 0.99 && share("surface") < 1e-4, "{tally:?}");
}

#[test]
fn wires_railings_and_leaves_stay_and_stay_small() {
    let mut random = Random(34);
    let mut places = lattice([300, 300], [0.02; 2]);
    let line =
        |from: DVec3, way: DVec3, count| (0..count).map(move |i| from + way * 0.02 * f64::from(i));
    for wire in 0..3 {
        places.extend(line(DVec3::new(0.0, 1.0 + 0.3 * f64::from(wire), 2.5), DVec3::X, 300));
    }
    for bar in 0..20 {
        places.extend(line(DVec3::new(1.0 + 0.2 * f64::from(bar), 5.0, 0.1), DVec3::Z, 45));
    }
    places.extend((0..4000).map(|_| DVec3::new(3.0, 3.0, 0.5) + random.vector() * 0.6));
    let surfels = &estimate(&places)[90_000..];
    assert_eq!(strays(surfels), 0);
    let (wires, leaves) = (&surfels[..900], &surfels[1800..]);
    assert!(mean_radius(wires) < 0.03 && mean_radius(leaves) < 0.03, "{}", mean_radius(wires));
    let round = leaves.iter().filter(|surfel| surfel.normal == normal::NONE).count();
    assert!(round > 3900, "{round}");
}

#[test]
fn the_air_between_a_lamp_post_and_its_arm_stays_open() {
    let mut random = Random(37);
    let mut places = lattice([200, 200], [0.05; 2]);
    let pole = (0..200).map(|i| DVec3::new(5.0, 5.0, f64::from(i) * 0.05));
    let arm = (0..80).map(|i| DVec3::new(3.0 + f64::from(i) * 0.05, 5.0, 10.0));
    places.extend(pole.chain(arm).map(|place| place + random.vector() * 0.02));
    let surfels = &estimate(&places)[40_000..];
    let largest = surfels.iter().map(|surfel| surfel.radius()).fold(0.0, f32::max);
    // The joint itself may pass for a small surface.
    let wide = surfels.iter().filter(|surfel| surfel.radius() > 0.15).count();
    assert!(largest < 0.4 && wide < 10 && strays(surfels) == 0, "{largest} {wide}");
}

#[test]
fn a_cloud_with_no_surfaces_keeps_every_point() {
    let mut random = Random(35);
    let mut star = |i: u32| match i % 20 {
        0 => random.vector() * 100.0,
        cluster => {
            DVec3::splat(f64::from(cluster) * 5.0) + (random.vector() - 0.5) * random.unit().powi(2)
        }
    };
    let stars: Vec<_> = (0..60_000).map(&mut star).collect();
    // Features on the walls of a house, in clumps, with a tenth of the points astray.
    let clumps: Vec<_> = (0..300).map(|_| random.vector() * DVec3::new(20.0, 0.0, 8.0)).collect();
    let feature = |i: usize| match i % 10 {
        0 => (random.vector() - 0.3) * 40.0,
        _ => clumps[i / 10 % 300] + random.vector() * DVec3::new(0.6, 0.02, 0.6),
    };
    let features: Vec<_> = (0..30_000).map(feature).collect();
    for places in [stars, features] {
        let (surfels, info) = estimate_with(&places, &BuildOptions::default());
        assert_eq!((strays(&surfels), info.bounds_without_strays), (0, info.bounds));
    }
}

#[test]
fn a_heap_of_copies_is_no_stray() {
    let mut places = lattice([200, 200], [0.01; 2]);
    places.extend([DVec3::new(1.0, 1.0, 0.0); 500]);
    let surfels = estimate(&places.repeat(3));
    assert_eq!(strays(&surfels), 0);
    assert!((0.006..0.01).contains(&mean_radius(&surfels)), "{}", mean_radius(&surfels));
}

#[test]
fn doubles_that_end_on_round_numbers_lie_in_their_nodes_as_drawing_loads_them() {
    let mut random = Random(36);
    for _ in 0..40 {
        // The distance from the lowest to the highest rounds up to a whole number of steps.
        let low = -random.vector() * 1e-17 - (random.vector() * 8.0).floor() * 0.1;
        let ends = [low, (low + 4.0 * random.vector()).ceil() + low.fract()];
        let between = (0..20).map(|_| ends[0].lerp(ends[1], random.unit()));
        let batch =
            PointBatch::new(Positions::Double(between.chain(ends).map(Into::into).collect()));
        let cloud = build(&[batch], &BuildOptions::default()).cloud;
        let points = cloud.points(&cloud.root(), Attributes::ALL.with_extra(false)).unwrap();
        let drawn = Bounds::of((0..points.len()).map(|rank| points.position(rank)));
        assert_eq!(cloud.root().bounds.union(drawn), cloud.root().bounds);
    }
}

#[test]
fn a_node_by_itself_gets_radii_only_where_no_finer_points_follow() {
    let around_a_window = |p: &[i32; 3]| (p[0] - 40_000).abs().max((p[1] - 40_000).abs()) > 5_000;
    let values = hills(200_000, 38).into_iter().filter(around_a_window).collect();
    let cloud = build(&[gridded(values)], &BuildOptions::default()).cloud;
    for node in nodes(&*cloud).iter().filter(|node| node.child_mask == 0 || node.key.level == 0) {
        let mut points = cloud.points(node, Attributes::default()).unwrap();
        points.estimate_surfels(node, cloud.info());
        let with_radius = points.surfels.iter().filter(|surfel| surfel.size != 0).count();
        let is_leaf = node.child_mask == 0;
        assert!(if is_leaf { with_radius * 10 > points.len() * 9 } else { with_radius == 0 });
    }
}
