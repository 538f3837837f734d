//! Objects, lassos and the selection's border, against scans whose truth is known.

use crate::support::*;
use glam::{DQuat, DVec3};
use mote_formats::generate::tripod::{Echo, Hall};
use mote_runtime::World;
use mote_runtime::formats::MemoryPoints;
use mote_runtime::scene::{
    Access, Action, CaptureMode, ClassSet, CloudId, Lasso, NoObject, Pick, Point, Request, Shape,
};
use mote_runtime::store::BuildOptions;
use std::path::Path;
use std::sync::LazyLock;

const THINGS: [&str; 8] = ["table", "chair", "sofa", "cabinet", "vase", "pole", "railing", "plant"];

/// The class of an echo from both an edge and what lies behind it. Taking it is neither right nor wrong.
const MIXED: u8 = 99;

/// A scan in which each point's class says what it is of.
pub struct Labelled {
    pub fixture: Fixture,
    points: Vec<(DVec3, [u8; 3], u8)>,
}

impl Labelled {
    pub fn build(name: &str, points: Vec<(DVec3, [u8; 3], u8)>) -> Self {
        let mut batch = batch_of(DVec3::ZERO, points.iter().map(|point| point.0));
        batch.colors = points.iter().map(|point| point.1).collect();
        batch.classes = points.iter().map(|point| point.2).collect();
        let source = MemoryPoints::new(batch).unwrap();
        Self { fixture: Fixture::build(name, source, &BuildOptions::default()), points }
    }

    pub fn places_of(&self, class: u8) -> Vec<DVec3> {
        self.points.iter().filter(|point| point.2 == class).map(|point| point.0).collect()
    }

    /// The point of `class` that is nearest to the middle of them all.
    pub fn middle_of(&self, class: u8) -> DVec3 {
        let places = self.places_of(class);
        let mean = places.iter().sum::<DVec3>() / places.len() as f64;
        places.into_iter().min_by_key(|place| place.distance(mean).to_bits()).unwrap()
    }

    /// The intersection over the union of `found` and the points of `classes`.
    pub fn overlap(&self, found: &[Point], classes: &[u8]) -> f64 {
        let right = found.iter().filter(|point| classes.contains(&point.class)).count();
        let all = self.points.iter().filter(|point| classes.contains(&point.2)).count();
        let judged = found.iter().filter(|point| point.class != MIXED).count();
        right as f64 / (all + judged - right) as f64
    }
}

pub fn class_of(name: &str) -> u8 {
    THINGS.iter().position(|&thing| thing == name).map_or(0, |index| index as u8 + 1)
}

pub static HALL: LazyLock<Labelled> =
    LazyLock::new(|| Labelled::build("labelled-hall", hall_points(3, 1_000_000).collect()));

fn hall_points(seed: u64, count: u64) -> impl Iterator<Item = (DVec3, [u8; 3], u8)> {
    let points: Vec<_> = Hall::new(seed).points(count).collect();
    points.into_iter().map(|point| match point.echo {
        Echo::Surface(name) => (point.position, point.color, class_of(name)),
        Echo::Mixed => (point.position, point.color, MIXED),
        Echo::Dust => (point.position, point.color, 0),
    })
}

/// Points 5 mm apart with a millimetre of noise, on the top and sides of each box that no other covers.
fn boxes(all: &[([f64; 3], [f64; 3], [u8; 3])], turn: DQuat) -> Vec<(DVec3, [u8; 3], u8)> {
    let is_covered = |place: DVec3| {
        all.iter().any(|b| place.cmpgt(b.0.into()).all() && place.cmplt(b.1.into()).all())
    };
    let mut points = Vec::new();
    for (class, &(low, high, color)) in all.iter().enumerate() {
        let (low, size) = (DVec3::from(low), DVec3::from(high) - DVec3::from(low));
        for (axis, side) in [(2, 1.0), (0, 0.0), (0, 1.0), (1, 0.0), (1, 1.0)] {
            let [u, v, w] = [1, 2, 0].map(|step| DVec3::AXES[(axis + step) % 3]);
            let [columns, rows] = [u, v].map(|along| (size.dot(along) / 0.005).round() as u64);
            for cell in 0..columns * rows {
                let across =
                    u * ((cell % columns) as f64 + 0.5) + v * ((cell / columns) as f64 + 0.5);
                let place = low + across * 0.005 + w * size * side;
                if !is_covered(place + w * (side - 0.5) * 1e-3) {
                    let off = w * (noise(points.len() as u64) - 0.5) * 0.002;
                    points.push((turn * (place + off), color, class as u8));
                }
            }
        }
    }
    points
}

