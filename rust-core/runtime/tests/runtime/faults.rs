//! Damage in play, and many threads under a tiny cache.

use crate::support::*;
use glam::{DAffine3, DVec3};
use mote_runtime::scene::{Access, Action, Axes, Brush, CaptureMode, ClassSet, Ray, Shape};
use mote_runtime::store::{self, NodeInfo};
use mote_runtime::{Error, ErrorKind, World};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

#[test]
fn a_file_that_is_damaged_or_shrinks_is_reported_once_and_play_goes_on() {
    let folder = tempfile::tempdir().unwrap();
    let (path, bytes) = (folder.path().join("floor.mote"), std::fs::read(&FLOOR.path).unwrap());
    let mut flipped = bytes.clone();
    (1..20).for_each(|part| flipped[bytes.len() * part / 21] ^= 1);
    for damaged in [&flipped[..], &bytes[..bytes.len() / 2], &[]] {
        std::fs::write(&path, &bytes).unwrap();
        let mut rig = Rig::new(open(&path));
        rig.draw(&over_floor());
        std::fs::write(&path, damaged).unwrap();
        rig.set(|s| s.lod.point_budget = None);
        for _ in 0..2 {
            assert!(covered_share(&rig.draw(&over_floor())) > 0.5);
        }
        let mut scene = rig.world.lock();
        let failures = scene.take_failures();
        assert!(
            failures.len() == 1 && failures[0].1.to_string().contains("floor.mote"),
            "{failures:?}"
        );
        let half = Shape::Sphere { center: DVec3::new(10.0, 10.0, 0.0), radius: 13.0 };
        let brush = Brush::new(Action::Erase, half).with_classes([2].into_iter().collect());
        assert_eq!(scene.edit(rig.cloud, &brush).unwrap_err().kind(), ErrorKind::Corrupt);
        assert_eq!(
            scene.point_count(rig.cloud, Access::Full).unwrap(),
            1_000_000,
            "a failed edit changes nothing"
        );
    }
}

#[test]
fn a_damaged_root_leaves_the_rest_to_draw_and_to_hit() {
    let world = World::new(Axes::ZUp).unwrap();
    let refuse_root =
        |node: &NodeInfo| if node.key.level == 0 { Err(Error::corrupt("planted")) } else { Ok(()) };
    let cloud = world
        .lock()
        .add(Arc::new(Faulty(store::open(&FLOOR.path).unwrap(), Box::new(refuse_root))), None);
    let mut rig = Rig::new((world, cloud));
    assert!(covered_share(&rig.draw(&camera([0.0, -1.0, 9.0], [0.0; 3]))) > 0.99);
    let mut scene = rig.world.lock();
    assert!(scene.cloud(cloud).unwrap().snapshot().spacing().unwrap() < 0.03);
    assert!(
        scene.raycast(None, &Ray::new(DVec3::Z, DVec3::NEG_Z), Access::Loaded).unwrap().is_some()
    );
}

