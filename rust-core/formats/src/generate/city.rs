//! A square grid of city blocks, each made from the seed and its own place alone.

use super::Scene;
use super::light::Lighting;
use super::noise::{Dice, cell, hash, smooth, within};
use super::paint::{Paint, Spot, class, cycle, leaves, plain, rgb};
use super::solid::{Solid, face, placed};
use glam::{DVec2, DVec3, Quat, Vec2, Vec3, Vec3Swizzles, vec2, vec3};
use std::ops::Range;

/// From a block's middle to the middle of the street.
const HALF: f32 = 32.0;
/// From a block's middle to its kerb.
const KERB: f32 = 26.0;
const PAVEMENT_HEIGHT: f32 = 0.15;
const STOREY: f32 = 3.2;
const POINTS_PER_BLOCK: f64 = 250_000.0;

pub struct City {
    /// Blocks along each side.
    side: u32,
    seed: u64,
}

impl City {
    pub fn new(points: u64, seed: u64) -> Self {
        Self { side: (points as f64 / POINTS_PER_BLOCK).sqrt().round().max(1.0) as u32, seed }
    }

    pub fn bounds(&self) -> (DVec3, DVec3) {
        let half = DVec2::splat(f64::from(self.side) * f64::from(HALF) + 1.0);
        ((-half).extend(-1.0), half.extend(100.0))
    }

    /// Each block, its place, and the numbers of its points: a share of `points` by its area.
    pub fn blocks(&self, points: u64) -> impl Iterator<Item = (Scene, DVec3, Range<u64>)> {
        let all = || (0..self.side * self.side).map(|index| self.block(index));
        let area = |scene: &Scene| scene.solids.iter().map(Solid::area).sum::<f32>() as u128;
        let total: u128 = all().map(|(scene, _)| area(&scene)).sum();
        let number = move |area: u128| (u128::from(points) * area / total) as u64;
        all().scan(0, move |done, (scene, place)| {
            let start = number(*done);
            *done += area(&scene);
            Some((scene, place, start..number(*done)))
        })
    }

    fn block(&self, index: u32) -> (Scene, DVec3) {
        let place = vec2((index % self.side) as f32, (index / self.side) as f32)
            - (self.side - 1) as f32 / 2.0;
        let mut dice = Dice::new(hash(self.seed) ^ u64::from(index));
        let mut solids = streets(&mut dice);
        // Towers gather in districts, and always in the middle.
        let district = smooth((place / 3.0).extend((self.seed % 1024) as f32));
        let downtown = (district - 0.2).max(1.0 - place.length() / 2.0).clamp(0.0, 1.0);
        if downtown < 0.6 && dice.chance(0.22) {
            solids.extend(park(&mut dice));
        } else {
            for (lot, turn) in [
                ([-11.5, -11.5], 0.0),
                ([11.5, -11.5], 90.0),
                ([11.5, 11.5], 180.0),
                ([-11.5, 11.5], 270.0),
            ] {
                let tall = dice.chance(0.08 + 0.8 * downtown);
                let building = if tall { tower(downtown, &mut dice) } else { houses(&mut dice) };
                solids.extend(placed(building, Vec2::from(lot).extend(PAVEMENT_HEIGHT), turn));
            }
        }
        let (to_sun, sun, sky) =
            (vec3(-0.3, -0.42, 0.86).normalize(), vec3(0.7, 0.62, 0.48), vec3(0.5, 0.55, 0.64));
        let lighting = Lighting { to_sun, sun, sky, lamps: Vec::new(), reach: 3.0 };
        let scene = Scene { solids, lighting, texel: 0.9, noise: 0.02, landmarks: Vec::new() };
        (scene, (place.as_dvec2() * 2.0 * f64::from(HALF)).extend(0.0))
    }
}

fn standing(half: Vec2, bottom: f32, top: f32, paint: Paint) -> Solid {
    Solid::block((-half).extend(bottom), half.extend(top), paint).without(face::BOTTOM)
}