/// A table top (class 0) with a red box (1), a blue one on that (2), and a green one against it (3).
fn stack(name: &str, turn: DQuat) -> Labelled {
    let all = [
        ([-0.7, -0.5, 0.0], [0.7, 0.5, 0.0], [200, 180, 140]),
        ([-0.15, -0.1, 0.0], [0.15, 0.1, 0.08], [200, 40, 40]),
        ([-0.1, -0.04, 0.08], [0.06, 0.04, 0.26], [40, 60, 200]),
        ([0.15, -0.05, 0.0], [0.25, 0.05, 0.18], [40, 170, 60]),
    ];
    Labelled::build(name, boxes(&all, turn))
}

static STACK: LazyLock<Labelled> = LazyLock::new(|| stack("stack", DQuat::IDENTITY));

/// The points of `id` itself in `shape`.
pub fn points_in(world: &World, id: CloudId, shape: Shape) -> Vec<Point> {
    let mut found =
        world.find_points(Some(id), &shape, ClassSet::ALL, usize::MAX, Access::Full).unwrap();
    found.retain(|point| point.cloud == id);
    found
}

fn copy_of(world: &World, id: CloudId, pick: Pick) -> Vec<Point> {
    let outcome =
        world.perform(id, Request::Capture(CaptureMode::Copy, pick, ClassSet::ALL)).unwrap();
    assert_eq!(outcome.no_object, None);
    points_in(world, outcome.pieces[0], Shape::Everything)
}

fn selection_after(world: &World, id: CloudId, action: Action, pick: Pick) -> Vec<Point> {
    world.perform(id, Request::Edit(action, pick, ClassSet::ALL)).unwrap();
    points_in(world, id, Shape::Selection)
}

#[test]
fn one_click_takes_each_thing_in_a_hall_with_its_legs_and_without_its_floor() {
    let (world, id) = HALL.fixture.open();
    let overlaps = THINGS.map(|name| {
        let class = class_of(name);
        HALL.overlap(&copy_of(&world, id, Pick::Object(HALL.middle_of(class))), &[class])
    });
    println!("{THINGS:?}\n{overlaps:.3?}");
    assert!(overlaps.iter().all(|&overlap| overlap > 0.8), "{overlaps:?}");
    assert!(overlaps.iter().sum::<f64>() / 8.0 > 0.92, "{overlaps:?}");
}

/// The overlap from each of twelve clicks on one thing of a hall.
fn overlaps_from_all_over(name: &str, seed: u64, count: u64) -> Vec<f64> {
    let corner = Hall::new(seed).landmark(name).unwrap().min;
    let near = hall_points(seed, count).filter(|point| point.0.distance(corner) < 3.0);
    let scan = Labelled::build(&format!("around-{name}-{seed}"), near.collect());
    let (world, id) = scan.fixture.open();
    let class = class_of(name);
    let mut places = scan.places_of(class);
    // The foot of a leg is as much floor as leg.
    places.retain(|place| place.z > 0.05);
    let overlap = |&click| scan.overlap(&copy_of(&world, id, Pick::Object(click)), &[class]);
    places.iter().step_by(places.len().div_ceil(12)).map(overlap).collect()
}

#[test]
fn most_clicks_on_a_chair_take_its_back_of_spindles_too() {
    // The first has a seat of the back's colour, and the second has not.
    for seed in [1, 2] {
        let overlaps = overlaps_from_all_over("chair", seed, 4_000_000);
        println!("{overlaps:.2?}");
        assert!(overlaps.iter().filter(|&&overlap| overlap > 0.9).count() >= 9, "{overlaps:.2?}");
    }
}

#[test]
fn most_clicks_on_leaves_take_their_plant() {
    let overlaps = overlaps_from_all_over("plant", 7, 3_000_000);
    assert!(overlaps.iter().filter(|&&overlap| overlap > 0.8).count() >= 11, "{overlaps:.2?}");
}

