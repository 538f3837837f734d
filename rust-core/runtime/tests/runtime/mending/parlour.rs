//! A corner of a room seen from one tripod, whose hidden surfaces are known.

use crate::support::{Fixture, UTM, batch_of, noise};
use glam::{DVec2, DVec3, dvec3};
use mote_runtime::World;
use mote_runtime::formats::MemoryPoints;
use mote_runtime::scene::{Access, ClassSet, CloudId, Point, Ray, Shape};
use mote_runtime::store::{Bounds, BuildOptions};
use std::sync::LazyLock;

pub const SPACING: f64 = 0.0125;
pub const TRIPOD: DVec3 = dvec3(1.2, 1.0, 1.6);
pub const CRATE: Bounds = Bounds { min: dvec3(2.4, 1.6, 0.0), max: dvec3(3.0, 2.1, 0.5) };
/// It stands against the north wall, at y = 4.
pub const CUPBOARD: Bounds = Bounds { min: dvec3(0.8, 3.55, 0.0), max: dvec3(1.7, 3.98, 1.0) };
pub const WINDOW: Bounds = Bounds { min: dvec3(2.3, 3.9, 0.9), max: dvec3(3.2, 4.1, 1.7) };
pub const DOOR: Bounds = Bounds { min: dvec3(3.8, 3.9, -0.1), max: dvec3(4.5, 4.1, 1.8) };

/// Tiles that lie askew, with a grain whose period is not theirs.
pub fn floor_color(place: DVec3) -> [u8; 3] {
    let turned = DVec2::from_angle(0.4).rotate(place.truncate());
    let is_dark = (turned / 0.3).floor().element_sum().rem_euclid(2.0) == 0.0;
    let shade = if is_dark { 90.0 } else { 170.0 } + 10.0 * (turned.x * 47.0).sin();
    [shade + 30.0, shade, shade - 30.0].map(|channel| channel as u8)
}

pub fn wall_color(place: DVec3) -> [u8; 3] {
    let stripe = if (place.x / 0.11).floor().rem_euclid(2.0) == 0.0 { 0 } else { 50 };
    if place.z < 0.6 { [40, 90 + stripe, 80] } else { [200, 190, 150 + stripe] }
}

fn hides(thing: &Bounds, place: DVec3) -> bool {
    let (low, high) =
        ((thing.min - TRIPOD) / (place - TRIPOD), (thing.max - TRIPOD) / (place - TRIPOD));
    low.min(high).max_element().max(0.0) < low.max(high).min_element().min(0.999)
}

/// Places on the rectangle from `corner` along `first` and `second`, a little off a grid.
pub fn sheet(
    corner: DVec3,
    first: DVec3,
    second: DVec3,
    spacing: f64,
) -> impl Iterator<Item = DVec3> {
    let [across, along] = [first, second].map(|side| (side.length() / spacing).round() as u64);
    let normal = first.cross(second).normalize();
    (0..across * along).map(move |i| {
        let share =
            |cell: u64, seed: u64, of: u64| (cell as f64 + 0.3 + 0.4 * noise(seed)) / of as f64;
        let off = normal * 0.003 * (noise(3 * i + 2) - 0.5);
        corner
            + first * share(i % across, 3 * i, across)
            + second * share(i / across, 3 * i + 1, along)
            + off
    })
}

pub fn scan(points: Vec<(DVec3, [u8; 3], u8)>) -> MemoryPoints {
    let mut batch = batch_of(UTM, points.iter().map(|point| point.0));
    batch.colors = points.iter().map(|point| point.1).collect();
    batch.classes = points.iter().map(|point| point.2).collect();
    MemoryPoints::new(batch).unwrap()
}

/// At [`UTM`]. The floor has class 2, the wall 6, and the things 1.
pub static PARLOUR: LazyLock<Fixture> = LazyLock::new(|| {
    let floor = sheet(DVec3::ZERO, DVec3::X * 5.0, DVec3::Y * 4.0, SPACING);
    let floor = floor.filter(|place| place.truncate().distance(TRIPOD.truncate()) > 0.45);
    let mut points: Vec<_> = floor.map(|place| (place, floor_color(place), 2)).collect();
    let wall = sheet(DVec3::Y * 4.0, DVec3::X * 5.0, DVec3::Z * 2.2, SPACING);
    let wall = wall.filter(|&place| !WINDOW.contains(place) && !DOOR.contains(place));
    points.extend(wall.map(|place| (place, wall_color(place), 6)));
    points.retain(|point| !hides(&CRATE, point.0) && !hides(&CUPBOARD, point.0));
    for (thing, has_west_side) in [(CRATE, true), (CUPBOARD, false)] {
        let [x, y, z] = DVec3::AXES.map(|axis| axis * thing.size());
        let faces = [(thing.min + z, x, y), (thing.min, x, z), (thing.min, y, z)];
        for &(corner, first, second) in &faces[..2 + usize::from(has_west_side)] {
            points.extend(
                sheet(corner, first, second, SPACING).map(|place| (place, [30, 60, 200], 1)),
            );
        }
    }
    Fixture::build("parlour", scan(points), &BuildOptions::default())
});

/// The box around `thing`, clear of the floor and the wall.
pub fn around(thing: Bounds) -> Shape {
    let min = (thing.min - 0.01).with_z(0.004);
    Shape::aligned_box(Bounds { min: UTM + min, max: UTM + thing.max + 0.01 })
}

/// What a ray meets in `id` itself, or in its pieces too if they are in the way.
pub fn hit(world: &World, id: CloudId, from: DVec3, direction: DVec3) -> Option<Point> {
    world.raycast(Some(id), &Ray::new(UTM + from, direction), Access::Full).unwrap()
}

/// The made points of `id` itself, less [`UTM`].
pub fn made_points(world: &World, id: CloudId) -> Vec<Point> {
    let all =
        world.find_points(Some(id), &Shape::Everything, ClassSet::ALL, usize::MAX, Access::Full);
    let mut made = all.unwrap();
    made.retain(|point| point.synthetic && point.cloud == id);
    made.iter_mut().for_each(|point| point.source_position -= UTM);
    made.sort_by_key(|point| point.id);
    made
}

/// Cuts a piece, and mends what it hid.
pub fn take(world: &World, id: CloudId, shape: Shape) -> CloudId {
    world.cut_and_mend(id, &shape, ClassSet::ALL).unwrap().unwrap()
}

/// Takes `piece` out of the way.
pub fn lift(world: &World, piece: CloudId) {
    let mut scene = world.lock();
    let lifted = glam::DAffine3::from_translation(DVec3::Z * 10.0)
        * *scene.cloud(piece).unwrap().transform();
    scene.set_transform(piece, lifted).unwrap();
}

/// The mean difference between the channels of `points` and the truth.
pub fn color_error<'a>(
    points: impl Iterator<Item = &'a Point>,
    truth: fn(DVec3) -> [u8; 3],
) -> f64 {
    let pairs = points.flat_map(|point| point.color.into_iter().zip(truth(point.source_position)));
    let errors: Vec<f64> = pairs.map(|(made, truth)| f64::from(made.abs_diff(truth))).collect();
    errors.iter().sum::<f64>() / errors.len() as f64
}
