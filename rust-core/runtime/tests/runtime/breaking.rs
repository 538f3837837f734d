//! Shattering, and parts that lose their support.

use crate::objects::{HALL, class_of, points_in};
use crate::support::*;
use glam::DVec3;
use mote_runtime::World;
use mote_runtime::scene::{Access, Action, ClassSet, CloudId, Pick, Request, Shape};
use mote_runtime::store::Bounds;
use std::path::Path;

fn shatter(world: &World, id: CloudId, shape: Shape, count: u32) -> Vec<CloudId> {
    world.shatter(id, Pick::Shape(shape), count).unwrap().wait().unwrap().pieces.clone()
}

/// The id and colour of each measured point, for `id` and then each of its pieces.
fn measured(world: &World, id: CloudId) -> Vec<Vec<(u64, [u8; 3])>> {
    let members = [vec![id], world.lock().present_pieces(id).unwrap()].concat();
    let colors = |id| {
        let points = points_in(world, id, Shape::Everything).into_iter();
        let measured = points.filter(|point| !point.synthetic);
        let mut colors: Vec<_> = measured.map(|point| (point.id, point.color)).collect();
        colors.sort_unstable();
        colors
    };
    members.into_iter().map(colors).collect()
}

#[test]
fn shards_hold_each_point_of_their_region_once_with_its_edits() {
    let (world, id) = HILLS.open();
    dab(&mut world.lock(), id, Action::Paint([1, 2, 3]), hill_ball(5.0, 5.0, 1.0));
    dab(&mut world.lock(), id, Action::Erase, hill_ball(4.0, 4.0, 0.5));
    let before = measured(&world, id).concat();
    let ball = hill_ball(5.0, 5.0, 3.0);
    let pieces = shatter(&world, id, ball, 40);
    assert_eq!(pieces.len(), 40);
    assert!(points_in(&world, id, ball).is_empty());

    let family = measured(&world, id);
    let mut after = family.concat();
    after.sort_unstable();
    assert!(after == before);
    let mut sizes: Vec<usize> = family[1..].iter().map(Vec::len).collect();
    sizes.sort_unstable();
    assert!(sizes[0] > 20 && sizes[39] > 2 * sizes[0], "irregular, but no dust: {sizes:?}");
    for member in [id].into_iter().chain(pieces) {
        let found = points_in(&world, member, Shape::Everything).len() as u64;
        assert_eq!(world.point_count(member, Access::Full).unwrap(), found);
    }

    world.lock().undo(id).unwrap();
    assert!(measured(&world, id) == [before]);
}

#[test]
fn shards_are_the_same_when_loaded_sent_or_read_again() {
    let (world, id) = HILLS.open();
    world.lock().keep_changes();
    dab(&mut world.lock(), id, Action::Select, hill_ball(3.0, 3.0, 2.0));
    let pieces = shatter(&world, id, Shape::Selection, 12);
    shatter(&world, pieces[0], Shape::Everything, 3);
    let family = family_colors(&mut world.lock(), id);
    assert_eq!((family.len(), family[1].len()), (16, 0));

    let path = Path::new("a.edits");
    let (loaded, loaded_id) = HILLS.open();
    loaded.edits_from_bytes(loaded_id, &world.edits_to_bytes(id, path).unwrap(), path).unwrap();
    assert!(family_colors(&mut loaded.lock(), loaded_id) == family);
    let (peer, peer_id) = HILLS.open();
    for (_, change) in world.lock().take_changes() {
        peer.lock().apply_change(peer_id, &change).unwrap();
    }
    assert!(family_colors(&mut peer.lock(), peer_id) == family);
    world.lock().set_cpu_memory_bytes(0);
    assert!(family_colors(&mut world.lock(), id) == family);
}

