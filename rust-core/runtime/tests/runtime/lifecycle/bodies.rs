//! Nothing falls through, and shapes follow edits.

use super::engine::{CLOUD, Engine, GROUND, YARD, between, the_box};
use glam::{DAffine3, DVec3};
use mote_runtime::Job;
use mote_runtime::lifecycle::{Body, Event, Key, Mover, RigidOptions, Source};
use mote_runtime::scene::collider::{EngineMesh, Focus};
use mote_runtime::scene::{ClassSet, Clip, Shape};
use std::sync::Arc;

const RIGID: Key = Key(3);

fn above(x: f64, key: u64) -> Mover {
    Mover::new(Key(key), DVec3::new(x, 3.03, 0.5), DVec3::ZERO)
}

fn all_have_landed(engine: &Engine) -> bool {
    let heights = || engine.movers.iter().map(|mover| mover.position.z);
    assert!(heights().all(|height| height > -0.2), "a mover has fallen through");
    heights().all(|height| height < 0.1)
}

fn add_rigid(engine: &mut Engine, cloud: Key, density: f64) {
    let mut options = RigidOptions::default();
    options.density = density;
    engine.life.set_body(RIGID, cloud, Body::Rigid(options));
    engine.take(false);
}

fn height_of(hulls: &[EngineMesh]) -> f32 {
    let heights = || hulls.iter().flat_map(|hull| &hull.vertices).map(|vertex| vertex[2]);
    heights().fold(f32::MIN, f32::max) - heights().fold(f32::MAX, f32::min)
}

#[test]
fn movers_that_appear_late_land_on_streamed_ground() {
    let mut engine = Engine::with_yard();
    engine.add_ground(GROUND, CLOUD, |options| options.streamed = true);
    engine.frame();
    engine.movers = (1..8).map(|index| above(5.0 * index as f64, 10 + index)).collect();
    engine.until(all_have_landed);
}

#[test]
fn a_mover_waits_for_a_conversion_and_keeps_its_throw() {
    let (release, gate) = std::sync::mpsc::channel::<()>();
    let job = Job::start(&YARD.path, move |_, _| Ok(gate.recv().map_or(0, |()| 1))).unwrap();
    let mut engine = Engine::new();
    engine.life.open(CLOUD, Source::Converting(Arc::new(job)), None).unwrap();
    engine.add_ground(GROUND, CLOUD, |_| ());
    engine.movers = vec![above(10.0, 10)];
    engine.movers[0].velocity.x = 3.0;
    (0..600).for_each(|_| engine.frame());
    assert!(engine.movers[0].position.distance(above(10.0, 10).position) < 0.1);

    // The game may still put it elsewhere.
    engine.movers[0].position.x = 20.0;
    (0..10).for_each(|_| engine.frame());
    assert!((engine.movers[0].position.x - 20.0).abs() < 0.1);

    release.send(()).unwrap();
    engine.until(all_have_landed);
    assert_eq!(engine.movers[0].velocity.x, 3.0);
}

#[test]
fn ground_stays_under_a_prop_when_the_player_leaves() {
    let mut engine = Engine::with_yard();
    engine.add_ground(GROUND, CLOUD, |options| options.streamed = true);
    engine.movers = vec![above(5.0, 10)];
    let prop = engine.movers[0].position;
    engine.life.set_focus(GROUND, &[Focus::new(prop, 3.0)]);
    engine.until(all_have_landed);
    engine.life.set_focus(GROUND, &[Focus::new(prop + DVec3::X * 33.0, 1.0)]);
    engine.frame();
    engine.settle(GROUND);
    assert!(!engine.heights(GROUND, CLOUD, prop).is_empty());
    engine.movers.clear();
    engine.frame();
    engine.settle(GROUND);
    assert!(engine.heights(GROUND, CLOUD, prop).is_empty(), "with no prop, the ground goes");
}

#[test]
fn a_rigid_body_has_a_shape_at_once_and_follows_edits() {
    let mut engine = Engine::with_yard();
    let piece = engine.cut(CLOUD, the_box());
    add_rigid(&mut engine, piece, 600.0);
    assert!((height_of(&engine.seen.hulls[&RIGID].0) - 1.0).abs() < 0.2);
    engine.until(|engine| engine.life.is_body_settled(RIGID));
    assert!((engine.seen.hulls[&RIGID].1.unwrap() - 600.0).abs() < 60.0);

    engine.erase(piece, between([0.0, 0.0, 1.5], [9.0, 9.0, 9.0]));
    engine.until(|engine| engine.life.is_body_settled(RIGID));
    assert!((height_of(&engine.seen.hulls[&RIGID].0) - 0.5).abs() < 0.1);
    assert!((engine.seen.hulls[&RIGID].1.unwrap() - 300.0).abs() < 50.0);

    engine.erase(piece, Shape::Everything);
    engine.life.expect_shapes();
    engine.frame();
    assert!(engine.seen.hulls[&RIGID].0.is_empty());
    engine.movers = vec![Mover::new(RIGID, DVec3::Z, DVec3::ZERO)];
    (0..100).for_each(|_| engine.frame());
    assert!(engine.movers[0].position.z > 0.9, "an empty body waits for an undo");
}

