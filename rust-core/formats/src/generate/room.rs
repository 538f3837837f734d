//! A furnished living room.

use super::furniture::{self as make, BULB_HEIGHT};
use super::light::Lighting;
use super::noise::Dice;
use super::paint::{self, Paint, class, cloth, plain, plaster};
use super::solid::{Solid, face, placed};
use super::{Landmark, Scene};
use glam::{DVec3, Vec3, vec3};

const HEIGHT: f32 = 3.0;
const THICKNESS: f32 = 0.15;
const NOISE: f32 = 0.0015;
const TRIM: u32 = 0xf3f0e8;

/// A hole in a wall.
#[derive(Clone, Copy)]
struct Opening {
    left: f32,
    right: f32,
    bottom: f32,
    top: f32,
}

const DOORWAY: Opening = Opening { left: -0.6, right: 0.6, bottom: 0.0, top: 2.2 };

pub fn scene(seed: u64) -> Scene {
    let mut dice = Dice::new(seed);
    let mut solids = shell(&mut dice);
    let mut landmarks = vec![Landmark {
        name: "doorway",
        min: DVec3::from([4.0, DOORWAY.left, 0.0].map(f64::from)),
        max: DVec3::from([4.0 + THICKNESS, DOORWAY.right, DOORWAY.top].map(f64::from)),
    }];
    let upholstery = dice.pick(&[0x3f7480, 0x4a6a94, 0x5c7d5c]);
    for (name, piece) in [
        ("sofa", placed(make::sofa(3, upholstery, &mut dice), [-3.42, 0.2, 0.0], 90.0)),
        ("armchair", placed(make::sofa(1, 0xd39a3c, &mut dice), [-1.5, 2.0, 0.0], -20.0)),
        ("coffee table", placed(make::table([0.6, 0.32], 0.42), [-1.95, 0.1, 0.012], 90.0)),
        ("table", placed(make::table([0.85, 0.45], 0.75), [2.0, 1.75, 0.0], 0.0)),
        ("bookcase", placed(make::bookcase(&mut dice), [-1.6, -2.8, 0.0], 180.0)),
        ("sideboard", placed(make::sideboard(), [1.9, -2.75, 0.0], 180.0)),
    ] {
        landmarks.push(Landmark::around(name, &piece, NOISE));
        solids.extend(piece);
    }
    let lamps = [vec3(-3.55, -1.55, 0.0), vec3(3.5, -2.5, 0.0)];
    solids.extend(lamps.into_iter().flat_map(|at| placed(make::floor_lamp(), at, 0.0)));
    solids.extend(decoration(&mut dice));
    let lighting = Lighting {
        to_sun: vec3(0.42, 0.72, 0.55).normalize(),
        sun: vec3(2.2, 1.9, 1.4),
        sky: vec3(0.88, 0.87, 0.88),
        lamps: lamps.map(|at| at + Vec3::Z * BULB_HEIGHT).into(),
        reach: 0.5,
    };
    Scene { solids, lighting, texel: 0.035, noise: NOISE, landmarks }
}

fn shell(dice: &mut Dice) -> Vec<Solid> {
    let floor = Paint::new(paint::parquet, 0xbf9160).classed(class::GROUND);
    let top_only = face::ALL - face::TOP;
    let mut solids = vec![
        Solid::block([-4.0, -3.0, -0.1], [4.0, 3.0, 0.0], floor).without(top_only),
        Solid::block([4.0, DOORWAY.left, -0.1], [4.0 + THICKNESS, DOORWAY.right, 0.0], floor)
            .without(top_only),
        // The ceiling is not scanned, yet it keeps the sun to the windows.
        Solid::block([-4.3, -3.3, HEIGHT], [4.3, 3.3, HEIGHT + 0.2], plain(TRIM))
            .without(face::ALL),
    ];
    let window =
        |middle: f32| Opening { left: middle - 0.75, right: middle + 0.75, bottom: 0.9, top: 2.5 };
    let (cream, tinted) = (plaster(0xe9e1d2), plaster(dice.pick(&[0xa9bba8, 0xa8b9c4, 0xd8c3a0])));
    solids.extend(placed(wall(4.0, &[window(-1.3), window(2.0)], cream), [0.0, 3.0, 0.0], 0.0));
    solids.extend(placed(
        wall(3.0, &[], Paint::new(paint::bricks, 0xa8624a)),
        [-4.0, 0.0, 0.0],
        90.0,
    ));
    solids.extend(placed(wall(4.0, &[], tinted), [0.0, -3.0, 0.0], 180.0));
    solids.extend(placed(wall(3.0, &[DOORWAY], cream), [4.0, 0.0, 0.0], -90.0));
    solids
}

