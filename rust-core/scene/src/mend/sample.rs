//! The points that the mending algorithms take and give.

use glam::{IVec3, Vec3};
use rustc_hash::FxHashSet;

/// Discs of this radius, in spacings, just close an even grid of points.
pub const RADIUS_IN_SPACINGS: f32 = 0.8;

/// A point near the origin of a frame in which z is up.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Sample {
    pub position: Vec3,
    /// Zero if unknown. A measured point's may face either way; a made point's faces the air.
    pub normal: Vec3,
    pub radius: f32,
    pub color: [u8; 3],
    pub intensity: u16,
    pub class: u8,
    pub is_made: bool,
}

impl Sample {
    /// A made point that looks like this one, as one of a grid with `spacing`.
    pub fn made_at(&self, position: Vec3, normal: Vec3, spacing: f32) -> Self {
        Self { position, normal, radius: spacing * RADIUS_IN_SPACINGS, is_made: true, ..*self }
    }

    /// The same, with its colour and intensity multiplied by `factor`.
    pub fn dimmed(self, factor: f32) -> Self {
        Self {
            color: self.color.map(|channel| (f32::from(channel) * factor) as u8),
            intensity: (f32::from(self.intensity) * factor) as u16,
            ..self
        }
    }
}

/// The lowest and highest corner of the box around `positions`.
pub fn extent(positions: impl IntoIterator<Item = Vec3>) -> (Vec3, Vec3) {
    let nothing = (Vec3::INFINITY, Vec3::NEG_INFINITY);
    positions.into_iter().fold(nothing, |(low, high), p| (low.min(p), high.max(p)))
}

/// The value that `share` of `values` lie below, or 0 if there are none.
pub fn quantile(values: impl IntoIterator<Item = f32>, share: f32) -> f32 {
    let mut values: Vec<f32> = values.into_iter().collect();
    if values.is_empty() {
        return 0.0;
    }
    let rank = ((values.len() - 1) as f32 * share) as usize;
    *values.select_nth_unstable_by(rank, f32::total_cmp).1
}

/// At most `most` of `items`, taken at even steps.
pub fn some_of<T>(items: &[T], most: usize) -> impl Iterator<Item = &T> + Clone {
    items.iter().step_by(items.len().div_ceil(most).max(1))
}

/// The median radius of `samples`.
pub fn usual_radius(samples: &[Sample]) -> f32 {
    quantile(some_of(samples, 2048).map(|sample| sample.radius), 0.5)
}

/// The first of `samples` in each cube of side `cell`.
pub fn thinned<'a>(samples: impl Iterator<Item = &'a Sample>, cell: f32) -> Vec<Sample> {
    let mut taken = FxHashSet::<IVec3>::default();
    let is_first = |sample: &&Sample| taken.insert((sample.position / cell).floor().as_ivec3());
    samples.filter(is_first).copied().collect()
}

/// A number that looks random, and is the same for `value` on every machine.
pub fn scramble(value: u32) -> u32 {
    let value = (value ^ value >> 16).wrapping_mul(0x7feb_352d);
    let value = (value ^ value >> 15).wrapping_mul(0x846c_a68b);
    value ^ value >> 16
}

/// The mean of [`broken_shade`].
pub const USUAL_SHADE: f32 = 0.64;

/// How bright freshly broken material is at `place`, beside its surface: darker, and mottled in
/// grains of size 1.
pub fn broken_shade(place: Vec3) -> f32 {
    let grain = |size: f32| {
        let cell = (place / size).floor().as_ivec3().to_array();
        let hash = cell.into_iter().fold(1, |hash, part| scramble(hash ^ part as u32));
        hash as f32 / u32::MAX as f32
    };
    USUAL_SHADE + 0.12 * (grain(1.0) - 0.5) + 0.1 * (grain(3.0) - 0.5)
}
