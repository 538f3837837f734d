//! The two shapes of which every scene is made: blocks, and outlines turned on a lathe.

use super::paint::Paint;
use glam::{Affine3A, Quat, Vec2, Vec3, Vec3Swizzles, vec2};
use std::f32::consts::{PI, TAU};

/// A block's faces, as bits. Face `i` looks along axis `i / 2`, forwards if `i` is odd.
pub mod face {
    pub const FRONT: u8 = 4;
    pub const BACK: u8 = 8;
    pub const BOTTOM: u8 = 16;
    pub const TOP: u8 = 32;
    pub const ALL: u8 = 63;
}

#[derive(Clone)]
pub enum Shape {
    /// A box whose edges have the given radius. The scanner sees only `faces`.
    Block { radius: f32, faces: u8 },
    /// Pairs of radius and height from the bottom up, turned about z.
    Turned(Vec<Vec2>),
}

/// A painted shape, centred on its own origin, and its place in the scene.
#[derive(Clone)]
pub struct Solid {
    pub shape: Shape,
    pub half: Vec3,
    pub to_scene: Affine3A,
    pub to_local: Affine3A,
    pub min: Vec3,
    pub max: Vec3,
    pub paint: Paint,
    /// The depth of the dents in its surface.
    pub roughness: f32,
}

impl Solid {
    fn new(shape: Shape, center: Vec3, half: Vec3, paint: Paint) -> Self {
        let (to_scene, to_local) = (Affine3A::IDENTITY, Affine3A::IDENTITY);
        Self { shape, half, to_scene, to_local, min: -half, max: half, paint, roughness: 0.0 }
            .moved(Affine3A::from_translation(center))
    }

    /// The box between two opposite corners.
    pub fn block(from: impl Into<Vec3>, to: impl Into<Vec3>, paint: Paint) -> Self {
        let (from, to) = (from.into(), to.into());
        let shape = Shape::Block { radius: 0.0, faces: face::ALL };
        Self::new(shape, from.midpoint(to), (to - from).abs() / 2.0, paint)
    }

    /// Turns an outline of radii and rising heights above `base`, and closes both ends.
    pub fn turned(base: impl Into<Vec3>, outline: &[(f32, f32)], paint: Paint) -> Self {
        let size = outline.iter().fold(Vec2::ZERO, |size, &point| size.max(point.into()));
        let half = Vec3::new(size.x, size.x, size.y / 2.0);
        let ends = [(0.0, 0.0), (0.0, size.y)];
        let closed = ends[..1].iter().chain(outline).chain(&ends[1..]);
        let mut outline: Vec<Vec2> = closed.map(|&(r, z)| vec2(r, z - half.z)).collect();
        outline.dedup_by(|a, b| a.distance(*b) < 1e-5);
        Self::new(Shape::Turned(outline), base.into() + Vec3::Z * half.z, half, paint)
    }

    /// Turns the curve that `radius` gives for heights from 0 to 1.
    pub fn curved(
        base: impl Into<Vec3>,
        height: f32,
        radius: impl Fn(f32) -> f32,
        paint: Paint,
    ) -> Self {
        const STEPS: u16 = 24;
        // Closer together at the ends, where round things curve most.
        let heights = (0..=STEPS).map(|i| 0.5 - 0.5 * (PI * f32::from(i) / f32::from(STEPS)).cos());
        Self::turned(base, &heights.map(|t| (radius(t), t * height)).collect::<Vec<_>>(), paint)
    }

    pub fn ball(center: impl Into<Vec3>, radius: f32, paint: Paint) -> Self {
        let outline = |t: f32| 2.0 * radius * (t * (1.0 - t)).max(0.0).sqrt();
        Self::curved(center.into() - Vec3::Z * radius, 2.0 * radius, outline, paint)
    }

    pub fn rod(from: impl Into<Vec3>, to: impl Into<Vec3>, radius: f32, paint: Paint) -> Self {
        let (from, to) = (from.into(), to.into());
        let along = Quat::from_rotation_arc(Vec3::Z, (to - from).normalize());
        Self::turned(Vec3::ZERO, &[(radius, 0.0), (radius, from.distance(to))], paint)
            .moved(Affine3A::from_rotation_translation(along, from))
    }

    pub fn rounded(mut self, by: f32) -> Self {
        if let Shape::Block { radius, .. } = &mut self.shape {
            *radius = by.min(self.half.min_element());
        }
        self
    }

    /// Hides some of a block's [`face`]s from the scanner.
    pub fn without(mut self, hidden: u8) -> Self {
        if let Shape::Block { faces, .. } = &mut self.shape {
            *faces &= !hidden;
        }
        self
    }

