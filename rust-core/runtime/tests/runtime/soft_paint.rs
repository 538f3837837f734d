//! Paint that blends, against the same sums done point by point in floating point.

use crate::support::*;
use glam::{DAffine3, DQuat, DVec3};
use mote_runtime::formats::{ReadOptions, Scan};
use mote_runtime::scene::{
    Access, Action, Axes, Brush, ClassSet, CloudId, ColorBy, Point, Scene, Shape,
};
use mote_runtime::{ErrorKind, World};
use std::path::Path;

/// The paint's opacity has 7 bits, which costs up to a level. Rounding colours costs the rest.
const LEVELS_OF_ERROR: f64 = 2.0;

fn soft(color: [u8; 3], opacity: f32, softness: f32) -> Action {
    Action::soft_paint(color, opacity, softness).unwrap()
}

fn as_vector(color: [u8; 3]) -> DVec3 {
    color.map(f64::from).into()
}

/// How strong a brush of `radius` is at a `distance` from its middle.
fn strength(distance: f64, radius: f64, softness: f64) -> f64 {
    let depth = ((radius - distance) / (radius * softness).max(1e-12)).clamp(0.0, 1.0);
    depth * depth * (3.0 - 2.0 * depth)
}

fn distance_to_line(place: DVec3, from: DVec3, to: DVec3) -> f64 {
    let share = (place - from).dot(to - from) / from.distance_squared(to);
    place.distance(from.lerp(to, share.clamp(0.0, 1.0)))
}

/// An opacity as it is stored.
fn in_bytes(opacity: f64) -> f64 {
    (opacity * 255.0).round() / 255.0
}

fn points_in(scene: &mut Scene, id: CloudId, shape: Shape) -> Vec<Point> {
    scene.find_points(Some(id), &shape, ClassSet::ALL, usize::MAX, Access::Full).unwrap()
}

/// Checks the points in `shape` against what `expected` makes of each unedited one.
fn check(scene: &mut Scene, id: CloudId, shape: Shape, expected: impl Fn(&Point) -> Option<DVec3>) {
    let (world, plain) = HILLS.open();
    let scanned = points_in(&mut world.lock(), plain, shape);
    let mut wanted: Vec<_> = scanned.iter().filter_map(|it| Some((it.id, expected(it)?))).collect();
    let mut found = points_in(scene, id, shape);
    wanted.sort_by_key(|point| point.0);
    found.sort_by_key(|point| point.id);
    assert!(
        found.len() > 500 && found.len() == wanted.len(),
        "{} for {}",
        found.len(),
        wanted.len()
    );
    for (point, (_, color)) in found.iter().zip(wanted) {
        let error = (as_vector(point.color) - color).abs().max_element();
        assert!(error <= LEVELS_OF_ERROR, "{:?} for {color}", point.color);
    }
}

fn center_of(ball: Shape) -> DVec3 {
    let Shape::Sphere { center, .. } = ball else { unreachable!() };
    center
}

/// Dab `number` of a game on a square metre: soft paint, with some of every other brush.
fn game(number: u64) -> (Action, Shape, [u8; 3], f64, f64) {
    let color = [0, 1, 2].map(|channel| (256.0 * noise(7 * number + channel)) as u8);
    let opacity = 0.1 + 0.9 * noise(7 * number + 3) as f32;
    let softness = (number % 3) as f32 / 2.0;
    let ball = hill_ball(4.5 + noise(7 * number + 4), 4.5 + noise(7 * number + 5), 0.3);
    match number % 41 {
        5 => (Action::Erase, ball, color, 0.0, 0.0),
        11 | 30 => (Action::Restore, ball, color, 0.0, 0.0),
        20 => (Action::Paint(color), ball, color, 1.0, 0.0),
        _ => (
            soft(color, opacity, softness),
            ball,
            color,
            in_bytes(opacity.into()),
            in_bytes(softness.into()),
        ),
    }
}

fn play(scene: &mut Scene, id: CloudId, numbers: std::ops::Range<u64>) {
    for (action, ball, ..) in numbers.map(game) {
        dab(scene, id, action, ball);
    }
}

fn check_game(scene: &mut Scene, id: CloudId, length: u64) {
    let dabs: Vec<_> = (0..length).map(game).collect();
    check(scene, id, hill_ball(5.0, 5.0, 0.9), |point| {
        let mut color = Some(as_vector(point.color));
        for &(action, ball, paint, opacity, softness) in &dabs {
            let distance = center_of(ball).distance(point.position);
            color = match action {
                _ if distance > 0.3 => color,
                Action::Erase => None,
                Action::Restore => Some(as_vector(point.color)),
                _ => {
                    let share = in_bytes(opacity * strength(distance, 0.3, softness));
                    color.map(|color| color.lerp(as_vector(paint), share))
                }
            };
        }
        color
    });
}

fn saved(scene: &Scene, id: CloudId) -> Vec<u8> {
    scene.edits_to_bytes(id, "a.edits".as_ref()).unwrap()
}