/// A wall along x that faces -y, with its skirting, and frames round its openings.
fn wall(half: f32, openings: &[Opening], paint: Paint) -> Vec<Solid> {
    let piece = |left: f32, right: f32, bottom: f32, top: f32| {
        Solid::block([left, 0.0, bottom], [right, THICKNESS, top], paint.classed(class::BUILDING))
            .without(face::ALL - face::FRONT)
    };
    let trim =
        |from: [f32; 3], to: [f32; 3]| Solid::block(from, to, plain(TRIM).classed(class::BUILDING));
    let skirting = |left, right| trim([left, -0.02, 0.0], [right, 0.0, 0.12]).without(face::BACK);
    // Unscanned posts close the corners to the sun.
    let mut parts = vec![piece(half, half + THICKNESS, 0.0, HEIGHT).without(face::ALL)];
    let mut done = -half;
    for &Opening { left, right, bottom, top } in openings {
        parts.extend([
            piece(done, left, 0.0, HEIGHT),
            piece(left, right, top, HEIGHT),
            skirting(done, left),
        ]);
        parts.push(
            trim([left - 0.08, -0.03, bottom], [left + 0.002, THICKNESS, top]).without(face::BACK),
        );
        parts.push(
            trim([right - 0.002, -0.03, bottom], [right + 0.08, THICKNESS, top])
                .without(face::BACK),
        );
        parts.push(
            trim([left - 0.08, -0.03, top - 0.002], [right + 0.08, THICKNESS, top + 0.08])
                .without(face::BACK),
        );
        if bottom > 0.0 {
            parts.extend([piece(left, right, 0.0, bottom), skirting(left, right)]);
            parts.push(trim(
                [left - 0.12, -0.09, bottom - 0.04],
                [right + 0.12, THICKNESS, bottom + 0.002],
            ));
            for third in [1.0 / 3.0, 2.0 / 3.0] {
                let x = left + (right - left) * third;
                parts.push(trim([x - 0.03, 0.08, bottom], [x + 0.03, 0.13, top]));
            }
            parts.push(trim([left, 0.085, top - 0.53], [right, 0.125, top - 0.47]));
            parts.extend(curtains(left, right, top + 0.2));
        }
        done = right;
    }
    parts.extend([piece(done, half, 0.0, HEIGHT), skirting(done, half)]);
    parts
}

fn curtains(left: f32, right: f32, height: f32) -> Vec<Solid> {
    let mut parts = vec![Solid::rod(
        [left - 0.5, -0.12, height],
        [right + 0.5, -0.12, height],
        0.014,
        plain(0x33343a),
    )];
    for fold in [0.13, 0.21, 0.29, 0.37] {
        let hang = |x| {
            Solid::turned([x, -0.12, 0.08], &[(0.055, 0.0), (0.04, height - 0.08)], cloth(0xc9b896))
        };
        parts.extend([hang(left - fold), hang(right + fold)]);
    }
    parts
}

fn decoration(dice: &mut Dice) -> Vec<Solid> {
    let rug =
        Paint::new(paint::rug, dice.pick(&[0xa63d33, 0x96382f, 0xb04a35])).classed(class::GROUND);
    let china = Paint::new(paint::china, 0x2a4c96);
    let bowl = [(0.07, 0.0), (0.14, 0.035), (0.17, 0.08)];
    let mut solids = vec![
        Solid::block([-3.1, -1.45, 0.0], [-0.5, 1.65, 0.012], rug).without(face::BOTTOM),
        make::vase([2.0, 1.75, 0.75], 0.4, china),
        make::vase([1.3, -2.75, 0.78], 0.45, plain(dice.pick(&make::ACCENTS))),
        make::vase([1.58, -2.72, 0.78], 0.28, china),
        Solid::turned([-1.95, 0.35, 0.432], &bowl, plain(0xe9e4d8)),
        Solid::block([-2.08, -0.35, 0.432], [-1.84, -0.05, 0.462], plain(0x2f5578)),
        Solid::block([-2.04, -0.32, 0.462], [-1.85, -0.07, 0.485], plain(0xe6dcc6)),
    ];
    for (x, y, color) in [(-2.01, 0.32, 0xe88a22), (-1.91, 0.3, 0xc23a2b), (-1.94, 0.41, 0x9cb83c)]
    {
        solids.push(Solid::ball([x, y, 0.535], 0.045, plain(color)));
    }
    let seat = dice.pick(&[0x41725a, 0xb5443a, 0x2f5578]);
    for (x, y, facing) in [(1.6, 1.2, 180.0), (2.4, 1.1, 180.0), (1.6, 2.3, 0.0), (2.4, 2.3, 0.0)] {
        solids.extend(placed(make::chair(seat), [x, y, 0.0], facing + dice.between(-12.0, 12.0)));
    }
    let groups = [
        placed(make::plant(1.8, dice), [-3.35, 2.3, 0.0], 0.0),
        placed(make::plant(1.3, dice), [0.3, -2.5, 0.0], 70.0),
        placed(make::plant(0.55, dice), [2.45, -2.74, 0.78], 0.0),
        placed(
            make::picture([0.8, 0.42], paint::landscape, dice.pick(&[0xe88a5a, 0xd9776a])),
            [-4.0, 0.2, 1.85],
            90.0,
        ),
        placed(make::picture([0.26, 0.39], paint::arcs, 0xc4553d), [1.45, -3.0, 1.85], 180.0),
        placed(make::picture([0.26, 0.39], paint::arcs, 0xd9886a), [2.35, -3.0, 1.85], 180.0),
        placed(make::picture([0.45, 0.32], paint::landscape, 0x6fa3cf), [4.0, 1.8, 1.7], -90.0),
        placed(make::picture([0.2, 0.3], paint::arcs, 0xb5443a), [0.35, 3.0, 1.75], 0.0),
    ];
    solids.extend(groups.into_iter().flatten());
    solids
}