    pub fn rough(self, roughness: f32) -> Self {
        Self { roughness, ..self }
    }

    /// Applies a rigid motion.
    pub fn moved(mut self, motion: Affine3A) -> Self {
        self.to_scene = motion * self.to_scene;
        self.to_local = self.to_scene.inverse();
        let (center, reach) =
            (Vec3::from(self.to_scene.translation), self.to_scene.matrix3.abs() * self.half);
        (self.min, self.max) = (center - reach, center + reach);
        self
    }

    /// Rotates about its own centre.
    pub fn tilted(self, rotation: Quat) -> Self {
        let motion = self.to_scene * Affine3A::from_quat(rotation) * self.to_local;
        self.moved(motion)
    }

    /// Roughly how far `point` is from the surface: negative inside.
    pub fn distance(&self, point: Vec3) -> f32 {
        let local = self.to_local.transform_point3(point);
        let (beyond, radius) = match &self.shape {
            Shape::Block { radius, .. } => (local.abs() - self.half + radius, *radius),
            Shape::Turned(outline) => {
                let point = vec2(local.xy().length(), local.z);
                let mut nearest = (f32::INFINITY, false);
                for pair in outline.windows(2) {
                    let (along, offset) = (pair[1] - pair[0], point - pair[0]);
                    let t = (offset.dot(along) / along.length_squared()).clamp(0.0, 1.0);
                    let squared = offset.distance_squared(along * t);
                    let crosses = (pair[0].y <= point.y) != (pair[1].y <= point.y);
                    nearest = (
                        nearest.0.min(squared),
                        nearest.1 || crosses && along.perp_dot(offset) > 0.0,
                    );
                }
                return if nearest.1 { -nearest.0.sqrt() } else { nearest.0.sqrt() };
            }
        };
        beyond.max(Vec3::ZERO).length() + beyond.max_element().min(0.0) - radius
    }

    /// The numbers of the visible faces, or of the outline's segments.
    pub fn sides(&self) -> impl Iterator<Item = usize> {
        let (count, faces) = match &self.shape {
            Shape::Block { faces, .. } => (6, Some(*faces)),
            Shape::Turned(outline) => (outline.len() - 1, None),
        };
        (0..count).filter(move |side| faces.is_none_or(|faces| faces >> side & 1 == 1))
    }

    /// A side's length along `u`, and its width along `v` at that `u`.
    pub fn size(&self, side: usize, u: f32) -> Vec2 {
        match &self.shape {
            Shape::Block { .. } => {
                2.0 * vec2(self.half[(side / 2 + 1) % 3], self.half[(side / 2 + 2) % 3])
            }
            Shape::Turned(outline) => {
                let (from, to) = (outline[side], outline[side + 1]);
                vec2(from.distance(to), TAU * from.lerp(to, u).x)
            }
        }
    }

    /// The area of the visible sides, including what other solids cover.
    pub fn area(&self) -> f32 {
        self.sides().map(|side| self.size(side, 0.5).element_product()).sum()
    }

    /// The local position and normal on a side, for `u` and `v` from 0 to 1.
    #[inline]
    pub fn point(&self, side: usize, u: f32, v: f32) -> (Vec3, Vec3) {
        match &self.shape {
            Shape::Block { radius, .. } => {
                let place = |on: Vec3| [on, on.zxy(), on.yzx()][side / 2];
                let sign = if side % 2 == 1 { 1.0 } else { -1.0 };
                let sharp = place(Vec3::new(sign, 2.0 * u - 1.0, 2.0 * v - 1.0)) * self.half;
                if *radius == 0.0 {
                    return (sharp, place(Vec3::X * sign));
                }
                let core = sharp.min(self.half - radius).max(radius - self.half);
                let normal = (sharp - core).normalize();
                (core + normal * radius, normal)
            }
            Shape::Turned(outline) => {
                let (from, to) = (outline[side], outline[side + 1]);
                let (at, outward) = (from.lerp(to, u), (from - to).perp().normalize());
                let around = Vec2::from_angle(TAU * v);
                ((around * at.x).extend(at.y), (around * outward.x).extend(outward.y))
            }
        }
    }
}

/// Turns a group of solids by `degrees` about z, and then moves it to `at`.
pub fn placed(group: Vec<Solid>, at: impl Into<Vec3>, degrees: f32) -> Vec<Solid> {
    let turn = Quat::from_rotation_z(degrees.to_radians());
    let motion = Affine3A::from_rotation_translation(turn, at.into());
    group.into_iter().map(|solid| solid.moved(motion)).collect()
}
