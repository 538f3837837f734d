//! The hall's walls, and what stands where.
//!
//! The floor is divided into plots. Each holds a tripod, one thing, or nothing. Things keep to the
//! middles of their plots, so the corners between plots are free to stand on.

use super::scanner::RANGE_NOISE;
use super::{EyeLevelView, Hall, Object, things};
use crate::generate::Landmark;
use crate::generate::furniture::picture;
use crate::generate::noise::Dice;
use crate::generate::paint::{self, Paint, class, plain, plaster};
use crate::generate::solid::{Solid, placed};
use glam::{DVec3, Vec2, Vec3, vec2, vec3};

const COLUMNS: u8 = 4;
const ROWS: u8 = 3;
const THICKNESS: f32 = 0.2;
const EYE_HEIGHT: f32 = 1.7;
const WIRE_RADIUS: f32 = 0.005;

/// A column and a row.
type Plot = (u8, u8);

/// The space between the walls, which is centred on x = y = 0.
#[derive(Clone, Copy)]
struct Interior {
    half: Vec2,
    height: f32,
}

impl Interior {
    /// A place on the floor, counted in plots from the lowest corner.
    fn place(self, column: f32, row: f32) -> Vec2 {
        let share = vec2(column / f32::from(COLUMNS), row / f32::from(ROWS));
        (2.0 * share - 1.0) * self.half
    }

    fn middle_of(self, (column, row): Plot) -> Vec2 {
        self.place(f32::from(column) + 0.5, f32::from(row) + 0.5)
    }
}

pub fn hall(seed: u64) -> Hall {
    let dice = &mut Dice::new(seed);
    let half = vec2(dice.between(5.0, 6.0), dice.between(3.6, 4.3));
    let interior = Interior { half, height: dice.between(3.0, 3.6) };
    let (tripod_plots, mut free_plots) = share_plots(dice);
    let mut tripods = Vec::new();
    for plot in tripod_plots {
        let place = interior.middle_of(plot) + nudge(0.4, dice);
        tripods.push(place.extend(dice.between(1.3, 1.7)).as_dvec3());
    }

    let clearing = interior.middle_of(free_plots.remove(0));
    let mut contents = on_the_walls(interior, dice);
    for ((name, solids), plot) in things::all(interior.height, dice).into_iter().zip(free_plots) {
        let place = interior.middle_of(plot) + nudge(0.15, dice);
        let solids = placed(solids, place.extend(0.0), dice.between(0.0, 360.0));
        contents.push(Object::new(name, solids));
    }

    let window = window(interior, dice);
    let mut objects = shell(interior, &window, dice);
    let mut landmarks = vec![
        window,
        Landmark {
            name: "clearing",
            min: (clearing - 1.0).extend(0.0).as_dvec3(),
            max: (clearing + 1.0).extend(0.0).as_dvec3(),
        },
    ];
    let box_of = |object: &Object| Landmark::around(object.name, &object.solids, RANGE_NOISE);
    landmarks.extend(contents.iter().map(box_of));
    objects.extend(contents);
    let views = views(interior, &landmarks);
    Hall { seed, objects, landmarks, tripods, views }
}

fn nudge(most: f32, dice: &mut Dice) -> Vec2 {
    vec2(dice.between(-most, most), dice.between(-most, most))
}

fn shuffle<T>(items: &mut [T], dice: &mut Dice) {
    for last in (1..items.len()).rev() {
        items.swap(last, dice.between(0.0, last as f32 + 1.0) as usize);
    }
}

/// The plots of the tripods, no two in one row or column, and the others in a random order.
fn share_plots(dice: &mut Dice) -> (Vec<Plot>, Vec<Plot>) {
    let mut rows: Vec<u8> = (0..ROWS).collect();
    shuffle(&mut rows, dice);
    let taken: Vec<_> = [0, dice.pick(&[1, 2]), COLUMNS - 1].into_iter().zip(rows).collect();
    let plots = (0..COLUMNS).flat_map(|column| (0..ROWS).map(move |row| (column, row)));
    let mut free: Vec<_> = plots.filter(|plot| !taken.contains(plot)).collect();
    shuffle(&mut free, dice);
    (taken, free)
}