#[test]
fn a_shattered_object_has_closed_shards_and_leaves_a_floor() {
    let (world, id) = HALL.fixture.open();
    let cabinet = class_of("cabinet");
    let task = world.shatter(id, Pick::Object(HALL.middle_of(cabinet)), 6).unwrap();
    let inside = Bounds::of(HALL.places_of(cabinet)).center();
    let mut nearest = f64::MAX;
    for &piece in &task.wait().unwrap().pieces {
        let made =
            points_in(&world, piece, Shape::Everything).into_iter().filter(|it| it.synthetic);
        nearest = made
            .map(|point| point.position.distance(inside))
            .reduce(f64::min)
            .unwrap()
            .min(nearest);
    }
    assert!(nearest < 0.2, "no cut face comes nearer to the middle than {nearest}");
    let underneath = Shape::Sphere { center: inside.with_z(0.0), radius: 0.1 };
    assert!(!points_in(&world, id, underneath).is_empty());
    assert_eq!(world.lock().undo_steps(id).unwrap(), 1);
}

#[test]
fn few_points_make_few_shards_and_a_wrong_count_is_refused() {
    let (world, id) = HILLS.open();
    let speck = hill_ball(5.0, 5.0, 0.05);
    let points = points_in(&world, id, speck).len();
    assert_eq!(shatter(&world, id, speck, 1000).len(), points);
    assert!(shatter(&world, id, speck, 5).is_empty());
    for count in [0, 1025] {
        assert!(world.shatter(id, Pick::Shape(speck), count).is_err());
    }
    assert_eq!(world.lock().undo_steps(id).unwrap(), 1);
}

#[test]
fn a_table_top_comes_loose_when_its_last_leg_is_gone() {
    let (world, id) = HALL.fixture.open();
    let table = class_of("table");
    let around = Bounds::of(HALL.places_of(table)).grown(0.1);
    let erase_between = |west: f64, east: f64| {
        let min = DVec3::new(west, around.min.y, 0.2);
        let max = DVec3::new(east, around.max.y, 0.4);
        dab(&mut world.lock(), id, Action::Erase, Shape::aligned_box(Bounds { min, max }));
        world.perform(id, Request::DetachLooseParts).unwrap().pieces
    };
    assert!(erase_between(around.min.x, around.center().x).is_empty());
    let pieces = erase_between(around.center().x, around.max.x);
    assert_eq!(pieces.len(), 1);

    let top = points_in(&world, pieces[0], Shape::Everything);
    let expected = HALL.places_of(table).iter().filter(|place| place.z > 0.4).count();
    assert!(top.iter().all(|point| point.position.z > 0.39));
    assert!(top.len().abs_diff(expected) * 50 < expected, "{} of {expected}", top.len());
    assert!(world.perform(id, Request::DetachLooseParts).unwrap().pieces.is_empty());
    assert_eq!(world.lock().undo_steps(id).unwrap(), 3);
}

#[test]
fn what_hangs_from_the_ceiling_or_lies_on_the_ground_is_not_loose() {
    let (world, id) = HALL.fixture.open();
    let center = HALL.middle_of(class_of("pole"));
    dab(&mut world.lock(), id, Action::Erase, Shape::Sphere { center, radius: 0.3 });
    let chair = Pick::Object(HALL.middle_of(class_of("chair")));
    world.perform(id, Request::Edit(Action::Erase, chair, ClassSet::ALL)).unwrap();
    assert!(world.perform(id, Request::DetachLooseParts).unwrap().pieces.is_empty());
}

#[test]
fn a_double_click_takes_an_object_once() {
    let (world, id) = HALL.fixture.open();
    let place = HALL.middle_of(class_of("chair"));
    let click = || world.start(id, Request::CutObject { place, mends: true }).unwrap();
    let clicks = [click(), click()];
    let pieces: usize = clicks.iter().map(|task| task.wait().unwrap().pieces.len()).sum();
    assert_eq!((pieces, world.lock().undo_steps(id).unwrap()), (1, 1));
}
