//! Where made points lie, and how they look.

use super::parlour::*;
use crate::support::{Fixture, UTM, open};
use glam::{DVec3, dvec3};
use mote_runtime::scene::{Access, Action, Brush, CloudId, Crater, Shape};
use mote_runtime::store::{Bounds, BuildOptions, Layout};
use mote_runtime::{ImportOptions, Job, World};

/// The share of a rectangle that has a point of `id` within a spacing.
fn closed_share(world: &World, id: CloudId, corner: DVec3, first: DVec3, second: DVec3) -> f64 {
    let is_closed = |place: &DVec3| {
        world.find_nearest(Some(id), UTM + *place, 1.1 * SPACING, Access::Full).unwrap().is_some()
    };
    let places: Vec<_> = sheet(corner, first, second, 0.03).collect();
    places.iter().filter(|place| is_closed(place)).count() as f64 / places.len() as f64
}

#[test]
fn a_cut_fills_the_floor_and_its_shadow_at_its_density_and_in_its_pattern() {
    let (world, id) = PARLOUR.open();
    let floor = || closed_share(&world, id, dvec3(2.2, 1.4, 0.0), DVec3::X * 2.0, DVec3::Y * 1.5);
    assert!(floor() < 0.8);
    let piece = take(&world, id, around(CRATE));
    lift(&world, piece);
    assert!(floor() > 0.995, "{}", floor());

    let made = made_points(&world, id);
    assert!(made.iter().all(|point| point.source_position.z.abs() < 0.003 && point.class == 2));
    let under: Vec<_> =
        made.iter().filter(|it| CRATE.contains(it.source_position.with_z(0.1))).collect();
    let density = under.len() as f64 * SPACING * SPACING / (CRATE.size().x * CRATE.size().y);
    assert!((0.8..1.3).contains(&density), "{density}");
    // A flat colour is off by 40.
    let error = color_error(made.iter(), floor_color);
    assert!(error < 10.0, "{error}");
}

#[test]
fn a_cut_fills_the_wall_down_to_the_floor_and_nothing_behind_it() {
    let (world, id) = PARLOUR.open();
    let piece = take(&world, id, around(CUPBOARD));
    lift(&world, piece);
    let wall = closed_share(&world, id, dvec3(0.5, 4.0, 0.0), DVec3::X * 1.5, DVec3::Z * 1.2);
    let floor = closed_share(&world, id, dvec3(0.5, 3.4, 0.0), DVec3::X * 1.5, DVec3::Y * 0.6);
    assert!(wall > 0.99 && floor > 0.99, "{wall} {floor}");

    let made = made_points(&world, id);
    for place in made.iter().map(|point| point.source_position) {
        assert!(place.z.abs() < 0.003 || (place.y - 4.0).abs() < 0.003, "{place}");
        assert!(
            place.z > -0.015 && place.y < 4.015 && !WINDOW.grown(-0.03).contains(place),
            "{place}"
        );
    }
    let error = color_error(made.iter().filter(|point| point.class == 6), wall_color);
    assert!(error < 6.0, "{error}");
}

#[test]
fn a_side_that_the_cut_missed_is_not_taken_for_a_wall() {
    let (world, id) = PARLOUR.open();
    let wound = Shape::Sphere { center: UTM + CRATE.center().with_x(CRATE.min.x), radius: 0.1 };
    world.edit(id, &Brush::new(Action::Erase, wound)).unwrap();
    take(&world, id, around(Bounds { min: CRATE.min + DVec3::X * 0.03, ..CRATE }));
    let made = made_points(&world, id);
    assert!(!made.is_empty() && made.iter().all(|point| point.source_position.z.abs() < 0.003));
}

#[test]
fn a_piece_is_closed_on_every_side() {
    let (world, id) = PARLOUR.open();
    for thing in [CRATE, CUPBOARD] {
        let piece = take(&world, id, around(thing));
        for outward in DVec3::AXES.into_iter().flat_map(|axis| [axis, -axis]) {
            for aside in [-0.15, 0.0, 0.12] {
                let on_side =
                    thing.center() + outward * thing.size() / 2.0 + (1.0 - outward.abs()) * aside;
                let hit = hit(&world, piece, on_side + outward, -outward).unwrap();
                assert!((hit.distance - 1.0).abs() < 0.035, "{outward}: {}", hit.distance);
                assert_eq!(hit.color, [30, 60, 200]);
            }
        }
        let made = made_points(&world, piece);
        assert!(made.iter().all(|point| thing.grown(0.025).contains(point.source_position)));
    }
}

