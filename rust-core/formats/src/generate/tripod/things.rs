//! What stands in the hall. Each thing stands on z = 0, within about a metre of the origin.

use crate::generate::furniture::{self, ACCENTS};
use crate::generate::noise::Dice;
use crate::generate::paint::{self, Paint, class, plain, wood};
use crate::generate::solid::Solid;
use glam::{Affine3A, Quat, Vec2, Vec3, vec3};
use std::f32::consts::TAU;

pub fn all(ceiling: f32, dice: &mut Dice) -> Vec<(&'static str, Vec<Solid>)> {
    let china = Paint::new(paint::china, dice.pick(&ACCENTS[..4]));
    let print = Paint::new(paint::arcs, dice.pick(&ACCENTS));
    vec![
        ("table", furniture::table([0.8, 0.45], 0.75)),
        ("chair", furniture::chair(dice.pick(&ACCENTS))),
        ("sofa", furniture::sofa(2, dice.pick(&[0x3f7480, 0x4a6a94, 0x5c7d5c]), dice)),
        ("cabinet", vec![Solid::block([-0.45, -0.3, 0.0], [0.45, 0.3, 1.35], print)]),
        ("vase", vec![furniture::vase([0.0; 3], 0.9, china)]),
        ("pole", vec![Solid::rod(Vec3::ZERO, Vec3::Z * ceiling, 0.04, plain(0xb5443a))]),
        ("railing", railing()),
        ("plant", plant(dice)),
    ]
}

fn railing() -> Vec<Solid> {
    let iron = plain(0x3c4650);
    let rail = |z: f32, radius| Solid::rod([-0.9, 0.0, z], [0.9, 0.0, z], radius, iron);
    let mut parts = vec![rail(1.0, 0.02), rail(0.12, 0.012)];
    for bar in -6..=6_i8 {
        let x = 0.15 * f32::from(bar);
        let (foot, radius) = if bar.abs() == 6 { (0.0, 0.02) } else { (0.12, 0.008) };
        parts.push(Solid::rod([x, 0.0, foot], [x, 0.0, 1.0], radius, iron));
    }
    parts
}

/// A small tree in a pot, whose leaves are separate discs that face every way.
fn plant(dice: &mut Dice) -> Vec<Solid> {
    const BRANCHES: u8 = 10;
    const LEAVES_A_BRANCH: u8 = 20;
    let bark = wood(0x5d4630);
    let fork = Vec3::Z * 0.85;
    let pot = Solid::turned(Vec3::ZERO, &[(0.16, 0.0), (0.23, 0.38)], plain(0xbf6f47));
    let mut parts = vec![pot, Solid::rod(Vec3::Z * 0.38, fork, 0.022, bark)];
    for branch in 0..BRANCHES {
        let rise = f32::from(branch) / f32::from(BRANCHES);
        let outward = Vec2::from_angle(2.4 * f32::from(branch)) * (0.42 - 0.3 * rise * rise);
        let tip = outward.extend(1.05 + 0.75 * rise);
        parts.push(Solid::rod(fork, tip, 0.007, bark));
        for _ in 0..LEAVES_A_BRANCH {
            let on_branch = fork.lerp(tip, dice.between(0.55, 1.0));
            let mut aside = || dice.between(-0.13, 0.13);
            let place = on_branch + vec3(aside(), aside(), aside());
            parts.push(leaf(place, dice));
        }
    }
    parts
}

fn leaf(place: Vec3, dice: &mut Dice) -> Solid {
    let green = plain(dice.pick(&[0x4f8a42, 0x68a34c, 0x3b7038])).classed(class::HIGH_VEGETATION);
    let radius = dice.between(0.035, 0.06);
    let heading = Quat::from_rotation_z(dice.between(0.0, TAU));
    let droop = Quat::from_rotation_x(dice.between(0.2, 1.5));
    Solid::rod(Vec3::ZERO, Vec3::Z * 0.001, radius, green)
        .moved(Affine3A::from_rotation_translation(heading * droop, place))
}
