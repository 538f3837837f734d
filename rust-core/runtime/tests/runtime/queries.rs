//! Rays and queries against brute force.

use crate::support::*;
use glam::{DAffine3, DQuat, DVec3};
use mote_runtime::World;
use mote_runtime::scene::{
    Access, Action, Axes, Brush, CaptureMode, ClassSet, CloudId, Ray, Shape,
};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

/// The hills with a hole erased, turned and scaled; and the visible points in world space.
fn placed_hills(scale: DVec3) -> (World, CloudId, Vec<(DVec3, usize)>) {
    let (world, id) = HILLS.open();
    let mut scene = world.lock();
    let hole = UTM + DVec3::new(4.0, 4.0, 0.0);
    scene
        .edit(id, &Brush::new(Action::Erase, Shape::Sphere { center: hole, radius: 1.5 }))
        .unwrap();
    scene
        .set_transform(
            id,
            DAffine3::from_scale_rotation_translation(scale, DQuat::from_rotation_x(0.4), DVec3::Y),
        )
        .unwrap();
    let to_world = *scene.cloud(id).unwrap().scan_to_world();
    let visible = HILLS.points.iter().zip(0..).filter(|(point, _)| point.0.distance(hole) > 1.5);
    let points =
        visible.map(|(point, index)| (to_world.transform_point3(point.0), index)).collect();
    drop(scene);
    (world, id, points)
}

fn place() -> impl Strategy<Value = DVec3> {
    [-7.0..7.0, -7.0..7.0, -4.0..4.0].prop_map(DVec3::from)
}

proptest! {
    #![proptest_config(Config { cases: 12, rng_seed: RngSeed::Fixed(5), failure_persistence: None, ..Config::default() })]

    #[test]
    fn a_ray_hits_what_brute_force_does(ends in proptest::collection::vec((place(), place(), 0.01..0.3), 20), scale in 0.5..2.0) {
        let (world, id, points) = placed_hills(DVec3::splat(scale));
        for (from, to, radius) in ends {
            let mut ray = Ray::new(from, to - from);
            ray.radius = radius;
            let direction = (to - from).normalize();
            let measured = points.iter().map(|&(p, index)| ((p - from).dot(direction), (p - from).reject_from(direction).length(), index));
            let touched: Vec<_> = measured.filter(|&(along, aside, _)| along >= 0.0 && aside <= radius).collect();
            let first = touched.iter().map(|hit| hit.0).fold(f64::INFINITY, f64::min);
            let expected = touched.iter().filter(|hit| hit.0 <= first + 2.0 * radius).min_by(|a, b| a.1.total_cmp(&b.1));

            let hit = world.lock().raycast(Some(id), &ray, Access::Full).unwrap();
            prop_assert_eq!(hit.map(|hit| (hit.source_position, hit.color)), expected.map(|hit| HILLS.points[hit.2]));
            if let (Some(hit), Some(expected)) = (hit, expected) {
                prop_assert!((hit.distance - expected.0).abs() < 1e-6 && usize::from(hit.class) == expected.2 % 3);
            }
        }
    }

    #[test]
    fn nearest_and_within_find_what_brute_force_does(places in proptest::collection::vec((place(), 0.1..2.0), 10), stretch in 0.3..3.0) {
        let (world, id, points) = placed_hills(DVec3::new(1.0, stretch, -1.0));
        let mut scene = world.lock();
        for (center, radius) in places {
            let nearest = points.iter().map(|point| point.0.distance(center)).fold(f64::INFINITY, f64::min);
            let found = scene.find_nearest(None, center, f64::INFINITY, Access::Full).unwrap().unwrap();
            prop_assert!((found.distance - nearest).abs() < 1e-7);
            prop_assert_eq!(scene.find_nearest(Some(id), center, radius, Access::Full).unwrap().is_some(), nearest <= radius);

            let mut expected: Vec<_> = points.iter().filter(|point| point.0.distance(center) <= radius).map(|point| HILLS.points[point.1].1).collect();
            let within = scene.find_points(Some(id), &Shape::Sphere { center, radius }, ClassSet::ALL, usize::MAX, Access::Full).unwrap();
            let mut actual: Vec<_> = within.iter().map(|point| point.color).collect();
            expected.sort_unstable();
            actual.sort_unstable();
            prop_assert_eq!(actual, expected);
        }
    }
}