fn streets(dice: &mut Dice) -> Vec<Solid> {
    let slabs = Paint::new(|spot, color| color * (0.94 + 0.1 * cell(spot.scene)), 0xbdb8ae);
    let mut solids =
        vec![standing(Vec2::splat(KERB), 0.0, PAVEMENT_HEIGHT, slabs.classed(class::GROUND))];
    for turn in [0.0, 90.0, 180.0, 270.0] {
        let road = Paint::new(asphalt, 0x626469).classed(class::ROAD);
        let mut side = vec![
            Solid::block([-HALF, -HALF, -1.0], [KERB, -KERB, 0.0], road)
                .without(face::ALL - face::TOP),
        ];
        for x in [-17.5, -10.5, -3.5, 3.5, 10.5, 17.5] {
            if dice.chance(0.45) {
                side.extend(tree(vec2(x, 1.6 - KERB), dice.between(1.7, 2.4), dice));
            }
            if dice.chance(0.4) {
                side.extend(placed(car(dice), [x, -KERB - dice.pick(&[1.2, 1.2, 4.0]), 0.0], 0.0));
            }
        }
        solids.extend(placed(side, Vec3::ZERO, turn));
    }
    solids
}

fn asphalt(spot: &Spot, color: Vec3) -> Vec3 {
    let (along, across) =
        (spot.scene.xy().abs().min_element(), spot.scene.xy().abs().max_element());
    let crossing = (KERB - 4.0..KERB - 1.0).contains(&along) && cycle(across / 1.2) < 0.5;
    let centre_line = across > HALF - 0.14 && along < KERB - 5.0 && cycle(along / 5.0) < 0.55;
    if crossing || centre_line {
        rgb(0xe8e6de)
    } else {
        color * (1.0 + 0.06 * smooth(spot.scene * 0.5))
    }
}

fn car(dice: &mut Dice) -> Vec<Solid> {
    let color = dice.pick(&[0xc2332b, 0xe9e9e6, 0x2b4f8c, 0x2c2d31, 0xa9adb3, 0xe8b92e]);
    let glazed =
        Paint::new(|spot, color| if spot.normal.z > 0.8 { color } else { rgb(0x2c3a46) }, color);
    let axle = |x| Solid::rod([x, -0.9, 0.33], [x, 0.9, 0.33], 0.33, plain(0x222224));
    vec![
        standing(vec2(2.15, 0.88), 0.25, 0.95, plain(color)).rounded(0.25),
        standing(vec2(1.15, 0.78), 0.7, 1.48, glazed).rounded(0.3),
        axle(-1.35),
        axle(1.35),
    ]
}

fn tree(at: Vec2, radius: f32, dice: &mut Dice) -> [Solid; 2] {
    let crown = at.extend(2.0 + radius * 1.1);
    let foliage = leaves(dice.pick(&[0x5b8f40, 0x6c9c44, 0x4a7f3e, 0x7fa546, 0x5b8f40, 0xc79438]));
    let round =
        [(0.0, 0.0), (0.6, 0.15), (0.95, 0.6), (1.0, 1.05), (0.85, 1.55), (0.5, 1.95), (0.0, 2.1)];
    [
        Solid::rod(
            at.extend(0.0),
            crown,
            0.09 * radius,
            plain(0x5d4630).classed(class::HIGH_VEGETATION),
        ),
        Solid::turned(at.extend(2.0), &round.map(|(r, z)| (r * radius, z * radius)), foliage)
            .rough(0.4 * radius),
    ]
}

fn park(dice: &mut Dice) -> Vec<Solid> {
    let lawn = |spot: &Spot, color: Vec3| {
        let (place, radius) = (spot.scene.xy().abs(), spot.scene.xy().length());
        match radius {
            ..5.5 => rgb(0x5a9cbc) * (1.0 + 0.05 * smooth(spot.scene)),
            _ if radius < 8.0 || (place.x - place.y).abs() < 1.6 => rgb(0xd5c4a0),
            _ => color * (1.0 + 0.1 * smooth(spot.scene * 0.4)),
        }
    };
    let grass = Paint::new(lawn, 0x79a44e).classed(class::LOW_VEGETATION);
    let mut solids = vec![standing(Vec2::splat(KERB - 3.0), 0.1, 0.3, grass)];
    for turn in [0.0, 90.0, 180.0, 270.0] {
        for spot in [vec2(-8.0, 18.0), vec2(0.0, 14.0), vec2(8.0, 18.0)] {
            let at = spot + vec2(dice.between(-2.0, 2.0), dice.between(-2.0, 2.0));
            solids.extend(placed(tree(at, dice.between(2.4, 4.2), dice).into(), Vec3::ZERO, turn));
        }
    }
    solids
}