#[test]
fn a_frame_never_waits_for_the_disk() {
    let (world, gate) = (World::new(Axes::ZUp).unwrap(), Arc::new(std::sync::RwLock::new(())));
    let held = gate.clone();
    let wait = Box::new(move |_: &NodeInfo| {
        drop(held.read());
        Ok(())
    });
    let cloud = world.lock().add(Arc::new(Faulty(store::open(&FLOOR.path).unwrap(), wait)), None);
    let mut rig = Rig::new((world.clone(), cloud));
    rig.draw(&camera([0.0, -1.0, 40.0], [0.0; 3]));
    let (done, finished) = std::sync::mpsc::channel();
    let closed = gate.write().unwrap();
    std::thread::scope(|scope| {
        scope.spawn(|| {
            for frame in 0..5 {
                let center = DVec3::X * f64::from(frame);
                rig.renderer()
                    .draw(0, &view_of(&camera([center.x, -0.1, 0.5], center.into())))
                    .unwrap();
                let mut scene = world.lock();
                scene
                    .edit_uncounted(
                        cloud,
                        &Brush::new(Action::Erase, Shape::Sphere { center, radius: 0.2 }),
                    )
                    .unwrap();
                scene
                    .raycast(None, &Ray::new(center + DVec3::Z, DVec3::NEG_Z), Access::Loaded)
                    .unwrap();
                scene.point_count(cloud, Access::Loaded).unwrap();
                let ball = Shape::Sphere { center, radius: 0.5 };
                let piece = scene.capture_uncounted(cloud, &ball, ClassSet::ALL, CaptureMode::Cut);
                scene.point_count(piece.unwrap().unwrap(), Access::Loaded).unwrap();
                scene.undo(cloud).unwrap();
                scene.redo(cloud).unwrap();
            }
            done.send(()).unwrap();
        });
        let outcome = finished.recv_timeout(std::time::Duration::from_secs(120));
        drop(closed);
        outcome.expect("a call waited for the disk");
    });
}

#[test]
fn threads_stream_edit_cut_and_free_under_a_tiny_cache() {
    const CAP: u64 = 3 << 20;
    let mut rig = Rig::new(HILLS.open());
    rig.set(|s| (s.gpu_memory_bytes, s.lod.select_in_background) = (2 << 20, true));
    rig.world.lock().set_cpu_memory_bytes(CAP);
    let (world, playing) = (rig.world.clone(), AtomicBool::new(true));
    let play = |seed: u64| {
        for round in 0..12 {
            let random = |n: u64| noise(seed * 10_000 + round * 100 + n);
            let id = world.open(&HILLS.path).unwrap();
            let ball = |n| Shape::Sphere {
                center: DVec3::new(random(n) * 8.0 - 4.0, random(n + 1) * 8.0 - 4.0, 0.0),
                radius: 1.0,
            };
            let piece = world
                .lock()
                .capture(id, &ball(0), ClassSet::ALL, CaptureMode::Cut)
                .unwrap()
                .unwrap();
            world
                .lock()
                .set_transform(piece, DAffine3::from_translation(DVec3::Z * random(2)))
                .unwrap();
            world
                .lock()
                .edit_uncounted(id, &Brush::new(Action::Paint([1, 2, 3]), ball(3)))
                .unwrap();
            let erased = world.lock().edit(id, &Brush::new(Action::Erase, ball(5))).unwrap();
            let count = |id| world.lock().point_count(id, Access::Full).unwrap();
            assert_eq!(count(id) + count(piece) + erased, 160_000);
            [id, piece].into_iter().for_each(|id| world.lock().remove(id).unwrap());
        }
    };
    std::thread::scope(|scope| {
        let players = [1, 2, 3].map(|seed| scope.spawn(move || play(seed)));
        scope.spawn(|| {
            players.map(|player| player.join()).into_iter().for_each(|outcome| {
                playing.store(false, Relaxed);
                outcome.unwrap();
            });
        });
        for frame in (0..).take_while(|_| playing.load(Relaxed)) {
            let stats = rig
                .renderer()
                .draw(0, &view_of(&camera([noise(frame) * 6.0 - 3.0, -3.0, 3.0], [0.0; 3])))
                .unwrap();
            // Each cloud's root is always kept, and each loading thread may hold a node besides.
            assert!(
                stats.point_bytes <= 2 << 20 && world.lock().cpu_bytes() <= 2 * CAP,
                "{}",
                world.lock().cpu_bytes()
            );
            rig.renderer().wait().unwrap();
        }
    });
    world.lock().remove(rig.cloud).unwrap();
    for _ in 0..2000 {
        if rig.draw_view(&view_of(&over_floor())).1.point_bytes == 0
            && world.lock().cpu_bytes() == 0
        {
            return;
        }
    }
    panic!("{} bytes were leaked", world.lock().cpu_bytes());
}