#[test]
fn dabs_blend_in_order_and_undo_takes_them_back() {
    let (world, id) = HILLS.open();
    let scene = &mut *world.lock();
    play(scene, id, 0..40);
    check_game(scene, id, 40);
    // These meet masks that are loaded.
    play(scene, id, 40..90);
    check_game(scene, id, 90);
    (0..65).for_each(|_| assert!(scene.undo(id).unwrap()));
    check_game(scene, id, 25);
    while scene.undo(id).unwrap() {}
    check_game(scene, id, 0);
}

#[test]
fn compaction_drops_buried_dabs_and_changes_no_colour() {
    let (world, id) = HILLS.open();
    let (long_world, long) = HILLS.open();
    let (scene, long_scene) = (&mut *world.lock(), &mut *long_world.lock());
    play(scene, id, 0..1500);
    let before = saved(scene, id).len();
    scene.compact_edits(id).unwrap();
    assert!(saved(scene, id).len() * 2 < before, "{} of {before} bytes", saved(scene, id).len());
    play(scene, id, 1500..1520);
    play(long_scene, long, 0..1520);
    assert!(colors_of(scene, id) == colors_of(long_scene, long));
    check_game(scene, id, 1520);
}

#[test]
fn a_stroke_is_one_coat_however_slowly_it_is_drawn() {
    let from = center_of(hill_ball(4.0, 5.0, 0.0));
    let to = center_of(hill_ball(5.0, 5.0, 0.0));
    for steps in [1, 25] {
        let (world, id) = HILLS.open();
        let scene = &mut *world.lock();
        for coats in [1, 2] {
            scene.begin_stroke(id).unwrap();
            for step in (0..=steps).chain((0..=steps).rev()) {
                let center = from.lerp(to, f64::from(step) / f64::from(steps));
                dab(
                    scene,
                    id,
                    soft([255, 0, 255], 0.4, 1.0),
                    Shape::Sphere { center, radius: 0.5 },
                );
            }
            let length = saved(scene, id).len();
            dab(
                scene,
                id,
                soft([255, 0, 255], 0.4, 1.0),
                Shape::Sphere { center: from, radius: 0.5 },
            );
            assert_eq!(saved(scene, id).len(), length, "a hand that rests adds no dab");
            scene.end_stroke(id).unwrap();
            check(scene, id, hill_ball(4.5, 5.0, 1.2), |point| {
                let distance = distance_to_line(point.position, from, to);
                let share = in_bytes(0.4 * strength(distance, 0.5, 1.0));
                let paint = DVec3::new(255.0, 0.0, 255.0);
                Some(paint.lerp(as_vector(point.color), (1.0 - share).powi(coats)))
            });
        }
    }
}

#[test]
fn a_box_fades_at_each_face_and_a_selection_keeps_what_it_held_then() {
    let (world, id) = HILLS.open();
    let scene = &mut *world.lock();
    let ball = hill_ball(5.0, 5.0, 0.5);
    let middle = center_of(ball);
    let transform = DAffine3::from_rotation_translation(DQuat::from_rotation_z(0.5), middle);
    let half_size = DVec3::new(0.8, 0.4, 1.0);
    dab(scene, id, soft([0, 255, 0], 1.0, 0.6), Shape::Box { transform, half_size });
    dab(scene, id, Action::Select, ball);
    let blue = Brush::new(soft([0, 0, 255], 0.2, 1.0), Shape::Selection);
    scene.edit(id, &blue.with_classes([1].into_iter().collect())).unwrap();
    dab(scene, id, Action::Deselect, ball);
    dab(scene, id, Action::Select, hill_ball(5.5, 5.0, 0.5));
    check(scene, id, hill_ball(5.0, 5.0, 1.2), |point| {
        let place = transform.inverse().transform_point3(point.position).abs();
        let share = (0..3).map(|axis| strength(place[axis], half_size[axis], 0.6)).product();
        let green = as_vector(point.color).lerp(DVec3::Y * 255.0, in_bytes(share));
        let is_blue = point.class == 1 && point.position.distance(middle) <= 0.5;
        Some(green.lerp(DVec3::Z * 255.0, if is_blue { 0.2 } else { 0.0 }))
    });
}