#[test]
fn the_ground_walls_and_thin_air_give_nothing_and_say_why() {
    let (world, id) = HALL.fixture.open();
    let hall = Hall::new(3);
    let eye = hall.views()[0].eye;
    let hit = |direction: DVec3| hall.cast(eye, direction).unwrap().position;
    for (place, why) in [
        (hit(DVec3::NEG_Z), NoObject::Ground),
        (hit(DVec3::NEG_X), NoObject::Wall),
        (hit(DVec3::Z), NoObject::Ceiling),
        (eye + 50.0, NoObject::Nothing),
    ] {
        assert_eq!(world.cut_object(id, place).unwrap(), Err(why));
    }
    assert!(world.cut_object(id, DVec3::NAN).is_err());
    assert_eq!(world.lock().undo_steps(id).unwrap(), 0);
}

#[test]
fn boxes_that_touch_come_apart_even_in_a_scan_that_is_tilted_and_upside_down() {
    for scan in [&*STACK, &stack("tilted-stack", DQuat::from_rotation_x(2.2))] {
        let (world, id) = scan.fixture.open();
        for class in 1..=3 {
            let found = copy_of(&world, id, Pick::Object(scan.middle_of(class)));
            let overlap = scan.overlap(&found, &[class]);
            assert!(overlap > 0.9, "box {class}: {overlap}");
        }
    }
}

#[test]
fn a_side_that_the_scanner_only_grazed_goes_with_its_box() {
    let all = [
        ([-0.7, -0.7, 0.0], [0.7, 0.7, 0.0], [200, 180, 140]),
        ([-0.2, -0.2, 0.0], [0.2, 0.2, 0.35], [60, 60, 90]),
    ];
    let mut points = boxes(&all, DQuat::IDENTITY);
    let is_on_east_side = |place: DVec3| (place.x - 0.2).abs() < 0.0011 && place.z > 0.002;
    // Its scan lines are ten times as far apart as those of the other sides.
    points
        .retain(|point| !is_on_east_side(point.0) || ((point.0.y + 0.2) / 0.005) as u32 % 10 == 5);
    let scan = Labelled::build("grazed", points);
    let (world, id) = scan.fixture.open();
    let request = Request::CutObject { place: DVec3::new(-0.2, 0.0, 0.2), mends: false };
    world.perform(id, request).unwrap();
    let left = points_in(&world, id, Shape::Everything);
    assert_eq!(left.iter().filter(|point| point.position.z > 0.01).count(), 0);
}

#[test]
fn a_cut_object_is_one_undo_step_and_the_same_points_when_loaded_or_sent() {
    let (world, id) = STACK.fixture.open();
    world.lock().keep_changes();
    let request = Request::CutObject { place: STACK.middle_of(3), mends: true };
    let task = world.start(id, request).unwrap();
    assert_eq!(task.wait().unwrap().pieces.len(), 1);
    let cut = family_colors(&mut world.lock(), id);

    let bytes = world.edits_to_bytes(id, Path::new("a.edits")).unwrap();
    let (loaded, loaded_id) = STACK.fixture.open();
    loaded.edits_from_bytes(loaded_id, &bytes, Path::new("a.edits")).unwrap();
    assert!(family_colors(&mut loaded.lock(), loaded_id) == cut);
    let (peer, peer_id) = STACK.fixture.open();
    for (_, change) in world.lock().take_changes() {
        peer.lock().apply_change(peer_id, &change).unwrap();
    }
    assert!(family_colors(&mut peer.lock(), peer_id) == cut);

    world.lock().undo(id).unwrap();
    assert_eq!(world.lock().undo_steps(id).unwrap(), 0);
    assert_eq!(world.point_count(id, Access::Full).unwrap(), STACK.points.len() as u64);
}

#[test]
fn further_clicks_add_and_take_away() {
    let (world, id) = STACK.fixture.open();
    let click =
        |action, class| selection_after(&world, id, action, Pick::Object(STACK.middle_of(class)));
    click(Action::Select, 2);
    assert!(STACK.overlap(&click(Action::Select, 3), &[2, 3]) > 0.9);
    assert!(STACK.overlap(&click(Action::Deselect, 2), &[3]) > 0.9);
}