/// An opening in the +y wall.
fn window(interior: Interior, dice: &mut Dice) -> Landmark {
    let middle = dice.between(-0.5, 0.5) * interior.half.x;
    let half_width = dice.between(0.8, 1.1);
    let min = vec3(middle - half_width, interior.half.y, 0.9);
    let max = vec3(middle + half_width, interior.half.y + THICKNESS, 2.3);
    Landmark { name: "window", min: min.as_dvec3(), max: max.as_dvec3() }
}

fn shell(interior: Interior, window: &Landmark, dice: &mut Dice) -> Vec<Object> {
    let Interior { half, height } = interior;
    let outer = half + THICKNESS;
    let slab = |bottom: f32, paint| {
        vec![Solid::block((-outer).extend(bottom), outer.extend(bottom + THICKNESS), paint)]
    };
    let tiles = Paint::new(paint::tiles, dice.pick(&[0xc2a47e, 0x9fa8a3, 0xb98c74]));
    let paper = Paint::new(paint::wallpaper, dice.pick(&[0xd9cdb4, 0xb7c9c0, 0xc4c6d8]));
    let paper = paper.classed(class::BUILDING);
    let (low, high) = (window.min.as_vec3(), window.max.as_vec3());
    let walls = [
        ([-outer.x, -outer.y, 0.0], [-half.x, outer.y, height]),
        ([half.x, -outer.y, 0.0], [outer.x, outer.y, height]),
        ([-outer.x, -outer.y, 0.0], [outer.x, -half.y, height]),
        ([-outer.x, half.y, 0.0], [low.x, outer.y, height]),
        ([high.x, half.y, 0.0], [outer.x, outer.y, height]),
        ([-outer.x, half.y, 0.0], [outer.x, outer.y, low.z]),
        ([-outer.x, half.y, high.z], [outer.x, outer.y, height]),
    ];
    vec![
        Object::new("floor", slab(-THICKNESS, tiles.classed(class::GROUND))),
        Object::new("ceiling", slab(height, plaster(0xf3f0e8).classed(class::BUILDING))),
        Object::new("walls", walls.map(|(from, to)| Solid::block(from, to, paper)).into()),
    ]
}

/// A picture on the +x wall, and a wire from wall to wall above head height.
fn on_the_walls(interior: Interior, dice: &mut Dice) -> Vec<Object> {
    let half = interior.half;
    let hook = vec3(half.x, dice.between(-0.5, 0.5) * half.y, 1.7);
    let painting = placed(picture([0.9, 0.55], paint::landscape, 0xe8a070), hook, -90.0);
    let mut anchor = |y| vec3(dice.between(-0.6, 0.6) * half.x, y, dice.between(2.4, 2.7));
    let wire = Solid::rod(anchor(-half.y), anchor(half.y), WIRE_RADIUS, plain(0x30343c));
    vec![Object::new("picture", painting), Object::new("wire", vec![wire])]
}

fn views(interior: Interior, landmarks: &[Landmark]) -> Vec<EyeLevelView> {
    let eye_at = |column: f32, row: f32| interior.place(column, row).extend(EYE_HEIGHT).as_dvec3();
    let corners = (1..COLUMNS).flat_map(|column| (1..ROWS).map(move |row| (column, row)));
    let eyes: Vec<DVec3> = corners.map(|(column, row)| eye_at(column.into(), row.into())).collect();
    let far_end = Vec3::new(interior.half.x, 0.3 * interior.half.y, 0.8).as_dvec3();
    let mut views = vec![EyeLevelView { name: "hall", eye: eye_at(0.15, 1.0), target: far_end }];
    for name in ["window", "clearing", "plant"] {
        let landmark = landmarks.iter().find(|landmark| landmark.name == name);
        let target = landmark.map_or(DVec3::ZERO, |landmark| landmark.min.midpoint(landmark.max));
        let nearest = eyes.iter().min_by(|a, b| a.distance(target).total_cmp(&b.distance(target)));
        views.extend(nearest.map(|&eye| EyeLevelView { name, eye, target }));
    }
    views
}
