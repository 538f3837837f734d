//! Tells from a sample of a scan whether it seems to stand on another axis than the one given.

use super::bulk::{quantile, sorted};
use crate::UpAxis;
use glam::DVec3;

/// Fewer points than this show no floor.
const FEWEST_POINTS: usize = 500;
/// A floor is no thicker than this share of the scan's height,
const FLOOR_THICKNESS: f64 = 0.03;
/// lies in this lowest share of it,
const FLOOR_ZONE: f64 = 0.15;
/// and holds at least this share of the points.
const FLOOR_SHARE: f64 = 0.15;
/// One side is taken for the floor if it is this many times as full as another.
const CLEARLY: f64 = 2.5;
/// Land is at least this many times as wide and as long as it is high.
const LAND_FLATNESS: f64 = 4.0;

/// The axis to suggest in place of `given`. `customary` is the one that the scan's format usually has.
pub(super) fn suggest(
    sample: &[DVec3],
    given: UpAxis,
    customary: Option<UpAxis>,
) -> Option<UpAxis> {
    // Whoever chose another axis than the default has seen the scan.
    if given != UpAxis::default() {
        return None;
    }
    if sample.len() < FEWEST_POINTS {
        return customary;
    }
    let side = |up| Side::of(sample, up);
    let own = side(given);
    let others = [UpAxis::Y, UpAxis::NegativeY, UpAxis::NegativeZ].map(side);
    let is_clear = |side: &Side| side.floor > FLOOR_SHARE && side.floor > CLEARLY * own.floor;
    let fullest = others.iter().max_by(|a, b| a.floor.total_cmp(&b.floor))?;
    let [y, negative_y, _] = &others;
    let width = Side::span(&sorted(sample.iter().map(|point| point.x)));
    let lies_like_land = y.height > 0.0 && LAND_FLATNESS * y.height < own.height.min(width);
    if customary.is_some() {
        customary.filter(|_| own.floor < FLOOR_SHARE || own.floor < fullest.floor)
    } else if is_clear(fullest) {
        Some(fullest.up)
    } else if lies_like_land {
        // Land has more low ground than peaks.
        Some(if y.median <= negative_y.median { y.up } else { negative_y.up })
    } else {
        None
    }
}

/// How a scan looks with one axis up.
struct Side {
    up: UpAxis,
    height: f64,
    /// The share of the points in the fullest thin layer near the bottom.
    floor: f64,
    /// How far the median point is above the bottom.
    median: f64,
}

impl Side {
    fn of(sample: &[DVec3], up: UpAxis) -> Self {
        let heights = sorted(sample.iter().map(|point| point.dot(up.direction())));
        let bottom = quantile(&heights, 0.01);
        let height = Self::span(&heights);
        let below = |level: f64| heights.partition_point(|&height| height < level);
        let layer =
            |first: usize| below(heights[first] + FLOOR_THICKNESS * height).saturating_sub(first);
        let layers = (0..below(bottom + FLOOR_ZONE * height)).map(layer);
        let floor = layers.max().unwrap_or(0) as f64 / heights.len() as f64;
        // A sheet that lies level is all floor, and one that stands is a wall.
        let floor = if height == 0.0 && up == UpAxis::Z { 1.0 } else { floor };
        Self { up, height, floor, median: quantile(&heights, 0.5) - bottom }
    }

    fn span(sorted: &[f64]) -> f64 {
        quantile(sorted, 0.99) - quantile(sorted, 0.01)
    }
}
