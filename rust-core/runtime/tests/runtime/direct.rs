//! Potree and COPC clouds, opened as they are, behave like a `.mote`.

use crate::support::*;
use glam::{DVec3, UVec2};
use mote_reference::{Camera, Limits, read_points, shared, write_octrees};
use mote_runtime::Job;
use mote_runtime::formats::generate::{Generator, Kind};
use mote_runtime::scene::collider::{ColliderEvent, ColliderOptions, Colliders};
use mote_runtime::scene::{Access, Action, Brush, CaptureMode, ClassSet, Ray, Shape};
use mote_runtime::store::{self, Bounds};
use std::path::PathBuf;
use std::time::Duration;

/// The room is so sparse that a voxel may have its one point in the far corner.
const VOXEL_DIAGONAL: f64 = 1.733;

#[test]
fn generated_ones_stream_draw_edit_and_collide() {
    let points = read_points(&mut Generator::new(Kind::Room, 300_000, 1)).unwrap();
    let folder = tempfile::tempdir().unwrap();
    for path in write_octrees(&points, folder.path()).unwrap() {
        assert_plays(path, Limits(0.982, 0.043), VOXEL_DIAGONAL);
    }
}

#[test]
#[ignore = "needs ../shared"]
fn real_ones_stream_draw_edit_and_collide() {
    for (name, limits) in [
        ("scans/lion-eighth-potree2", Limits(0.97, 0.046)),
        ("formats/potree/lion_takanawa/cloud.js", Limits(0.972, 0.046)),
        ("formats/potree/lion_takanawa.copc.laz", Limits(0.94, 0.053)),
    ] {
        assert_plays(shared(name), limits, 1.0);
    }
}

/// A collider's vertices must all be within a voxel's diagonal of the points, and nearly all within `voxels`.
fn assert_plays(path: PathBuf, limits: Limits, voxels: f64) {
    let name = path.display().to_string();
    let points = read_points(
        &mut *store::open_points(std::slice::from_ref(&path), &Default::default()).unwrap(),
    )
    .unwrap();
    let bounds = Bounds::of(points.iter().map(|point| point.0));
    let (center, size) = (bounds.center(), bounds.size().length());
    let camera = Camera {
        size: UVec2::new(320, 240),
        ..camera((center + DVec3::new(0.4, -0.8, 0.3) * size).into(), center.into())
    };
    let mut rig = Rig::new(open(&path));
    let reference = camera.render(points.iter().copied());
    limits.assert_met(&rig.draw(&camera).rgba(), &reference, camera.size.x, &name);

    let mut scene = rig.world.lock();
    let hit = scene
        .raycast(None, &Ray::new(camera.eye, center - camera.eye), Access::Full)
        .unwrap()
        .unwrap()
        .position;
    let within =
        |radius: f64| points.iter().filter(|point| point.0.distance(hit) <= radius).count() as u64;
    let ball = |radius| Shape::Sphere { center: hit, radius };
    let erased = scene.edit(rig.cloud, &Brush::new(Action::Erase, ball(size / 23.0))).unwrap();
    let piece = scene
        .capture(rig.cloud, &ball(size / 11.0), ClassSet::ALL, CaptureMode::Cut)
        .unwrap()
        .unwrap();
    let counts = [rig.cloud, piece].map(|id| scene.point_count(id, Access::Full).unwrap());
    assert_eq!(
        (erased, counts),
        (
            within(size / 23.0),
            [points.len() as u64 - within(size / 11.0), within(size / 11.0) - erased]
        ),
        "{name}"
    );

    // An engine's editor streams such a cloud, and its exported game a conversion.
    let folder = tempfile::tempdir().unwrap();
    let (converted, edits) = (folder.path().join("a.mote"), folder.path().join("a.edits"));
    scene.save_edits(rig.cloud, &edits).unwrap();
    Job::import(&[path], &converted, &Default::default()).unwrap().wait().unwrap();
    let (game, id) = open(&converted);
    let ids = [id, game.lock().load_edits(id, &edits).unwrap()[0]];
    assert_eq!(ids.map(|id| game.lock().point_count(id, Access::Full).unwrap()), counts);

    let mut options = ColliderOptions::default();
    options.voxel_size = Some(size / 100.0);
    let mut colliders =
        Colliders::new(scene.cloud(rig.cloud).unwrap().snapshot().clone(), options, None).unwrap();
    colliders.wait(Duration::from_secs(120));
    let mut vertices = Vec::new();
    while let Some(ColliderEvent::Added(region)) = colliders.poll() {
        vertices.extend_from_slice(&region.mesh.vertices);
    }
    let mut farther_than = |voxels: f64| {
        let mut nearest =
            |vertex| scene.find_nearest(None, vertex, voxels * size / 100.0, Access::Full);
        vertices.iter().filter(|&&vertex| nearest(vertex).unwrap().is_none()).count()
    };
    let [off_the_points, beyond_a_voxel] = [voxels, VOXEL_DIAGONAL].map(&mut farther_than);
    println!("of {} vertices: {off_the_points}, {beyond_a_voxel}", vertices.len());
    assert!(vertices.len() > 500 && beyond_a_voxel == 0, "{name}");
    assert!(off_the_points * 500 <= vertices.len(), "{name}: {off_the_points}");
    assert!(
        vertices.iter().all(|vertex| vertex.distance(hit) > size / 14.0),
        "{name}: the cut is not a hole"
    );
}
