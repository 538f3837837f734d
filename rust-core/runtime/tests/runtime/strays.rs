//! Strays are kept, but not drawn, found, collided with or framed unless the cloud shows them.

use crate::support::*;
use glam::{DAffine3, DVec3};
use mote_runtime::formats::MemoryPoints;
use mote_runtime::scene::collider::{ColliderEvent, ColliderOptions, Colliders, convex_hulls};
use mote_runtime::scene::{Access, CaptureMode, ClassSet, CloudId, ColorBy, Ray, Scene, Shape};
use mote_runtime::store::BuildOptions;
use std::sync::LazyLock;
use std::time::Duration;

const STRAY: DVec3 = DVec3::new(1.0, 1.0, 3.0);

/// A ramp of 2 x 2 m that rises by 0.2 m along x, and one stray high above it.
static RAMP: LazyLock<Fixture> = LazyLock::new(|| {
    let place =
        |i: u32| DVec3::new((i % 100).into(), (i / 100).into(), f64::from(i % 100) * 0.1) * 0.02;
    let mut batch = batch_of(DVec3::ZERO, (0..10_000).map(place).chain([STRAY]));
    batch.colors = vec![[255; 3]; 10_001];
    Fixture::build("ramp", MemoryPoints::new(batch).unwrap(), &BuildOptions::default())
});

fn show_strays(scene: &mut Scene, id: CloudId, show: bool) {
    let mut look = scene.cloud(id).unwrap().appearance().clone();
    look.show_strays = show;
    scene.set_appearance(id, look).unwrap();
}

#[test]
fn they_are_drawn_and_stretch_the_height_ramp_only_when_shown() {
    let mut rig = Rig::new(RAMP.open());
    let camera = camera([1.0, -3.0, 3.0], [1.0, 1.0, 1.5]);
    for show in [false, true] {
        rig.look(|look| (look.show_strays, look.color_by) = (show, ColorBy::Height));
        let picture = rig.draw(&camera);
        assert_eq!(pixel_at(&picture, &camera, STRAY.into()).is_covered(), show);
        let [red, _, blue, _] = pixel_at(&picture, &camera, [1.9, 1.0, 0.19]).color;
        assert_eq!(red > blue, !show, "the top of the ramp is red only if nothing is above it");
    }
}

#[test]
fn they_are_found_and_framed_only_when_shown_and_always_counted_and_exported() {
    let (world, id) = RAMP.open();
    for show in [false, true] {
        let mut scene = world.lock();
        show_strays(&mut scene, id, show);
        let down = Ray::new(STRAY + DVec3::Z, DVec3::NEG_Z);
        let hit = scene.raycast(None, &down, Access::Full).unwrap().unwrap();
        let nearest = scene.find_nearest(None, STRAY, 9.0, Access::Full).unwrap().unwrap();
        let all = scene.find_points(None, &Shape::Everything, ClassSet::ALL, 99_999, Access::Full);
        assert_eq!([hit.position.z > 2.0, nearest.distance < 0.1], [show; 2]);
        assert_eq!(all.unwrap().len(), 10_000 + usize::from(show));
        let cloud = scene.cloud(id).unwrap();
        assert_eq!(cloud.snapshot().shown_bounds().max.z > 2.0, show);
        assert!(
            cloud.local_bounds().size().z > 2.0
                && cloud.local_bounds_without_strays().size().z < 0.3
        );
        assert_eq!(
            (cloud.info().strays, scene.point_count(id, Access::Full).unwrap()),
            (1, 10_001)
        );
    }
    show_strays(&mut world.lock(), id, false);
    let folder = tempfile::tempdir().unwrap();
    assert_eq!(world.export(id, &folder.path().join("a.las")).unwrap().wait().unwrap(), 10_001);
}

#[test]
fn colliders_and_the_hulls_of_pieces_follow_the_setting() {
    let (world, id) = RAMP.open();
    let mut scene = world.lock();
    let snapshot = scene.cloud(id).unwrap().snapshot().clone();
    // Simplifying would take a speck away.
    let mut options = ColliderOptions::default();
    options.simplify = 0.0;
    let mut colliders = Colliders::new(snapshot, options, None).unwrap();
    let mut tops = std::collections::HashMap::new();
    let top = |vertices: &[DVec3]| vertices.iter().map(|vertex| vertex.z).fold(0.0, f64::max);
    for show in [false, true, false] {
        show_strays(&mut scene, id, show);
        colliders.follow(scene.cloud(id).unwrap(), None).unwrap();
        colliders.wait(Duration::from_secs(60));
        while let Some(event) = colliders.poll() {
            match event {
                ColliderEvent::Added(region) | ColliderEvent::Replaced(region) => {
                    tops.insert(region.id, top(&region.mesh.vertices))
                }
                ColliderEvent::Removed(id) => tops.remove(&id),
                _ => panic!("building failed"),
            };
        }
        assert!(!tops.is_empty());
        assert_eq!(tops.values().any(|&top| top > 2.0), show);

        let copy = scene.capture(id, &Shape::Everything, ClassSet::ALL, CaptureMode::Copy);
        let pasted = scene.paste(copy.unwrap().unwrap(), DAffine3::IDENTITY).unwrap();
        let hulls = convex_hulls(scene.cloud(pasted).unwrap().snapshot(), 1).unwrap();
        assert_eq!(top(&hulls[0].vertices) > 2.0, show);
    }
}

#[test]
fn rays_and_colliders_are_stopped_where_a_scan_has_thinned_to_rings() {
    let dense = (0..250_000).map(|i| DVec3::new((i % 500).into(), (i / 500).into(), 0.0) * 0.004);
    let rings = (0..10_000)
        .map(|i| DVec3::new(f64::from(i % 250) * 0.008, 2.0 + f64::from(i / 250) * 0.1, 0.0));
    let points = MemoryPoints::new(batch_of(DVec3::ZERO, dense.chain(rings))).unwrap();
    let (world, id) = Fixture::build("rings", points, &BuildOptions::default()).open();
    let mut scene = world.lock();
    for i in 0..500 {
        let from = DVec3::new(0.2 + 1.6 * noise(i), 2.3 + 3.0 * noise(i + 999), 1.0);
        let hit = scene.raycast(None, &Ray::new(from, DVec3::NEG_Z), Access::Full).unwrap();
        assert!(hit.is_some_and(|hit| hit.normal.z > 0.99), "{from}");
    }
    let mut options = ColliderOptions::default();
    options.voxel_size = Some(0.025);
    let mut colliders =
        Colliders::new(scene.cloud(id).unwrap().snapshot().clone(), options, None).unwrap();
    colliders.wait(Duration::from_secs(60));
    let mut area_from_above = 0.0;
    while let Some(ColliderEvent::Added(region)) = colliders.poll() {
        for triangle in &region.mesh.triangles {
            let [a, b, c] = triangle.map(|index| region.mesh.vertices[index as usize]);
            area_from_above += (b - a).cross(c - a).z.max(0.0) / 2.0;
        }
    }
    assert!((11.6..12.8).contains(&area_from_above), "{area_from_above}");
}
