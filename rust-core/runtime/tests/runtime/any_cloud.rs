//! Whatever imports also verifies, draws, takes rays and collides.

use crate::support::*;
use glam::DVec3;
use mote_runtime::Job;
use mote_runtime::formats::{Grid, MemoryPoints, PointBatch, Positions};
use mote_runtime::scene::collider::{ColliderEvent, ColliderOptions, Colliders, convex_hulls};
use mote_runtime::scene::{Access, Ray};
use mote_runtime::store::{Bounds, BuildOptions, Layout};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use std::time::Duration;

/// Places in the unit cube: a few, a line, a floor with round corners, a box's walls, or fog.
fn shape(kind: u8, count: u64, seed: u64) -> Vec<DVec3> {
    let place = |i: u64| {
        let [x, y, z] = [0, 1, 2].map(|axis| noise(seed + 3 * i + axis));
        match kind {
            0 => DVec3::new(x, x, 0.5),
            1 => DVec3::new(x, y, 0.0),
            2 => DVec3::new(x, y, z.round()),
            3 => DVec3::new(x.round(), y.round(), z.round()),
            _ => DVec3::new(x, y, z),
        }
    };
    (0..count).map(place).chain([DVec3::ZERO, DVec3::X + DVec3::Y]).collect()
}

fn stored_as(form: u8, places: &[DVec3], size: f64) -> Positions {
    match form {
        0 => {
            let grid = Grid { offset: places[0], step: DVec3::splat(size * 1e-4) };
            let steps =
                |place: &DVec3| ((place - grid.offset) / grid.step).round().as_ivec3().into();
            Positions::Gridded(grid, places.iter().map(steps).collect())
        }
        1 => Positions::Single(places.iter().map(|place| place.as_vec3().into()).collect()),
        2 => Positions::Double(
            places.iter().map(|place| ((place * 1e6).round() / 1e6).into()).collect(),
        ),
        _ => Positions::Double(places.iter().map(|&place| place.into()).collect()),
    }
}

proptest! {
    #![proptest_config(Config { cases: 32, rng_seed: RngSeed::Fixed(13), failure_persistence: None, max_shrink_iters: 8, ..Config::default() })]

    #[test]
    fn whatever_imports_also_draws_takes_rays_and_collides(
        (kind, form, seed) in (0..5u8, 0..6u8, 0..1u64 << 40),
        count in prop_oneof![0..20u64, 500..3000u64, Just(40_000)],
        size in prop_oneof![Just(0.25), Just(8.0), Just(6.4), 0.1..500.0],
        corner in prop_oneof![Just(-0.1), Just(-0.3), Just(-1e-17), -300.0..300.0],
        (compress, leaves) in any::<(bool, bool)>(),
    ) {
        let places: Vec<_> = shape(kind, count, seed).iter().map(|place| place * size + corner).collect();
        let mut options = BuildOptions::default();
        options.compress = compress;
        options.layout = if leaves { Layout::Leaves { subsets: 2 } } else { Layout::Layered };
        let points = MemoryPoints::new(PointBatch::new(stored_as(form, &places, size))).unwrap();
        let fixture = Fixture::build("any", points, &options);
        prop_assert_eq!(Job::verify(&fixture.path).unwrap().wait().unwrap(), places.len() as u64);

        let mut rig = Rig::new(fixture.open());
        rig.look(|look| look.show_strays = true);
        let center = Bounds::of(places.iter().copied()).center();
        let camera = camera((center + DVec3::new(0.3, -1.0, 2.0) * size).into(), center.into());
        prop_assert!(covered_share(&rig.draw(&camera)) > 0.0);

        let mut scene = rig.world.lock();
        prop_assert!(scene.take_failures().is_empty());
        for &(target, _) in fixture.points.iter().rev().step_by(997).take(8) {
            let hit = scene.raycast(None, &Ray::new(camera.eye, target - camera.eye), Access::Full);
            prop_assert!(hit.unwrap().is_some());
        }
        let snapshot = scene.cloud(rig.cloud).unwrap().snapshot().clone();
        prop_assert!(!convex_hulls(&snapshot, 1).unwrap()[0].triangles.is_empty());
        let mut options = ColliderOptions::default();
        options.voxel_size = Some(snapshot.spacing().unwrap().max(size / 10.0).min(size));
        let mut colliders = Colliders::new(snapshot, options, None).unwrap();
        colliders.wait(Duration::from_secs(60));
        prop_assert!(matches!(colliders.poll(), Some(ColliderEvent::Added(_))));
    }
}