#[test]
fn pieces_peers_saved_edits_and_exports_have_the_very_same_colours() {
    let (world, id) = HILLS.open();
    let peer = World::new(Axes::YUpLeftHanded).unwrap();
    let copy = peer.open(&HILLS.path).unwrap();
    let expected = {
        let scene = &mut *world.lock();
        scene.keep_changes();
        dab(scene, id, soft([9, 9, 9], 0.3, 0.0), Shape::Everything);
        scene.begin_stroke(id).unwrap();
        for x in [4.0, 5.0, 6.0, 4.5] {
            dab(scene, id, soft([255, 200, 0], 0.5, 0.7), hill_ball(x, 5.0, 0.5));
        }
        scene.end_stroke(id).unwrap();
        play(scene, id, 0..4);
        let whole = colors_of(scene, id);
        let piece = cut_out(scene, id, hill_ball(5.0, 5.0, 0.6));
        let mut parts = family_colors(scene, id).concat();
        parts.sort_unstable();
        assert!(parts == whole);
        play(scene, piece, 6..10);
        for (_, change) in scene.take_changes() {
            peer.lock().apply_change(copy, &change).unwrap();
        }
        family_colors(scene, id)
    };
    assert!(family_colors(&mut peer.lock(), copy) == expected);

    let (later, loaded) = HILLS.open();
    later.edits_from_bytes(loaded, &saved(&world.lock(), id), "a.edits".as_ref()).unwrap();
    assert!(family_colors(&mut later.lock(), loaded) == expected);

    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join("soft-paint.ply");
    world.export(id, &path).unwrap().wait().unwrap();
    let mut scan = Scan::open(&[path], &ReadOptions::default()).unwrap();
    let mut exported: Vec<_> =
        mote_reference::read_points(&mut scan).unwrap().iter().map(|it| it.1).collect();
    let mut shown: Vec<_> = expected.concat().iter().map(|point| point.1).collect();
    exported.sort_unstable();
    shown.sort_unstable();
    assert!(exported == shown);
}

#[test]
fn clear_paint_is_no_step_and_solid_paint_is_as_it_was_released() {
    let (world, id) = HILLS.open();
    let ball = hill_ball(5.0, 5.0, 0.5);
    assert_eq!(soft([1, 2, 3], 1.0, 0.0), Action::Paint([1, 2, 3]));
    assert_eq!(world.edit(id, &Brush::new(soft([1, 2, 3], 0.0, 0.5), ball)).unwrap(), 0);
    dab(&mut world.lock(), id, soft([1, 2, 3], 0.0, 0.5), ball);
    assert_eq!(world.lock().undo_steps(id).unwrap(), 0);
    let covered = world.edit(id, &Brush::new(soft([1, 2, 3], 0.5, 0.5), ball)).unwrap();
    assert_eq!(covered as usize, points_in(&mut world.lock(), id, ball).len());
    for (opacity, softness) in [(f32::NAN, 0.0), (-0.1, 0.0), (0.5, 1.1)] {
        let error = Action::soft_paint([0; 3], opacity, softness).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::InvalidArgument);
    }
}

#[test]
fn the_picture_shows_paint_over_whichever_colour_the_cloud_has() {
    let mut rig = Rig::new(FLOOR.open());
    let camera = over_floor();
    let place = [6.0, 10.0, 0.0];
    let mut colors = || {
        [ColorBy::Rgb, ColorBy::Class].map(|by| {
            rig.look(|look| look.color_by = by);
            let [red, green, blue, _] = pixel_at(&rig.draw(&camera), &camera, place).color;
            as_vector([red, green, blue])
        })
    };
    let bare = colors();
    let ball = Shape::Sphere { center: place.into(), radius: 3.0 };
    dab(&mut rig.world.lock(), rig.cloud, soft([0, 0, 200], 0.4, 0.5), ball);
    for (by, bare) in [ColorBy::Rgb, ColorBy::Class].into_iter().zip(bare) {
        rig.look(|look| look.color_by = by);
        let [red, green, blue, _] = pixel_at(&rig.draw(&camera), &camera, place).color;
        let error = as_vector([red, green, blue]) - bare.lerp(DVec3::Z * 200.0, 0.4);
        assert!(error.abs().max_element() <= LEVELS_OF_ERROR, "{by:?} is off by {error}");
    }
}

#[test]
fn stored_soft_paint_keeps_its_colours() {
    let released = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../tests/released");
    let (world, id) = open(&released.join("format-1/hall.mote"));
    let scanned = points_in(&mut world.lock(), id, Shape::Everything);
    // Written from `docs/edits-format.md`: thin red over all, and then a blue stroke of two dabs.
    world.load_edits(id, &released.join("edits-2/soft-paint.edits")).unwrap();
    let painted = points_in(&mut world.lock(), id, Shape::Everything);
    assert_eq!(painted.len(), 1600);
    for (before, after) in scanned.iter().zip(&painted) {
        let place = before.source_position - DVec3::new(712_000.0, 3_912_000.0, 50.0);
        let distance = distance_to_line(place, [2.0, 5.0, 0.0].into(), [8.0, 5.0, 0.0].into());
        let red = as_vector(before.color).lerp(DVec3::X * 255.0, 0.4);
        let blue = red.lerp(DVec3::Z * 255.0, in_bytes(0.8 * strength(distance, 3.0, 1.0)));
        assert!((as_vector(after.color) - blue).abs().max_element() <= LEVELS_OF_ERROR);
    }
    // Not one level may differ on any machine.
    let weighted = |point: &Point| {
        let [red, green, blue] = point.color;
        u64::from(point.intensity) * u64::from(u32::from_le_bytes([red, green, blue, 0]))
    };
    assert_eq!(painted.iter().map(weighted).sum::<u64>(), 12_814_538_424_103);
}
