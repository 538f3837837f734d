//! The world's calls that work outside its lock, and frames that leave large edits to the loaders.

use crate::support::*;
use glam::DVec3;
use mote_runtime::World;
use mote_runtime::scene::{
    Access, Action, Axes, Brush, CaptureMode, ClassSet, CloudId, Ray, Shape,
};
use mote_runtime::store::{self, NodeInfo};
use std::sync::{Arc, RwLock, mpsc};
use std::time::Duration;

const PATIENCE: Duration = Duration::from_secs(120);

/// Runs `call` on a fresh cloud of the hills, and `meanwhile` while the call waits for the disk.
fn while_reading<T: Send>(
    call: impl FnOnce(&World, CloudId) -> T + Send,
    meanwhile: impl FnOnce(&World, CloudId) + Send,
) -> (T, World, CloudId) {
    let gate = Arc::new(RwLock::new(()));
    let (reading, has_read) = mpsc::channel();
    let held = gate.clone();
    let wait = move |_: &NodeInfo| {
        let _ = reading.send(());
        drop(held.read());
        Ok(())
    };
    let world = World::new(Axes::ZUp).unwrap();
    let source = Faulty(store::open(&HILLS.path).unwrap(), Box::new(wait));
    let id = world.lock().add(Arc::new(source), None);
    let snapshot = world.lock().cloud(id).unwrap().snapshot().clone();
    snapshot.spacing().unwrap();
    dab(&mut world.lock(), id, Action::Erase, ball(0.3));
    let closed = gate.write().unwrap();
    has_read.try_iter().for_each(drop);
    let outcome = std::thread::scope(|scope| {
        let caller = scope.spawn(|| call(&world, id));
        has_read.recv_timeout(PATIENCE).expect("the call read nothing");
        let (done, finished) = mpsc::channel();
        let world = &world;
        scope.spawn(move || {
            meanwhile(world, id);
            done.send(()).unwrap();
        });
        let outcome = finished.recv_timeout(PATIENCE);
        drop(closed);
        outcome.expect("the call held the lock while it read");
        caller.join().unwrap()
    });
    (outcome, world, id)
}

fn ball(radius: f64) -> Shape {
    Shape::Sphere { center: DVec3::ZERO, radius }
}

#[test]
fn no_call_of_the_world_holds_its_lock_while_it_reads() {
    let ray = Ray::new(DVec3::new(1.0, 1.0, 9.0), DVec3::NEG_Z);
    type Call<'a> = &'a (dyn Fn(&World, CloudId) -> bool + Sync);
    let calls: [Call; 4] = [
        &|world, _| world.raycast(None, &ray, Access::Full).unwrap().is_some(),
        &|world, _| world.find_nearest(None, DVec3::ONE, 9.0, Access::Full).unwrap().is_some(),
        &|world, _| {
            world.find_points(None, &ball(2.0), ClassSet::ALL, 9, Access::Full).unwrap().len() == 9
        },
        &|world, id| world.point_count(id, Access::Full).unwrap() > 150_000,
    ];
    for call in calls {
        let other_ray =
            |world: &World, _| assert!(world.raycast(None, &ray, Access::Loaded).is_ok());
        assert!(while_reading(call, other_ray).0);
    }
}

#[test]
fn an_edit_or_a_cut_counts_what_another_thread_did_while_it_read() {
    let erase = |world: &World, id| dab(&mut world.lock(), id, Action::Erase, ball(1.0));
    let count = |world: &World, id| world.point_count(id, Access::Full).unwrap();
    let center = {
        let (world, id) = HILLS.open();
        world.lock().cloud(id).unwrap().info().bounds.center()
    };
    let within =
        |radius| HILLS.points.iter().filter(|it| it.0.distance(center) <= radius).count() as u64;

    let brush = Brush::new(Action::Erase, ball(2.0));
    let (changed, world, id) = while_reading(|world, id| world.edit(id, &brush).unwrap(), erase);
    assert_eq!((changed, count(&world, id)), (within(2.0) - within(1.0), 160_000 - within(2.0)));

    let cut = |world: &World, id| world.capture(id, &ball(2.0), ClassSet::ALL, CaptureMode::Cut);
    let (piece, world, id) = while_reading(cut, erase);
    assert_eq!(
        (count(&world, piece.unwrap().unwrap()), count(&world, id)),
        (within(2.0) - within(1.0), 160_000 - within(2.0))
    );
}

#[test]
fn a_frame_leaves_a_large_edit_to_the_loaders_and_the_picture_comes_right() {
    let mut rig = Rig::new(FLOOR.open());
    rig.set(|settings| settings.lod.point_budget = None);
    let view = view_of(&over_floor());
    let before = rig.draw(&over_floor()).rgba();
    dab(&mut rig.world.lock(), rig.cloud, Action::Paint([255, 0, 0]), Shape::Everything);
    let first = rig.renderer().draw(0, &view).unwrap();
    assert!(!first.settled && first.points_drawn == 1_000_000, "{first:?}");
    let picture = rig.draw(&over_floor());
    let mut covered = picture.pixels.iter().filter(|pixel| pixel.is_covered());
    assert!(covered.all(|pixel| pixel.color[1] == 0));
    rig.world.lock().undo(rig.cloud).unwrap();
    assert!(rig.draw(&over_floor()).rgba() == before);
}