#[test]
fn a_selection_grows_and_shrinks_by_a_distance() {
    let (world, id) = STACK.fixture.open();
    let center = DVec3::new(-0.45, 0.2, 0.0);
    let assert_disc = |selected: Vec<Point>, radius: f64| {
        let expected = std::f64::consts::PI * (radius / 0.005).powi(2);
        assert!((selected.len() as f64 / expected - 1.0).abs() < 0.2, "{}", selected.len());
        assert!(selected.iter().all(|point| point.position.distance(center) < radius + 0.015));
    };
    let select = |pick| selection_after(&world, id, Action::Select, pick);
    assert!(select(Pick::NearSelected(0.1)).is_empty());
    assert_disc(select(Pick::Shape(Shape::Sphere { center, radius: 0.1 })), 0.1);
    assert_disc(select(Pick::NearSelected(0.04)), 0.14);
    assert_disc(selection_after(&world, id, Action::Deselect, Pick::NearUnselected(0.02)), 0.12);
    let backwards = Request::Edit(Action::Select, Pick::NearSelected(-1.0), ClassSet::ALL);
    assert!(world.perform(id, backwards).is_err());
}

#[test]
fn a_lasso_takes_what_is_in_its_polygon_with_or_without_what_lies_behind() {
    let (world, id) = STACK.fixture.open();
    // An L over the blue box's south face, which is at y = -0.04, as a camera 1 m from it sees it.
    let eye = DVec3::new(0.0, -1.04, 0.17);
    let outline =
        [[-0.08, -0.06], [0.04, -0.06], [0.04, 0.0], [-0.02, 0.0], [-0.02, 0.06], [-0.08, 0.06]];
    let is_in_outline =
        |x: f64, z: f64| (-0.08..0.04).contains(&x) && z.abs() < 0.06 && (x < -0.02 || z < 0.0);
    for has_perspective in [true, false] {
        let spread = if has_perspective { 0.1 } else { 1.0 };
        let corners = outline.map(|[x, z]| eye + DVec3::new(x * spread, 0.1, z * spread));
        let mut lasso = Lasso::new(eye, DVec3::Y, corners.into());
        lasso.has_perspective = has_perspective;
        let is_within = |place: &&DVec3| {
            let seen = (**place - eye) / if has_perspective { place.y - eye.y } else { 1.0 };
            is_in_outline(seen.x, seen.z)
        };
        let places = STACK.places_of(2);
        let within: Vec<&DVec3> = places.iter().filter(is_within).collect();
        let in_front = within.iter().filter(|place| place.y < 0.0).count();

        let seen = copy_of(&world, id, Pick::Lasso(lasso.clone()));
        assert!(seen.iter().all(|point| point.position.y < -0.03));
        assert!(seen.len().abs_diff(in_front) <= 4, "{} of {in_front}", seen.len());
        lasso.takes_hidden = true;
        let all = copy_of(&world, id, Pick::Lasso(lasso)).len();
        assert!(all.abs_diff(within.len()) <= 8, "{all} of {}", within.len());
    }
    let dot = Pick::Lasso(Lasso::new(eye, DVec3::Y, vec![eye + DVec3::Y; 3]));
    assert!(world.perform(id, Request::Edit(Action::Select, dot, ClassSet::ALL)).is_err());
}

#[test]
fn a_lasso_over_ground_at_a_slant_leaves_no_stripes() {
    let (world, id) = STACK.fixture.open();
    let eye = DVec3::new(-0.5, -1.5, 0.4);
    let patch = [[-0.6, -0.4], [-0.3, -0.4], [-0.3, 0.4], [-0.6, 0.4]];
    let rays = patch.map(|[x, y]| DVec3::new(x, y, 0.0) - eye);
    let mut lasso = Lasso::new(eye, DVec3::Y, rays.map(|ray| eye + ray * (0.1 / ray.y)).into());
    let seen = copy_of(&world, id, Pick::Lasso(lasso.clone())).len();
    lasso.takes_hidden = true;
    let all = copy_of(&world, id, Pick::Lasso(lasso)).len();
    assert!(all > 9000 && seen * 100 >= all * 99, "{seen} of {all}");
}
