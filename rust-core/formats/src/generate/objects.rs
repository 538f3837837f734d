//! Loose objects in a row, each scanned all round.

use super::furniture;
use super::light::Lighting;
use super::noise::{Dice, cell, smooth, within};
use super::paint::{self, Paint, Pattern, cycle, plain, rgb, wood};
use super::solid::{Solid, placed};
use super::{Landmark, Scene};
use glam::{Vec3, vec3};

const NOISE: f32 = 0.0006;

pub fn scene(seed: u64) -> Scene {
    let mut dice = Dice::new(seed);
    let china = Paint::new(paint::china, dice.pick(&[0x2a4c96, 0x23667a, 0x9c3430]));
    let objects = [
        ("crate", wooden_crate()),
        ("vase", vec![furniture::vase([0.0; 3], 0.65, china)]),
        ("ball", vec![Solid::ball([0.0, 0.0, 0.22], 0.22, Paint::new(beach_ball, 0xf4f1e8))]),
        ("barrel", barrel()),
        ("toadstool", toadstool()),
        ("stool", stool(dice.pick(&[0x3f7480, 0xd39a3c, 0x5c7d5c]))),
        ("cone", traffic_cone()),
    ];
    let (mut solids, mut landmarks) = (Vec::new(), Vec::new());
    for (place, (name, object)) in (-3_i8..).zip(objects) {
        let object = placed(object, Vec3::X * f32::from(place), 0.0);
        landmarks.push(Landmark::around(name, &object, NOISE));
        solids.extend(object);
    }
    // Mostly from all sides, since the objects will be turned over.
    let to_sun = vec3(-0.3, -0.55, 0.78).normalize();
    let lighting = Lighting {
        to_sun,
        sun: Vec3::splat(0.3),
        sky: Vec3::splat(0.8),
        lamps: Vec::new(),
        reach: 0.1,
    };
    Scene { solids, lighting, texel: 0.012, noise: NOISE, landmarks }
}

fn wooden_crate() -> Vec<Solid> {
    let planks: Pattern = |spot, color| {
        let on_face =
            if spot.normal.z.abs() > 0.5 { spot.local.truncate() } else { spot.on_wall() };
        let plank = vec3(0.0, on_face.y / 0.094, spot.normal.dot(vec3(1.0, 2.0, 3.0)));
        let gap = if within(plank).y < 0.07 { 0.5 } else { 1.0 };
        color
            * gap
            * (0.88
                + 0.18 * cell(plank)
                + 0.07 * smooth((on_face.extend(0.0)) * vec3(5.0, 90.0, 0.0)))
    };
    let mut parts = vec![Solid::block(
        [-0.235, -0.235, 0.015],
        [0.235, 0.235, 0.485],
        Paint::new(planks, 0xd2a86e),
    )];
    // A batten along each edge. Those along x run the whole way, and the others between them.
    for (axis, length) in [(0, 0.25), (1, 0.19), (2, 0.19)] {
        for [a, b] in [[-0.22, -0.22], [-0.22, 0.22], [0.22, -0.22], [0.22, 0.22]] {
            let (mut center, mut half) = (Vec3::Z * 0.25, Vec3::splat(0.03));
            center[(axis + 1) % 3] += a;
            center[(axis + 2) % 3] += b;
            half[axis] = length;
            parts.push(Solid::block(center - half, center + half, wood(0xa87b48)));
        }
    }
    parts
}

fn beach_ball(spot: &paint::Spot, white: Vec3) -> Vec3 {
    let panel = (spot.turn() * 6.0) as usize;
    if spot.local.z.abs() > 0.97 * spot.half.z || panel % 2 == 1 {
        return white;
    }
    rgb([0xdc3b32, 0x2a6cc4, 0xf3c22e][panel / 2 % 3])
}

fn barrel() -> Vec<Solid> {
    let staves: Pattern = |spot, color| {
        if spot.normal.z.abs() < 0.9
            && matches!((spot.local.z / spot.half.z).abs(), 0.3..0.42 | 0.78..0.9)
        {
            return rgb(0x4c4e55) * (1.0 + 0.12 * smooth(spot.local * 50.0));
        }
        let stave =
            if spot.normal.z.abs() < 0.9 { spot.turn() * 20.0 } else { spot.local.x * 14.0 };
        let gap = if cycle(stave) < 0.07 { 0.55 } else { 1.0 };
        color
            * gap
            * (0.85
                + 0.25 * cell(Vec3::X * stave)
                + 0.07 * smooth(spot.local * vec3(80.0, 80.0, 5.0)))
    };
    vec![Solid::curved(
        Vec3::ZERO,
        0.66,
        |t| 0.2 + 0.22 * t * (1.0 - t),
        Paint::new(staves, 0x9c6a3e),
    )]
}

fn toadstool() -> Vec<Solid> {
    let cap: Pattern = |spot, color| {
        if spot.normal.z < -0.5 {
            return rgb(0xeadcbc) * (0.8 + 0.2 * cycle(spot.turn() * 60.0));
        }
        if (within(spot.local * 9.0 + 0.5) - 0.5).length() < 0.33 { rgb(0xf7f0dc) } else { color }
    };
    let dome = |t: f32| 0.28 * (1.0 - t * t).max(0.0).sqrt();
    vec![
        Solid::curved(
            Vec3::ZERO,
            0.36,
            |t| 0.075 + 0.07 * (1.0 - t).powi(2),
            paint::plaster(0xeee3c8),
        ),
        Solid::curved([0.0, 0.0, 0.33], 0.2, dome, Paint::new(cap, 0xcf3527)),
    ]
}

fn stool(color: u32) -> Vec<Solid> {
    let mut parts = furniture::legs([0.1, 0.1], 0.46, 0.022, 0.07, wood(0xc49a66));
    let seat = [(0.18, 0.0), (0.2, 0.015), (0.2, 0.045), (0.18, 0.06)];
    parts.push(Solid::turned([0.0, 0.0, 0.45], &seat, paint::cloth(color)));
    for turn in [0.0, 90.0, 180.0, 270.0] {
        let rung = Solid::rod([-0.14, 0.14, 0.2], [0.14, 0.14, 0.2], 0.013, wood(0xc49a66));
        parts.extend(placed(vec![rung], Vec3::ZERO, turn));
    }
    parts
}

fn traffic_cone() -> Vec<Solid> {
    let bands: Pattern = |spot, color| {
        let banded = matches!(spot.local.z / spot.half.z, -0.3..0.0 | 0.3..0.55);
        (if banded { rgb(0xf2f2ee) } else { color }) * (0.96 + 0.04 * smooth(spot.local * 30.0))
    };
    vec![
        Solid::block([-0.19, -0.19, 0.0], [0.19, 0.19, 0.04], plain(0x3a3a3e)).rounded(0.012),
        Solid::turned([0.0, 0.0, 0.04], &[(0.14, 0.0), (0.03, 0.56)], Paint::new(bands, 0xf2661e)),
    ]
}
