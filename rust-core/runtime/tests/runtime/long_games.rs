//! Logs that grow for hours.

use crate::support::*;
use glam::DVec3;
use mote_runtime::scene::{Access, Action, CloudId, Scene, Shape};

/// Dab `number` of a game on a few square metres of the hills: mostly paint, some erasing and restoring.
fn play(scene: &mut Scene, id: CloudId, number: u64) -> (Action, Shape) {
    let action = match number % 50 {
        0 => Action::Erase,
        1..4 => Action::Restore,
        _ => Action::Paint([number as u8, (number >> 8) as u8, 255]),
    };
    let shape = hill_ball(4.0 + 2.0 * noise(2 * number), 4.0 + 2.0 * noise(2 * number + 1), 0.15);
    dab(scene, id, action, shape);
    (action, shape)
}

fn saved(scene: &Scene, id: CloudId) -> Vec<u8> {
    scene.edits_to_bytes(id, "a.edits".as_ref()).unwrap()
}

/// Checks every seventh point near the game against all its dabs, one by one.
fn check(scene: &mut Scene, id: CloudId, dabs: &[(Action, Shape)]) {
    let is_near = |place: DVec3| (place - UTM).truncate().distance([5.0, 5.0].into()) < 1.3;
    for &(place, scanned) in HILLS.points.iter().filter(|point| is_near(point.0)).step_by(7) {
        let mut color = Some(scanned);
        for &(action, shape) in dabs {
            let Shape::Sphere { center, radius } = shape else { unreachable!() };
            if center.distance_squared(place) <= radius * radius {
                color = match action {
                    Action::Paint(paint) => color.and(Some(paint)),
                    Action::Restore => Some(scanned),
                    _ => None,
                };
            }
        }
        let found = scene.find_nearest(Some(id), place, 1e-6, Access::Full).unwrap();
        assert_eq!(found.map(|point| point.color), color);
    }
}

#[test]
fn a_long_log_is_compacted_by_itself_and_every_point_stays_the_same() {
    let (world, id) = HILLS.open();
    let scene = &mut *world.lock();
    let mut dabs: Vec<_> = (0..2_000).map(|number| play(scene, id, number)).collect();
    let short = saved(scene, id).len();
    dabs.extend((2_000..10_000).map(|number| play(scene, id, number)));
    cut_out(scene, id, hill_ball(4.0, 4.0, 0.4));
    // Compaction runs behind the game, and is taken in by later edits.
    while dabs.len() < 20_000 || saved(scene, id).len() > 2 * short {
        assert!(dabs.len() < 200_000, "{} bytes, from {short}", saved(scene, id).len());
        std::thread::sleep(std::time::Duration::from_millis(20));
        for _ in 0..500 {
            let dab = play(scene, id, dabs.len() as u64);
            dabs.push(dab);
        }
    }
    let expected = family_colors(scene, id);
    let (other, copy) = HILLS.open();
    other.edits_from_bytes(copy, &saved(scene, id), "a.edits".as_ref()).unwrap();
    assert!(family_colors(&mut other.lock(), copy) == expected);

    // Back through every compaction since before the cut.
    while scene.undo_steps(id).unwrap() > 9_000 {
        scene.undo(id).unwrap();
    }
    check(scene, id, &dabs[..9_000]);
    while scene.redo(id).unwrap() {}
    assert!(family_colors(scene, id) == expected);
    scene.set_cpu_memory_bytes(0);
    assert!(family_colors(scene, id) == expected);
}

#[test]
fn compaction_agrees_with_every_dab_and_changes_nothing_for_the_host() {
    let (world, id) = HILLS.open();
    let scene = &mut *world.lock();
    let dabs: Vec<_> = (0..2_000).map(|number| play(scene, id, number)).collect();
    let long = saved(scene, id);
    scene.keep_journal();
    scene.compact_edits(id).unwrap();
    let short = saved(scene, id);
    assert!(short.len() * 2 < long.len(), "{} of {}", short.len(), long.len());
    for bytes in [long, short] {
        scene.edits_from_bytes(id, &bytes, "a.edits".as_ref()).unwrap();
    }
    assert_eq!(scene.take_touched(), []);
    check(scene, id, &dabs);
}

#[test]
fn restoring_everything_forgets_all_paint_until_it_is_undone() {
    let (world, id) = HILLS.open();
    let scene = &mut *world.lock();
    let untouched = saved(scene, id).len();
    let dabs: Vec<_> = (0..300).map(|number| play(scene, id, number)).collect();
    dab(scene, id, Action::Restore, Shape::Everything);
    assert!(saved(scene, id).len() < untouched + 200);
    check(scene, id, &[]);
    scene.undo(id).unwrap();
    check(scene, id, &dabs);
}

#[test]
fn history_keeps_only_its_last_steps_and_the_edits_stay() {
    let (world, id) = HILLS.open();
    let scene = &mut *world.lock();
    assert_eq!(scene.history_limit(), usize::MAX);
    let mut dabs: Vec<_> = (0..10).map(|number| play(scene, id, number)).collect();
    scene.set_history_limit(4);
    assert_eq!(scene.undo_steps(id).unwrap(), 4);
    dabs.extend((10..20).map(|number| play(scene, id, number)));
    while scene.undo(id).unwrap() {}
    assert_eq!(scene.redo_steps(id).unwrap(), 4);
    check(scene, id, &dabs[..16]);
}

#[test]
fn made_points_keep_their_states_through_compaction_and_eviction() {
    let (world, id) = HILLS.open();
    dab(&mut world.lock(), id, Action::Paint([1, 2, 3]), Shape::Everything);
    dab(&mut world.lock(), id, Action::Erase, hill_ball(5.0, 5.0, 0.4));
    assert!(world.mend(id, &hill_ball(5.0, 5.0, 1.0)).unwrap() > 0);
    let scene = &mut *world.lock();
    let mended = scene.point_count(id, Access::Full).unwrap();
    assert_eq!(colors_of(scene, id).len() as u64, mended);
    for red in 0..9 {
        dab(scene, id, Action::Paint([red, 0, 0]), hill_ball(5.0, 5.0, 0.2));
    }
    dab(scene, id, Action::Paint([0, 9, 0]), hill_ball(1.0, 1.0, 0.2));
    let expected = colors_of(scene, id);
    assert!(expected.iter().any(|point| point.1 == [8, 0, 0]));
    let long = saved(scene, id).len();
    scene.compact_edits(id).unwrap();
    scene.set_cpu_memory_bytes(0);
    assert!(saved(scene, id).len() < long && colors_of(scene, id) == expected);
}
