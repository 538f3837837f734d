//! The colours and patterns of surfaces.

use super::noise::{cell, smooth, within};
use glam::{Vec2, Vec3, Vec3Swizzles, vec2, vec3};

/// ASPRS class codes.
pub mod class {
    pub const OTHER: u8 = 1;
    pub const GROUND: u8 = 2;
    pub const LOW_VEGETATION: u8 = 3;
    pub const HIGH_VEGETATION: u8 = 5;
    pub const BUILDING: u8 = 6;
    pub const ROAD: u8 = 11;
}

/// A place on a solid.
pub struct Spot {
    pub scene: Vec3,
    pub local: Vec3,
    /// In the solid's own axes.
    pub normal: Vec3,
    /// Half the solid's size.
    pub half: Vec3,
}

impl Spot {
    /// On an upright face of a block: the distances from its left and its bottom edge.
    pub fn on_wall(&self) -> Vec2 {
        let from_corner = self.local + self.half;
        if self.normal.x.abs() > 0.5 { from_corner.yz() } else { from_corner.xz() }
    }

    /// The share of a turn about the solid's axis, from 0 to 1.
    pub fn turn(&self) -> f32 {
        self.local.y.atan2(self.local.x) / std::f32::consts::TAU + 0.5
    }
}

/// Gives the sRGB colour of a spot, from the paint's own.
pub type Pattern = fn(&Spot, Vec3) -> Vec3;

#[derive(Clone, Copy)]
pub struct Paint {
    pattern: Pattern,
    color: Vec3,
    pub class: u8,
}

impl Paint {
    pub fn new(pattern: Pattern, color: u32) -> Self {
        Self { pattern, color: rgb(color), class: class::OTHER }
    }

    pub fn classed(self, class: u8) -> Self {
        Self { class, ..self }
    }

    #[inline]
    pub fn at(&self, spot: &Spot) -> Vec3 {
        (self.pattern)(spot, self.color)
    }
}

/// Unpacks `0xRRGGBB`.
pub const fn rgb(hex: u32) -> Vec3 {
    let [_, red, green, blue] = hex.to_be_bytes();
    vec3(red as f32 / 255.0, green as f32 / 255.0, blue as f32 / 255.0)
}

/// Where `value` is between two whole numbers.
pub fn cycle(value: f32) -> f32 {
    within(Vec3::splat(value)).x
}

pub fn plain(color: u32) -> Paint {
    Paint::new(|_, color| color, color)
}

pub fn plaster(color: u32) -> Paint {
    Paint::new(|spot, color| color * (1.0 + 0.015 * smooth(spot.scene * 2.5)), color)
}

pub fn cloth(color: u32) -> Paint {
    Paint::new(|spot, color| color * (1.0 + 0.04 * smooth(spot.local * 70.0)), color)
}

/// Grain that runs along the solid's longest side.
pub fn wood(color: u32) -> Paint {
    let grain: Pattern = |spot, color| {
        let longest = spot.half.cmpeq(Vec3::splat(spot.half.max_element()))
            & spot.half.cmpne(spot.half.yzx());
        color
            * (1.0
                + 0.08
                    * smooth(
                        spot.local * Vec3::select(longest, Vec3::splat(3.0), Vec3::splat(60.0)),
                    ))
    };
    Paint::new(grain, color)
}

pub fn leaves(color: u32) -> Paint {
    let dappled: Pattern =
        |spot, color| color * (1.0 + vec3(0.3, 0.2, 0.1) * smooth(spot.scene * 5.0 / spot.half.x));
    Paint::new(dappled, color).classed(class::HIGH_VEGETATION)
}

/// Herringbone parquet.
pub fn parquet(spot: &Spot, color: Vec3) -> Vec3 {
    const LENGTH: f32 = 6.0;
    let on_floor = vec2(spot.scene.x + spot.scene.y, spot.scene.y - spot.scene.x) * 6.5;
    let whole = on_floor - within(on_floor.extend(0.0)).xy();
    let step = (cycle((whole.x - whole.y + 0.5) / (2.0 * LENGTH)) * 2.0 * LENGTH) as u8;
    // Along and across a board, in board widths.
    let board = if f32::from(step) < LENGTH {
        vec3((on_floor.x - whole.y) / LENGTH, on_floor.y, 0.0)
    } else {
        vec3((on_floor.y - whole.x - 1.0) / LENGTH, on_floor.x, 1.0)
    };
    let (tone, inside) = (cell(board), within(board));
    let grain = smooth(board * vec3(2.5, 7.0, 9.0) + tone * 40.0);
    let joint = if inside.y < 0.05 || inside.x < 0.05 / LENGTH { 0.7 } else { 1.0 };
    color * (0.86 + 0.2 * tone + 0.05 * grain) * joint
}

