//! Furniture. Each piece stands on z = 0 about the origin, and faces -y.

use super::noise::Dice;
use super::paint::{self, Paint, Pattern, cloth, leaves, plain, wood};
use super::solid::{Solid, face};
use glam::{Quat, Vec2, Vec3, vec3};

const WALNUT: u32 = 0x7a5236;
const OAK: u32 = 0xc49a66;
const IRON: u32 = 0x33343a;
pub const ACCENTS: [u32; 8] =
    [0xb5443a, 0x2f5578, 0xdba642, 0x41725a, 0xe6dcc6, 0x6b3f5c, 0x34383f, 0xcc7a45];

/// Four legs, `half` from the middle, that spread by `splay` at the floor.
pub fn legs(half: [f32; 2], height: f32, radius: f32, splay: f32, paint: Paint) -> Vec<Solid> {
    let leg = |sign: Vec2| {
        let top = sign * Vec2::from(half);
        let foot = top + sign * splay;
        // A leaning leg's rim would otherwise dip below the floor.
        let lift = radius * (splay * std::f32::consts::SQRT_2 / height).atan().sin();
        Solid::rod(foot.extend(lift), top.extend(height), radius, paint)
    };
    [[-1.0, -1.0], [1.0, -1.0], [-1.0, 1.0], [1.0, 1.0]].map(|sign| leg(sign.into())).into()
}

pub fn sofa(seats: u8, color: u32, dice: &mut Dice) -> Vec<Solid> {
    let (half, fabric) = (0.36 * f32::from(seats), cloth(color));
    let mut parts = legs([half + 0.05, 0.34], 0.16, 0.022, 0.02, wood(WALNUT));
    parts.push(Solid::block([-half, -0.42, 0.14], [half, 0.42, 0.32], fabric).rounded(0.03));
    parts.push(Solid::block([-half, 0.28, 0.15], [half, 0.46, 0.84], fabric).rounded(0.06));
    for seat in 0..seats {
        let (left, right) = (-half + 0.72 * f32::from(seat), -half + 0.72 * f32::from(seat + 1));
        parts.push(Solid::block([left, -0.46, 0.31], [right, 0.25, 0.48], fabric).rounded(0.06));
        let back = Solid::block([left, 0.1, 0.46], [right, 0.3, 0.92], fabric).rounded(0.09);
        parts.push(back.tilted(Quat::from_rotation_x(-0.2)));
    }
    for side in [-1.0, 1.0] {
        let arm =
            Solid::block([side * half, -0.44, 0.14], [side * (half + 0.18), 0.45, 0.63], fabric);
        parts.push(arm.rounded(0.07));
        if seats > 1 {
            let (x, cover) =
                (side * (half - 0.26), cloth(dice.pick(&[0xe0a83e, 0xeadfc8, 0xc8643f])));
            let cushion = Solid::block([x - 0.2, -0.1, 0.47], [x + 0.2, 0.04, 0.85], cover);
            parts.push(
                cushion
                    .rounded(0.07)
                    .tilted(Quat::from_rotation_z(-0.4 * side) * Quat::from_rotation_x(-0.35)),
            );
        }
    }
    parts
}

pub fn table(half: [f32; 2], height: f32) -> Vec<Solid> {
    let [x, y] = half;
    let mut parts = legs([x - 0.12, y - 0.1], height - 0.03, 0.026, 0.04, wood(WALNUT));
    parts.push(Solid::block([-x, -y, height - 0.045], [x, y, height], wood(WALNUT)).rounded(0.012));
    parts
}

pub fn chair(color: u32) -> Vec<Solid> {
    let mut parts = legs([0.17, 0.17], 0.43, 0.017, 0.04, wood(OAK));
    parts.push(Solid::block([-0.22, -0.22, 0.42], [0.22, 0.22, 0.47], cloth(color)).rounded(0.025));
    parts.push(Solid::block([-0.22, 0.24, 0.78], [0.22, 0.27, 0.88], wood(OAK)).rounded(0.014));
    let spindle = |x: f32| Solid::rod([x, 0.19, 0.45], [x, 0.255, 0.8], 0.011, wood(OAK));
    parts.extend([-0.18, -0.09, 0.0, 0.09, 0.18].map(spindle));
    parts
}

