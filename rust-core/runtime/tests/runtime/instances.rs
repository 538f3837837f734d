//! Many clouds of one file.

use crate::support::*;
use glam::DVec3;
use mote_runtime::scene::{Access, Action, Shape, View};

fn over_hills() -> View {
    let middle = UTM + DVec3::new(5.0, 5.0, 0.0);
    view_of(&camera((middle + DVec3::new(0.0, -1.0, 30.0)).into(), middle.into()))
}

/// The bytes in memory and on the GPU, once all is drawn.
fn memory(rig: &mut Rig) -> [u64; 2] {
    let on_gpu = rig.draw_view(&over_hills()).1.point_bytes;
    [rig.world.lock().cpu_bytes(), on_gpu]
}

#[test]
fn fifty_instances_take_the_memory_of_one_however_they_are_made() {
    let mut rig = Rig::new(HILLS.open());
    let (world, id) = (rig.world.clone(), rig.cloud);
    dab(&mut world.lock(), id, Action::Paint([1, 2, 3]), hill_ball(5.0, 5.0, 4.0));
    let path = "a.edits".as_ref();
    let edits = world.edits_to_bytes(id, path).unwrap();
    let one = memory(&mut rig);
    let place = *world.lock().cloud(id).unwrap().transform();
    let open = || {
        let copy = world.open(&HILLS.path).unwrap();
        world.lock().set_transform(copy, place).unwrap();
        copy
    };
    for _ in 0..17 {
        open();
        world.edits_from_bytes(open(), &edits, path).unwrap();
        world.lock().duplicate(id).unwrap();
    }
    let many = memory(&mut rig);
    assert!((0..2).all(|kind| many[kind] * 10 <= one[kind] * 12), "{many:?} for {one:?}");
    let ids: Vec<_> = world.lock().clouds().map(|(id, _)| id).collect();
    assert!(ids.iter().all(|&id| world.lock().points_drawn(id) > 0));
}

#[test]
fn a_duplicate_is_edited_and_drawn_apart_from_its_original() {
    let mut rig = Rig::new(FLOOR.open());
    let (world, id) = (rig.world.clone(), rig.cloud);
    let ball = Shape::Sphere { center: DVec3::new(10.0, 10.0, 0.0), radius: 3.0 };
    let piece = cut_out(&mut world.lock(), id, ball);
    dab(&mut world.lock(), piece, Action::Paint([255, 0, 0]), Shape::Everything);
    rig.look(|look| look.visible = false);
    rig.draw(&over_floor());
    let mut scene = world.lock();
    let copy = scene.duplicate(piece).unwrap();
    let beside = glam::DAffine3::from_translation(DVec3::new(16.5, 10.0, 0.1));
    scene.set_transform(copy, beside).unwrap();
    assert_eq!((scene.cloud(copy).unwrap().parent(), scene.undo_steps(copy).unwrap()), (None, 0));
    assert_eq!(
        scene.point_count(copy, Access::Loaded).unwrap(),
        scene.point_count(piece, Access::Full).unwrap()
    );
    dab(&mut scene, piece, Action::Paint([0, 0, 255]), Shape::Everything);
    drop(scene);
    let colors = |rig: &mut Rig| {
        let picture = rig.draw(&over_floor());
        [10.0, 16.5].map(|x| pixel_at(&picture, &over_floor(), [x, 10.0, 0.0]).color[..3].to_vec())
    };
    assert_eq!(colors(&mut rig), [[0, 0, 255], [255, 0, 0]]);
    dab(&mut world.lock(), copy, Action::Paint([0, 255, 0]), Shape::Everything);
    assert_eq!(colors(&mut rig), [[0, 0, 255], [0, 255, 0]]);
}

#[test]
fn a_file_that_is_written_again_is_not_shared() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("scan.mote");
    std::fs::copy(&HILLS.path, &path).unwrap();
    let (world, _) = open(&path);
    std::fs::remove_file(&path).unwrap();
    std::fs::copy(&FLOOR.path, &path).unwrap();
    assert_eq!(world.point_count(world.open(&path).unwrap(), Access::Full).unwrap(), 1_000_000);
}