/// Square tiles in two tones, each with a tint of its own.
pub fn tiles(spot: &Spot, color: Vec3) -> Vec3 {
    let tile = (spot.scene.xy() / 0.6).extend(0.0);
    let is_dark = (cycle(tile.x / 2.0) < 0.5) == (cycle(tile.y / 2.0) < 0.5);
    let tone = if is_dark { 0.72 } else { 0.95 };
    color * (tone + 0.1 * cell(tile) + 0.04 * smooth(tile * 4.0))
}

/// Soft upright stripes above a dark dado.
pub fn wallpaper(spot: &Spot, color: Vec3) -> Vec3 {
    if spot.scene.z < 0.8 {
        return color * vec3(0.55, 0.6, 0.65) * (1.0 + 0.08 * smooth(spot.scene * 5.0));
    }
    let stripe = ((spot.scene.x + spot.scene.y) * 14.0).sin();
    color * (0.92 + 0.09 * stripe + vec3(0.06, 0.02, -0.04) * smooth(spot.scene * 2.0))
}

pub fn bricks(spot: &Spot, color: Vec3) -> Vec3 {
    let course = spot.scene.z / 0.085;
    let brick =
        vec3((spot.scene.x + spot.scene.y) / 0.25 + 0.5 * (course as i32 % 2) as f32, course, 0.0);
    let inside = within(brick);
    if inside.x < 0.05 || inside.y < 0.15 {
        return rgb(0xc9bba8);
    }
    color * (0.8 + vec3(0.3, 0.38, 0.38) * cell(brick) + 0.07 * smooth(spot.scene * 25.0))
}

/// A bordered rug with a medallion.
pub fn rug(spot: &Spot, color: Vec3) -> Vec3 {
    let (navy, cream, gold) = (rgb(0x263a5c), rgb(0xe9dcc0), rgb(0xd29a45));
    let place = spot.local.xy().abs();
    let diamond = |size: f32| (within((place / size).extend(0.0)).xy() - 0.5).abs().element_sum();
    let from_edge = (spot.half.xy() - place).min_element();
    let medallion = (place / spot.half.xy()).element_sum() + 0.06 * diamond(0.1);
    let thread = match (from_edge, medallion) {
        (..0.04 | 0.29..0.32, _) => cream,
        (..0.08 | 0.26..0.29, _) => gold,
        (..0.26, _) if diamond(0.17) < 0.22 => cream,
        (..0.26, _) => navy,
        (_, ..0.16 | 0.56..0.6) => gold,
        (_, ..0.28 | 0.6..0.64) => cream,
        (_, ..0.56) if diamond(0.12) > 0.25 => navy,
        _ if diamond(0.24) < 0.13 => gold,
        _ if diamond(0.24) > 0.86 => cream,
        _ => color,
    };
    thread * (1.0 + 0.06 * smooth(spot.local * 45.0))
}

/// A painting of hills under a sky of the paint's colour.
pub fn landscape(spot: &Spot, color: Vec3) -> Vec3 {
    let place = spot.local.xz() / spot.half.z;
    for (rank, hill) in [0x24404a, 0x3f6a6c, 0x7a9a90, 0xb9b49c].into_iter().enumerate() {
        let rank = rank as f32;
        let ridge = smooth(vec3(place.x * (1.2 + 0.5 * rank), rank * 7.0, color.x * 50.0));
        if place.y < -0.62 + 0.27 * rank + 0.22 * ridge {
            return rgb(hill);
        }
    }
    if place.distance(vec2(0.35 * spot.half.x / spot.half.z, 0.5)) < 0.2 {
        return rgb(0xfff3d0);
    }
    rgb(0xf7dfae).lerp(color, place.y.max(0.0))
}

/// A print of quarter circles.
pub fn arcs(spot: &Spot, color: Vec3) -> Vec3 {
    let tile = (spot.on_wall() / spot.half.x).extend(color.x * 99.0);
    let choice = (cell(tile) * 64.0) as usize;
    let corner = vec2((choice & 1) as f32, (choice >> 1 & 1) as f32);
    match within(tile).xy().distance(corner) {
        ..0.45 => rgb(0x27364b),
        ..0.95 => [color, rgb(0xe0a63c), rgb(0x4d8a84)][choice / 4 % 3],
        _ => rgb(0xf1e8d6),
    }
}

/// A book with bands on its spine.
pub fn book(spot: &Spot, color: Vec3) -> Vec3 {
    let banded = (0.55..0.68).contains(&(spot.local.z / spot.half.z).abs());
    if spot.normal.z > 0.5 {
        rgb(0xe8dfc8)
    } else if banded {
        color.lerp(rgb(0xecd9a0), 0.7)
    } else {
        color
    }
}

/// White china with bands and leaves of the paint's colour.
pub fn china(spot: &Spot, color: Vec3) -> Vec3 {
    let height = spot.local.z / spot.half.z;
    let leaf = vec2(cycle(spot.turn() * 10.0), cycle(height * 2.5)) - 0.5;
    let painted = match height {
        -0.8..0.4 => (0.2..0.42).contains(&leaf.abs().element_sum()),
        _ => cycle(height * 5.0) > 0.45,
    };
    if painted { color } else { rgb(0xf2f0e8) }
}