#[test]
fn the_space_under_a_table_stays_open() {
    let top = sheet(dvec3(1.0, 1.0, 0.7), DVec3::X, DVec3::Y * 0.6, SPACING);
    let legs =
        [(1.0, 1.0), (1.95, 1.0), (1.0, 1.55), (1.95, 1.55)].into_iter().flat_map(|(x, y)| {
            [DVec3::X, DVec3::Y]
                .map(|side| sheet(dvec3(x, y, 0.0), side * 0.05, DVec3::Z * 0.7, SPACING))
        });
    let floor = sheet(DVec3::ZERO, DVec3::X * 3.0, DVec3::Y * 2.6, 2.0 * SPACING);
    let points = floor.chain(top).chain(legs.flatten()).map(|place| (place, [99; 3], 1));
    let (world, id) =
        Fixture::build("table", scan(points.collect()), &BuildOptions::default()).open();
    let table = Bounds { min: dvec3(1.0, 1.0, 0.0), max: dvec3(2.0, 1.6, 0.7) };
    let piece = take(&world, id, around(table));
    assert!(hit(&world, piece, dvec3(1.5, 0.0, 0.4), DVec3::Y).is_none());
    assert!(hit(&world, piece, dvec3(0.0, 1.3, 0.4), DVec3::X).is_none());
}

#[test]
fn the_ground_goes_on_under_a_thing_whose_foot_was_not_scanned_but_a_table_does_not() {
    let thing = Bounds { min: dvec3(0.8, -0.3, 0.2), max: dvec3(1.2, 0.1, 0.6) };
    for is_table in [false, true] {
        let front = sheet(thing.min, DVec3::X * 0.4, DVec3::Z * 0.4, SPACING);
        let top = sheet(thing.min.with_z(0.6), DVec3::X * 0.4, DVec3::Y * 0.4, SPACING);
        let mut places: Vec<_> = front.chain(top).collect();
        let height = if is_table { 0.19 } else { 0.0 };
        places.extend(sheet(DVec3::Z * height, DVec3::X * 2.0, DVec3::Y * 1.5, SPACING));
        if is_table {
            places.extend(sheet(dvec3(-1.0, -1.5, -0.05), DVec3::X * 4.0, DVec3::Y, 0.02));
        }
        let points = scan(places.into_iter().map(|place| (place, [99; 3], 1)).collect());
        let (world, id) =
            Fixture::build(&format!("edge-{is_table}"), points, &BuildOptions::default()).open();
        let shape =
            Shape::aligned_box(Bounds { min: UTM + thing.min, max: UTM + thing.max }.grown(0.005));
        lift(&world, take(&world, id, shape));
        let share =
            closed_share(&world, id, thing.min.with_z(height), DVec3::X * 0.4, DVec3::Y * 0.25);
        assert_eq!(share, if is_table { 0.0 } else { 1.0 });
    }
}

#[test]
fn mending_fills_a_region_and_leaves_doors_and_windows_unless_it_is_aimed_at_one() {
    let (world, id) = PARLOUR.open();
    let wound = Shape::Sphere { center: UTM + dvec3(1.9, 4.0, 1.6), radius: 0.15 };
    world.edit(id, &Brush::new(Action::Erase, wound)).unwrap();
    let is_open = |place: DVec3| hit(&world, id, place - DVec3::Y * 0.2, DVec3::Y).is_none();
    let under_tripod = || hit(&world, id, TRIPOD, -DVec3::Z);
    assert!(is_open(dvec3(1.9, 4.0, 1.6)));
    assert!(world.mend(id, &wound).unwrap() > 300);
    assert!(!is_open(dvec3(1.9, 4.0, 1.6)) && under_tripod().is_none());

    assert!(world.start_mending(id, &Shape::Everything).unwrap().wait().unwrap() > 3000);
    assert!(under_tripod().unwrap().synthetic);
    assert!(is_open(WINDOW.center()) && is_open(DOOR.center()));
    let steps = world.lock().undo_steps(id).unwrap();
    assert_eq!(world.mend(id, &Shape::Everything).unwrap(), 0);
    assert_eq!(world.lock().undo_steps(id).unwrap(), steps);

    let window = Bounds { min: UTM + WINDOW.min, max: UTM + WINDOW.max }.grown(0.1);
    world.mend(id, &Shape::aligned_box(window)).unwrap();
    assert!(!is_open(WINDOW.center()));
}