pub fn bookcase(dice: &mut Dice) -> Vec<Solid> {
    let board = |from, to| Solid::block(from, to, wood(OAK)).without(face::BACK);
    let mut parts = vec![board([-1.2, 0.15, 0.0], [1.2, 0.17, 2.1])];
    parts.extend(
        [-1.215, -0.415, 0.385, 1.185].map(|x| board([x, -0.17, 0.0], [x + 0.03, 0.17, 2.12])),
    );
    for level in 0..6_u8 {
        let z = 0.1 + 0.4 * f32::from(level);
        parts.push(board([-1.2, -0.16, z - 0.03], [1.2, 0.15, z]));
        for left in [-1.185, -0.385, 0.415].into_iter().filter(|_| level < 5) {
            let (mut x, end) = (left, left + dice.between(0.3, 0.72));
            while x < end {
                let (width, cover) =
                    (dice.between(0.028, 0.055), Paint::new(paint::book, dice.pick(&ACCENTS)));
                let (front, top) = (dice.between(-0.14, -0.1), z + dice.between(0.21, 0.31));
                let book = Solid::block([x, front, z], [x + width, 0.08, top], cover);
                parts.push(book.without(face::BACK | face::BOTTOM));
                x += width;
            }
            if end < left + 0.5 {
                parts.push(vase([left + 0.65, -0.03, z], 0.25, plain(dice.pick(&ACCENTS))));
            }
        }
    }
    parts
}

pub fn sideboard() -> Vec<Solid> {
    let mut parts = legs([0.75, 0.14], 0.2, 0.02, 0.03, plain(IRON));
    parts.push(Solid::block([-0.9, -0.2, 0.2], [0.9, 0.2, 0.78], wood(WALNUT)).rounded(0.01));
    for x in [-0.585, 0.0, 0.585] {
        parts.push(Solid::block([x - 0.28, -0.215, 0.24], [x + 0.28, -0.19, 0.74], wood(OAK)));
        parts.push(Solid::ball([x, -0.23, 0.65], 0.018, plain(IRON)));
    }
    parts
}

pub fn vase(base: [f32; 3], height: f32, paint: Paint) -> Solid {
    let outline = |t: f32| 0.2 + 0.115 * (t * 6.2 - 0.5).sin() + 0.02 * t * t;
    Solid::curved(base, height, |t| height * outline(t), paint)
}

/// The height of a floor lamp's bulb.
pub const BULB_HEIGHT: f32 = 1.55;

pub fn floor_lamp() -> Vec<Solid> {
    let stand = [(0.16, 0.0), (0.16, 0.02), (0.014, 0.04), (0.014, BULB_HEIGHT)];
    let glow = Paint::new(|_, color| color * 1.25, 0xffe2b0);
    let shade = Solid::turned([0.0, 0.0, BULB_HEIGHT - 0.15], &[(0.24, 0.0), (0.15, 0.32)], glow);
    vec![Solid::turned(Vec3::ZERO, &stand, plain(IRON)), shade]
}

pub fn plant(height: f32, dice: &mut Dice) -> Vec<Solid> {
    let pot = [(0.1, 0.0), (0.135, 0.2), (0.15, 0.2), (0.15, 0.24)]
        .map(|(r, z)| (r * height, z * height));
    let soil: Pattern = |spot, color| {
        let inside = spot.normal.z > 0.9 && spot.local.truncate().length() < 0.85 * spot.half.x;
        if inside { paint::rgb(0x3d2e22) } else { color }
    };
    let mut parts = vec![Solid::turned(Vec3::ZERO, &pot, Paint::new(soil, 0xbf6f47))];
    let fork = Vec3::Z * 0.5 * height;
    parts.push(Solid::rod(Vec3::Z * 0.2 * height, fork, 0.014 * height, wood(0x5d4630)));
    for branch in 0..9_u8 {
        let rise = f32::from(branch) / 8.0;
        let outward = Vec2::from_angle(2.4 * f32::from(branch)) * (0.17 - 0.13 * rise * rise);
        let tip = vec3(outward.x, outward.y, 0.6 + 0.29 * rise) * height;
        let foliage = leaves(dice.pick(&[0x4f8a42, 0x5f9a48, 0x437a3e]));
        parts.push(Solid::rod(fork, tip, 0.007 * height, wood(0x5d4630)));
        parts.push(Solid::ball(tip, 0.125 * height, foliage).rough(0.045 * height));
    }
    parts
}

/// A framed picture about the origin, for a wall at y = 0.
pub fn picture(half: [f32; 2], pattern: Pattern, color: u32) -> Vec<Solid> {
    let layer = |margin: f32, depth: f32, paint| {
        let [x, z] = half.map(|side| side + margin);
        Solid::block([-x, -depth, -z], [x, 0.0, z], paint).without(face::BACK)
    };
    let canvas = Paint::new(pattern, color);
    vec![
        layer(0.085, 0.03, plain(0x35291f)),
        layer(0.055, 0.034, plain(0xf4f0e6)),
        layer(0.0, 0.038, canvas),
    ]
}