#[test]
fn a_body_with_no_density_keeps_its_mass() {
    let mut engine = Engine::with_yard();
    let piece = engine.cut(CLOUD, the_box());
    add_rigid(&mut engine, piece, 0.0);
    engine.settle(RIGID);
    assert_eq!(engine.seen.hulls[&RIGID].1, None);
}

#[test]
fn a_piece_passes_through_its_ground_until_that_has_lost_it() {
    let on_box = DVec3::new(2.51, 1.52, 0.0);
    let mut engine = Engine::with_yard();
    engine.add_ground(GROUND, CLOUD, |_| ());
    engine.settle(GROUND);
    let piece = engine.cut(CLOUD, the_box());
    add_rigid(&mut engine, piece, 0.0);
    assert!(engine.seen.passing.contains(&RIGID));
    engine.until(|engine| engine.seen.passing.is_empty());
    engine.until(|engine| engine.life.is_body_settled(GROUND));
    assert!(engine.heights(GROUND, CLOUD, on_box).iter().all(|&height| height < 0.1));
}

#[test]
fn what_is_hidden_collides_only_if_asked() {
    let on_box = DVec3::new(2.51, 1.52, 0.0);
    let mut engine = Engine::with_yard();
    let has_box = |engine: &mut Engine| {
        engine.settle(GROUND);
        engine.heights(GROUND, CLOUD, on_box).iter().any(|&height| height > 0.9)
    };
    engine.add_ground(GROUND, CLOUD, |_| ());
    assert!(has_box(&mut engine));
    engine.look(CLOUD, |look| look.classes = [2].into_iter().collect::<ClassSet>());
    assert!(!has_box(&mut engine));
    let clip = Clip::KeepOutside(DAffine3::from_translation(DVec3::new(2.5, 1.5, 1.5)));
    engine.look(CLOUD, |look| look.clips = vec![clip]);
    assert!(!has_box(&mut engine));
    engine.add_ground(GROUND, CLOUD, |options| options.solid_when_hidden = true);
    assert!(has_box(&mut engine));
}

#[test]
fn instances_share_their_shapes_until_one_is_edited() {
    let (twin, twins_ground) = (Key(20), Key(21));
    let mut engine = Engine::with_yard();
    engine.add_ground(GROUND, CLOUD, |_| ());
    engine.settle(GROUND);
    engine.open(twin);
    engine.add_ground(twins_ground, twin, |_| ());
    engine.settle(twins_ground);
    let ids = |engine: &Engine, body: Key| -> Vec<u64> {
        engine.seen.shapes.range((body, 0)..=(body, u64::MAX)).map(|(_, shape)| shape.id).collect()
    };
    let shared = ids(&engine, GROUND);
    assert!(shared.len() > 1);
    assert_eq!(shared, ids(&engine, twins_ground));

    let hole = DVec3::new(30.01, 2.02, 0.0);
    engine.erase(twin, Shape::Sphere { center: hole, radius: 1.0 });
    engine.settle(twins_ground);
    engine.settle(GROUND);
    assert!(engine.heights(twins_ground, twin, hole).is_empty());
    assert!(!engine.heights(GROUND, CLOUD, hole).is_empty());
    assert!(ids(&engine, twins_ground).iter().any(|id| shared.contains(id)), "the rest is kept");

    engine.life.close(twin);
    engine.frame();
    assert!(ids(&engine, twins_ground).is_empty());
}

#[test]
fn options_that_are_refused_are_reported_once() {
    let mut engine = Engine::with_yard();
    for _ in 0..3 {
        engine.add_ground(GROUND, CLOUD, |options| options.voxel_size = f64::NAN);
        engine.frame();
    }
    let failures = engine.seen.others.iter().filter(|event| matches!(event, Event::Failed { .. }));
    assert_eq!(failures.count(), 1);
    assert!(engine.life.is_body_settled(GROUND));
}
