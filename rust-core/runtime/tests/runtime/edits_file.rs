//! Saving and loading edits.

use crate::support::*;
use glam::{DAffine3, DVec3};
use mote_runtime::World;
use mote_runtime::formats::MemoryPoints;
use mote_runtime::scene::{Access, Action, Axes, Brush, Shape};

fn erase_a_hole(world: &World, id: mote_runtime::scene::CloudId) -> u64 {
    world
        .lock()
        .edit(
            id,
            &Brush::new(
                Action::Erase,
                Shape::Sphere { center: UTM + DVec3::new(5.0, 5.0, 0.0), radius: 2.0 },
            ),
        )
        .unwrap()
}

#[test]
fn edits_for_another_cloud_are_refused_by_name() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("saved.edits");
    let (world, id) = HILLS.open();
    let source = std::fs::read(&HILLS.path).unwrap();
    erase_a_hole(&world, id);
    world.lock().save_edits(id, &path).unwrap();
    assert!(std::fs::read(&HILLS.path).unwrap() == source && path.metadata().unwrap().len() < 400);

    let (world, id) = FLOOR.open();
    let message = world.lock().load_edits(id, &path).unwrap_err().to_string();
    assert!(
        ["saved.edits", "hills.mote", "floor.mote"].iter().all(|name| message.contains(name)),
        "{message}"
    );
}

#[test]
fn one_moved_point_or_changed_class_makes_another_cloud_and_the_order_does_not() {
    let cloud = |name, places: [f64; 3], classes: [u8; 3]| {
        let mut batch = batch_of(UTM, places.into_iter().map(DVec3::splat));
        batch.classes = classes.into();
        Fixture::build(name, MemoryPoints::new(batch).unwrap(), &Default::default()).open()
    };
    let (world, id) = cloud("three", [0.0, 1.0, 2.0], [1, 2, 3]);
    let bytes = world.lock().edits_to_bytes(id, "a.edits".as_ref()).unwrap();
    for ((world, id), fits) in [
        (cloud("three-turned", [2.0, 0.0, 1.0], [3, 1, 2]), true),
        (cloud("three-moved", [0.0, 1.0001, 2.0], [1, 2, 3]), false),
        (cloud("three-classed", [0.0, 1.0, 2.0], [2, 1, 3]), false),
    ] {
        assert_eq!(world.lock().edits_from_bytes(id, &bytes, "a.edits".as_ref()).is_ok(), fits);
    }
}

#[test]
fn any_damage_is_refused_and_changes_nothing() {
    let (world, id) = HILLS.open();
    let erased = erase_a_hole(&world, id);
    let mut scene = world.lock();
    let bytes = scene.edits_to_bytes(id, "a.edits".as_ref()).unwrap();
    for index in 0..bytes.len() {
        let mut flipped = bytes.clone();
        flipped[index] ^= 0x10;
        for damaged in [&flipped[..], &bytes[..index]] {
            let error = scene.edits_from_bytes(id, damaged, "a.edits".as_ref()).unwrap_err();
            assert!(error.to_string().starts_with("a.edits: "), "{error}");
        }
    }
    assert_eq!(
        (
            scene.point_count(id, Access::Full).unwrap(),
            (scene.undo_steps(id).unwrap(), scene.redo_steps(id).unwrap())
        ),
        (160_000 - erased, (1, 0))
    );
}

#[test]
fn a_piece_from_another_file_is_saved_and_suits_another_engine() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("saved.edits");
    let world = World::new(Axes::YUp).unwrap();
    let id = world.open(&FLOOR.path).unwrap();
    let place = DAffine3::from_translation(DVec3::new(1.0, 30.0, 2.0));
    world.attach(id, &HILLS.path, place).unwrap();
    world.lock().save_edits(id, &path).unwrap();

    let world = World::new(Axes::YUpLeftHanded).unwrap();
    let id = world.open(&FLOOR.path).unwrap();
    let mut scene = world.lock();
    let pieces = scene.load_edits(id, &path).unwrap();
    assert_eq!(scene.point_count(pieces[0], Access::Full).unwrap(), 160_000);
    assert!(
        scene
            .cloud(pieces[0])
            .unwrap()
            .transform()
            .abs_diff_eq(DAffine3::from_translation(DVec3::new(1.0, 30.0, -2.0)), 1e-6)
    );
}