/// Walls with rows of windows, under a flat roof with a rim.
fn facade(spot: &Spot, color: Vec3, window: Vec2, glass: u32) -> Vec3 {
    if spot.normal.z > 0.5 {
        let on_rim = (spot.half - spot.local.abs()).xy().min_element() < 0.6;
        return if on_rim {
            color
        } else {
            rgb(0x9c9a96).lerp(color, 0.2) * (1.0 + 0.06 * smooth(spot.scene * 0.4))
        };
    }
    let width = 2.0 * if spot.normal.x.abs() > 0.5 { spot.half.y } else { spot.half.x };
    let bay = (spot.on_wall() / vec2(width / f32::from((width / 2.6) as u8).max(1.0), STOREY))
        .extend(width);
    let from_middle = (within(bay).xy() - 0.5).abs();
    if from_middle.cmplt(window).all() { rgb(glass) * (0.75 + 0.5 * cell(bay)) } else { color }
}

fn tower(downtown: f32, dice: &mut Dice) -> Vec<Solid> {
    let glazed = Paint::new(
        |s, c| facade(s, c, vec2(0.45, 0.36), 0x5f8fb4),
        dice.pick(&[0xd9dde0, 0x56606b]),
    );
    let stone = Paint::new(
        |s, c| facade(s, c, vec2(0.3, 0.28), 0x40566a),
        dice.pick(&[0xdccdb0, 0xb9785c, 0xe6e2d8]),
    );
    let paint = dice.pick(&[glazed, stone]).classed(class::BUILDING);
    let mut half = vec2(dice.between(8.0, 10.2), dice.between(8.0, 10.2));
    let (mut parts, mut height) = (Vec::new(), 0.0);
    for most_storeys in [6.0 + 10.0 * downtown, 1.0 + 8.0 * downtown] {
        let top = height + STOREY * dice.between(most_storeys / 2.0, most_storeys).ceil();
        parts.push(standing(half, height, top, paint));
        (height, half) = (top, half * dice.between(0.65, 0.85));
    }
    let machinery =
        standing(half * 0.4, height, height + 2.0, plain(0xc4c6c8).classed(class::BUILDING));
    parts.extend(placed(
        vec![machinery],
        [dice.between(-2.0, 2.0), dice.between(-2.0, 2.0), 0.0],
        0.0,
    ));
    parts
}

/// Two houses with pitched roofs, and a garden behind them.
fn houses(dice: &mut Dice) -> Vec<Solid> {
    let lawn = Paint::new(|spot, color| color * (1.0 + 0.1 * smooth(spot.scene * 0.4)), 0x79a44e);
    let garden =
        Solid::block([-10.5, 1.0, 0.0], [11.0, 11.0, 0.1], lawn.classed(class::LOW_VEGETATION));
    let mut parts = vec![garden.without(face::BOTTOM)];
    parts.extend(tree(vec2(dice.between(-6.0, 6.0), 6.5), dice.between(2.0, 3.2), dice));
    for x in [-5.25, 5.25] {
        let color = dice.pick(&[0xeadfc6, 0xe2b877, 0xc98468, 0xf0ece2, 0xb4c4c9, 0xd9a99a]);
        let walls = Paint::new(|s, c| facade(s, c, vec2(0.22, 0.26), 0x3c4c5a), color)
            .classed(class::BUILDING);
        let height = STOREY * dice.between(1.5, 5.0).ceil();
        let tiles = |spot: &Spot, color: Vec3| color * (0.9 + 0.16 * cell(spot.local * 2.5));
        let tiles = Paint::new(tiles, dice.pick(&[0xb95c3c, 0xa84f38, 0xc4704a, 0x666c76]));
        // A square beam on its edge, half sunk into the house.
        let roof =
            standing(vec2(5.1, 3.6), height - 3.6, height + 3.6, tiles.classed(class::BUILDING))
                .without(face::FRONT)
                .tilted(Quat::from_rotation_x(std::f32::consts::FRAC_PI_4));
        let house = vec![standing(vec2(5.25, 5.2), 0.0, height, walls), roof];
        parts.extend(placed(house, [x, dice.between(-5.2, -4.4), 0.0], 0.0));
    }
    parts
}