#[test]
fn a_hole_in_curved_ground_follows_the_curve_at_any_scale_and_in_either_layout() {
    for (scale, layout) in [(1.0, Layout::Layered), (100.0, Layout::Leaves { subsets: 16 })] {
        let height = |place: DVec3| 0.25 * (place.x * 0.7).sin() * (place.y * 0.5).cos();
        let middle = dvec3(2.6, 2.0, 0.0);
        let ground = sheet(DVec3::ZERO, DVec3::X * 5.0, DVec3::Y * 4.0, 0.025);
        let ground = ground.filter(|place| place.distance(middle) > 0.5);
        let points = ground.map(|place| ((place + DVec3::Z * height(place)) * scale, [99; 3], 2));
        let mut options = BuildOptions::default();
        options.layout = layout;
        let (world, id) =
            Fixture::build(&format!("dune{scale}"), scan(points.collect()), &options).open();
        world.mend(id, &Shape::Everything).unwrap();
        let made = made_points(&world, id);
        assert!((1000..1800).contains(&made.len()), "{}", made.len());
        for place in made.iter().map(|point| point.source_position / scale) {
            // A flat lid would be 2 cm low.
            assert!((place.z - height(place)).abs() < 0.008, "{place}");
        }
    }
}

#[test]
fn an_import_closes_the_floor_and_leaves_the_wall() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("mended.mote");
    let options = ImportOptions::from_text([("mend".into(), "true".into())]).unwrap();
    let count =
        Job::import(std::slice::from_ref(&PARLOUR.path), &path, &options).unwrap().wait().unwrap();
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 1);
    let (world, id) = open(&path);
    let made = made_points(&world, id);
    assert_eq!(count as usize, PARLOUR.points.len() + made.len());
    assert!(made.iter().all(|point| point.source_position.z.abs() < 0.003));
    let floor = closed_share(&world, id, dvec3(0.1, 0.1, 0.0), DVec3::X * 4.8, DVec3::Y * 3.3);
    assert!(floor > 0.995, "{floor}");
    let error = color_error(made.iter(), floor_color);
    assert!(error < 10.0, "{error}");
}

#[test]
fn craters_are_lined_on_the_solid_side_and_deepen_one_another() {
    let (world, id) = PARLOUR.open();
    let dig = |center: DVec3| {
        world.erase_crater(id, &Crater::new(UTM + center, 0.3), Access::Full).unwrap()
    };
    let depth = |x: f64| hit(&world, id, dvec3(x, 0.8, 1.0), -DVec3::Z).unwrap().distance - 1.0;
    assert!(dig(dvec3(4.0, 0.8, 0.0)) > 1000);
    assert!((depth(4.0) - 0.3).abs() < 0.01 && (depth(4.18) - 0.24).abs() < 0.02);
    dig(dvec3(4.0, 0.8, -0.3));
    dig(dvec3(4.35, 0.8, 0.0));
    assert!((depth(4.0) - 0.6).abs() < 0.01 && (depth(4.4) - 0.3).abs() < 0.02);
    assert!((0..60).all(|step| depth(3.5 + f64::from(step) * 0.02) > -0.02));

    // Where the wall meets the floor, the lining goes behind the one and under the other.
    dig(dvec3(2.8, 4.0, 0.15));
    let eye = dvec3(2.8, 3.5, 0.5);
    for target in [dvec3(2.8, 4.0, 0.3), dvec3(2.9, 4.0, 0.0), dvec3(2.8, 3.85, 0.0)] {
        assert!(hit(&world, id, eye, target - eye).unwrap().synthetic, "{target}");
    }
    let in_the_air = |place: DVec3| place.z > 0.04 && place.y < 3.96;
    assert!(!made_points(&world, id).iter().any(|point| in_the_air(point.source_position)));
    assert_eq!(dig(dvec3(4.0, 2.0, 1.5)), 0);
    assert_eq!(world.lock().undo_steps(id).unwrap(), 4);
}