#[test]
fn a_ray_never_slips_through_a_scattered_surface_but_passes_a_hole() {
    let (world, id) = HILLS.open();
    let mut scene = world.lock();
    let mut normal_error = 0.0;
    for i in 0..3000 {
        let (x, y) = (0.3 + 9.4 * noise(900_000 + i), 0.3 + 9.4 * noise(990_000 + i));
        let on_surface = UTM + DVec3::new(x, y, hill_height(x, y));
        let direction =
            DVec3::new(noise(i) - 0.5, noise(i + 7) - 0.5, if i % 2 == 0 { -1.0 } else { 1.0 });
        let hit = scene
            .raycast(None, &Ray::new(on_surface - direction * 3.0, direction), Access::Full)
            .unwrap()
            .expect("it slipped through");
        assert!(
            hit.position.distance(on_surface) < 0.1 && hit.normal.as_dvec3().dot(direction) < 0.0
        );
        let slope = |dx: f64, dy: f64| (hill_height(x + dx, y + dy) - hill_height(x, y)) / 1e-6;
        normal_error += (DVec3::new(-slope(1e-6, 0.0), -slope(0.0, 1e-6), 1.0) * -direction.z)
            .angle_between(hit.normal.as_dvec3());
    }
    assert!((normal_error / 3000.0).to_degrees() < 2.0, "{normal_error}");

    let center = UTM + DVec3::new(5.0, 5.0, hill_height(5.0, 5.0));
    scene.edit(id, &Brush::new(Action::Erase, Shape::Sphere { center, radius: 0.15 })).unwrap();
    assert_eq!(
        scene.raycast(None, &Ray::new(center + DVec3::Z, DVec3::NEG_Z), Access::Full).unwrap(),
        None
    );
}

#[test]
fn a_query_that_may_not_wait_sees_only_what_is_loaded() {
    let (world, id) = FLOOR.open();
    let mut scene = world.lock();
    let ray = Ray::new(DVec3::new(3.0, 3.0, 1.0), DVec3::NEG_Z);
    assert_eq!(scene.raycast(Some(id), &ray, Access::Loaded).unwrap(), None);
    let hit = scene.raycast(Some(id), &ray, Access::Full).unwrap();
    assert!(hit.is_some() && scene.raycast(Some(id), &ray, Access::Loaded).unwrap() == hit);
}

#[test]
fn every_host_gets_the_scan_unmirrored_and_measured_in_its_own_units() {
    let corner = HILLS.points[0].0;
    for (axes, order) in
        [(Axes::YUp, DVec3::new(1.0, 1.0, -1.0)), (Axes::YUpLeftHanded, DVec3::ONE)]
    {
        let world = World::new(axes).unwrap();
        let id = world.open(&HILLS.path).unwrap();
        let mut scene = world.lock();
        scene.set_transform(id, DAffine3::from_scale(DVec3::splat(3.0))).unwrap();
        let offset = corner - scene.cloud(id).unwrap().info().bounds.center();
        let expected = DVec3::new(offset.x, offset.z, offset.y) * order * 3.0;
        assert_eq!(
            scene
                .find_nearest(None, expected, 1e-6, Access::Full)
                .unwrap()
                .unwrap()
                .source_position,
            corner
        );
        assert!(
            (scene.cloud(id).unwrap().measure(DVec3::ZERO, expected) - offset.length()).abs()
                < 1e-9
        );
    }
}

/// Such queries apply the edits only to the points that they meet, and use no search tree.
#[test]
fn queries_that_never_wait_see_edits_that_no_mask_has_yet() {
    let edited = || {
        let (world, id) = HILLS.open();
        let mut scene = world.lock();
        colors_of(&mut scene, id);
        let dabs = [(Action::Erase, 2.0), (Action::Paint([9, 8, 7]), 4.0), (Action::Erase, 8.0)];
        for (action, at) in dabs {
            scene.edit_uncounted(id, &Brush::new(action, hill_ball(at, at, 2.0))).unwrap();
        }
        let ball = hill_ball(5.5, 5.5, 2.5);
        let piece = scene.capture_uncounted(id, &ball, ClassSet::ALL, CaptureMode::Cut).unwrap();
        scene.set_transform(piece.unwrap(), DAffine3::from_translation(UTM + 3.0)).unwrap();
        drop(scene);
        (world, id)
    };
    let answers = |(world, id): &(World, CloudId), step: u32, access| {
        let from = UTM + DVec3::new(0.7 * f64::from(step), 0.6 * f64::from(step), 6.0);
        let ray = Ray::new(from, DVec3::new(0.1, 0.05, -1.0));
        let ball = Shape::Sphere { center: from.with_z(UTM.z + 1.0), radius: 1.5 };
        let mut scene = world.lock();
        let mut found = Vec::from_iter(scene.raycast(Some(*id), &ray, access).unwrap());
        found.extend(scene.find_nearest(Some(*id), from, 99.0, access).unwrap());
        found.extend(scene.find_points(Some(*id), &ball, ClassSet::ALL, 1 << 20, access).unwrap());
        Vec::from_iter(found.into_iter().map(|point| (point.id, point.color, point.position)))
    };
    let waiting = edited();
    let mut painted = 0;
    for step in 0..14 {
        let expected = answers(&waiting, step, Access::Full);
        assert!(answers(&edited(), step, Access::Loaded) == expected, "at step {step}");
        painted += expected.iter().filter(|point| point.1 == [9, 8, 7]).count();
    }
    assert!(painted > 100);
}
